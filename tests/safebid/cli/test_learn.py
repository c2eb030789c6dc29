import safebid as sb


def test_a_learners_note_names_the_argument_in_python_and_the_flag_in_a_command(command):
    [note] = sb.Hedge([6, 4, 3], 1, sb.Rules(lot=2)).notes()
    assert "`precision`" in note and "--" not in note
    assert "With a --precision" in command("learn --values 6,4,3 --lot 2 --adversary adaptive --rounds 2").err
