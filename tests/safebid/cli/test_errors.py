import signal
import subprocess
import sys

import pytest

SMALL = "bids.csv --values 6,4"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("frobnicate", "No such command"),
        ("solve --pairs many", "--pairs"),
        ("solve --pairs 0", "pairs"),
        ("solve missing.csv --values 1", "missing.csv"),
        ("solve bids.csv", "--values"),
        ("solve --values missing.csv", "missing.csv"),
        ("solve --values 1,2", "rises"),
        ("solve --values nan", "finite"),
        ("solve --values 1e999999999", "digits"),
        ("solve --values 6,4,3", "lot"),
        ("solve --roi -1", "roi"),
        ("solve --values 95x50,000", "thousands comma"),
        ("solve --bidder 1", "--ties index"),
        ("learn bids.csv --values 1e400", "1e200"),
        ("learn --units 4", "scenarios"),
        (f"verify example --instance {SMALL}", "cannot be checked"),
        ("solve --supply 3", "HISTORY"),
        ("solve --seed -1", "seed"),
        ("solve --class cumulative --method fast", "ilp, brute"),
        ("solve --window 3", "cumulative"),
        ("solve --method brute", "limit"),
        ("solve --method ilp --time-limit nan", "time limit"),
        ("solve --plot missing/p.png", "cannot write"),
        ("solve --plot p.doc", ".png"),
        (f"solve {SMALL} --method ilp --solver NOPE", "solver"),
        ("backtest --bids 90.001x500", "tick"),
        ("backtest --bids 1x500,2x500", "rises"),
        ("ratio --window 3", "--ladder"),
        ("convert bids.csv --out bids.csv", "input file"),
        ("hard safety --delta 0.6", "(0, 1/2]"),
        ("hard pairs --pairs 3 --rival-pairs 2", "at least"),
        ("hard safety --pairs 2 --delta 1/10 --base 5", "20"),
        ("hard safety --pairs 10 --delta 1/100 --out h.csv", "limit"),
        ("worst-case --values 95x50000,88x50000", "larger lot"),
        ("learn --learner oracle", "adahedge"),
        ("learn --rate 1", "no such setting"),
        ("learn --window 0", "window"),
        ("learn --window 2 --period 2", "at most one"),
        ("learn --lot 1 --precision 0", "larger lot"),
        ("learn --runs 0", "--runs"),
        ("learn --adversary adaptive", "--values"),
        ("learn --adversary market --values 1", "--rival"),
        ("learn --context 1", "contexts"),
        ("campaign status none.json", "none.json"),
        ("campaign next none.json", "none.json"),
        ("campaign next bids.csv", "JSON"),
        ("campaign start c.json --values 95x500000 --precision 0", "larger lot"),
        ("campaign start missing/c.json --values 1", "folder"),
        ("verify nothing", "payments"),
        ("verify --report missing/r.html", "cannot write"),
        ("reproduce nothing", "richness"),
        ("reproduce richness --since 2023-01-01", "--since"),
        ("reproduce richness --decimal comma", "--decimal"),
    ],
)
def test_bad_input_is_one_line_with_exit_2_and_leaves_no_file(command, tmp_path, line, cause):
    (tmp_path / "bids.csv").write_text("round,price,supply\n1,2,1\n")
    printed = command(line, code=2)
    assert printed.out == ""
    assert printed.err.count("\n") == 1
    assert cause in printed.err
    assert [path.name for path in tmp_path.iterdir() if path.suffix != ".lock"] == ["bids.csv"]


def python(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_with_one_line_and_no_file(tmp_path):
    code = (
        "import os, signal, sys; from safebid.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"os.fsync = lambda _: os.kill(os.getpid(), {signal.SIGINT:d})\n"
        "sys.exit(main(['convert', '--out', 'half.json']))"
    )
    done = python(code, tmp_path)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (130, "Interrupted.\n", [])


def test_help_and_import_load_no_heavy_library(tmp_path):
    code = "import sys, safebid.cli; safebid.cli.main(['--help']); print(*sys.modules, file=sys.stderr)"
    done = python(code, tmp_path)
    assert "worst-case" in done.stdout
    assert not {"numpy", "networkx", "pulp", "matplotlib", "joblib", "jinja2"} & set(done.stderr.split())


@pytest.mark.parametrize("name", ["graphs", "oracles", "bounds"])
def test_a_users_file_that_hides_a_package_is_named(tmp_path, name):
    (tmp_path / f"{name}.py").write_text("")
    assert f"{name}.py hides" in python("import safebid", tmp_path).stderr
