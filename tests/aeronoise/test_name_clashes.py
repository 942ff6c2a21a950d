"""A user's own module may bear the name of one of our packages."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT, write_config

SCRIPT = "import aeronoise\nprint(len(aeronoise.Airport().events()), 'events')\n"


def python(folder, theirs, *arguments):
    write_config(folder)
    (folder / "script.py").write_text(SCRIPT)
    for name in theirs:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("raise SystemExit('their code ran')\n")
    environment = {"PYTHONPATH": str(ROOT), "AERONOISE_CONFIG": str(folder / "aeronoise.toml")}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("theirs", ["processing.py", "noisecore.py", "processing/__init__.py"])
def test_a_script_is_told_which_file_clashes(tmp_path, theirs):
    done, shown = python(tmp_path, [theirs], "script.py"), theirs.partition("/")[0]
    last = done.stderr.splitlines()[-1]
    assert done.returncode == 1
    assert f"{tmp_path / shown} hides the package" in last and f"to my_{shown}," in last


@pytest.mark.parametrize("theirs", ["processing.py", "noisecore.py", "ingest.py", "reports/__init__.py"])
def test_the_command_says_so_in_one_line(tmp_path, theirs):
    done = python(tmp_path, [theirs], "-m", "aeronoise", "levels")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert line.startswith(f"Error: {tmp_path / theirs.partition('/')[0]} hides the package")


def test_a_script_that_only_reads_is_warned_and_goes_on(tmp_path):
    done = python(tmp_path, ["reports/__init__.py"], "script.py")
    assert done.stdout == "0 events\n"
    assert f"{tmp_path / 'reports'} hides the package" in done.stderr


def test_a_plain_folder_is_no_clash(tmp_path):
    done = python(tmp_path, ["reports/march.txt", "processing/mine.py"], "script.py")
    assert (done.stdout, done.stderr) == ("0 events\n", "")
