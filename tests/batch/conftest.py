import csv
from pathlib import Path

import pytest
from click.testing import CliRunner

from reviewer.cli import main


@pytest.fixture
def batch(tmp_path, monkeypatch):
    """Run ``reviewer batch`` into ``out``, with every feature only if it is ``thorough``."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, thorough=False):
        slow = ["--set", "analysis.thorough=true", "--set", "patterns.intracranial=true"] if thorough else []
        words = ["batch", "-o", "out", *slow, *map(str, arguments)]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return run


@pytest.fixture
def summary(tmp_path):
    """The summary's rows as they are now, by the recording's path in the test's folder."""

    def read():
        with (tmp_path / "out" / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
            return {
                Path(row["recording"]).relative_to(tmp_path).as_posix(): row for row in csv.DictReader(file)
            }

    return read
