import json
import os
import re
import shlex
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses a POSIX shell")


def shell(line, folder, **variables):
    line = f"{shlex.quote(sys.executable)} -m safebid {line}"
    return subprocess.run(
        line, shell=True, cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("line", ["--help", "convert --out market.json"])
def test_a_closed_standard_output_is_one_line_and_no_work(tmp_path, line):
    done = shell(f"{line} >&-", tmp_path)
    assert (done.returncode, done.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_standard_output_is_one_line(tmp_path):
    done = shell("--version >/dev/full", tmp_path)
    assert (done.returncode, done.stderr) == (2, "Error: output: No space left on device\n")


@pytest.mark.slow
def test_notes_stay_out_of_the_result_when_standard_error_is_closed(tmp_path):
    done = shell("hard safety --out hard.json --json 2>&-", tmp_path)
    assert (done.returncode, json.loads(done.stdout)["limit"]) == (0, "2")


@pytest.mark.slow
def test_a_backend_that_is_not_installed_does_not_stop_a_picture(tmp_path):
    done = shell("hard safety --plot hard.png", tmp_path, MPLBACKEND="inline_of_another_environment")
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "hard.png").read_bytes().startswith(b"\x89PNG")


def test_the_help_lists_the_researchers_commands_and_then_the_analysts(command):
    *_, researcher, analyst = command("--help").out.strip().split("\n\n")
    assert re.findall(r"^  (\S+)", analyst, re.MULTILINE) == ["advise", "campaign", "backtest", "convert"]
    assert {"solve", "search", "verify", "prove"} <= set(re.findall(r"^  (\S+)", researcher, re.MULTILINE))
