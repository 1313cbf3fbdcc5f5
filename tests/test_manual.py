"""The manual and the README, held against the program."""

import re
import shlex
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack, suppress
from pathlib import Path

import click
import psutil
import pytest
from click.testing import CliRunner

import reviewer
from reviewer.analyses.table import DEFAULTS
from reviewer.cli import main
from tests import edf_files

ROOT = Path(__file__).parents[1]
MANUAL = ROOT / "resources" / "manual"
PAGES = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(MANUAL.glob("*.md"))]
}


def examples(page, language=""):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)
    return [text for stated, text in blocks if stated == language]


def test_every_command_and_script_that_is_shown_runs(tmp_path, monkeypatch):
    """In order, as one session that begins with the page of commands."""
    monkeypatch.chdir(tmp_path)
    pages = sorted(PAGES, key=lambda page: page.stem != "commands")
    lines = [line for page in pages for block in examples(page) for line in block.splitlines()]
    calls = [
        shlex.split(line)[1:] for line in lines if line.startswith("reviewer ") and "--scheduler" not in line
    ]
    assert {"simulate", "report", "clip", "batch"} <= {call[0] for call in calls}
    for call in calls:
        result = CliRunner().invoke(main, call, catch_exceptions=False)
        assert result.exit_code == 0, (call, result.output)
        assert "-o" not in call or Path(call[call.index("-o") + 1]).exists()
    (script,) = (block for page in pages for block in examples(page, "python"))
    with pytest.warns(UserWarning, match="baseline|left out|Weak"):
        exec(script, names := {})
    assert names["psi"].shape == (2, 2)
    assert names["event"].duration_s > 0


def test_the_cluster_starts_as_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    edf_files.write_microvolts(tmp_path / "night.edf", edf_files.noise(2, 30, 200), 200)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        lines = examples(MANUAL / "batch.md")[-1].replace("8786", str(spare.getsockname()[1])).splitlines()
    scheduler, workers, batch = map(shlex.split, lines)

    def end(process):
        for one in [*psutil.Process(process.pid).children(recursive=True), process]:
            with suppress(psutil.NoSuchProcess):
                one.kill()

    with ExitStack() as stack:
        for call, ready in ((scheduler, "Scheduler at"), (workers, "Registered to")):
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", *call], stderr=subprocess.PIPE, text=True)
            )
            stack.callback(end, process)
            assert any(ready in line for line in process.stderr)
        result = CliRunner().invoke(main, batch[1:], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert "bckg" in Path("results/night.tsv").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", main.commands)
def test_a_command_has_the_flags_that_its_row_gives(name):
    page = PAGES[MANUAL / "commands.md"]
    start = re.escape("[RECORDING" if name == "open" else name)
    (row,) = re.findall(rf"^\| `reviewer {start}\b.*?` \|", page, re.MULTILINE)
    options = [set(option.opts) for option in main.commands[name].params if isinstance(option, click.Option)]
    shared, given = (
        {"--set", "--settings", "--workers", "--exclude"},
        set(re.findall(r"(?<!\w)--?[a-z][a-z-]*", row)),
    )
    assert given <= set().union(*options)
    assert all(spellings & (given | shared) for spellings in options)


def test_the_settings_that_it_names_are_the_program_s():
    tables = "|".join({key.partition(".")[0] for key in DEFAULTS})
    named = set(re.findall(rf"`((?:{tables})\.\w+)[`=]", "".join(PAGES.values())))
    assert named == set(DEFAULTS)


def test_it_names_the_whole_api():
    assert set(re.findall(r"reviewer\.([A-Za-z]\w+)", PAGES[MANUAL / "commands.md"])) == set(reviewer.__all__)


def test_links_lead_somewhere_and_both_tables_list_every_page():
    links = {
        page: {(page.parent / target).resolve() for target in re.findall(r"\]\(([^)]+)\)", text)}
        for page, text in PAGES.items()
    }
    assert [target for targets in links.values() for target in targets if not target.is_file()] == []
    for contents in (ROOT / "README.md", MANUAL / "index.md"):
        assert {page.resolve() for page in MANUAL.glob("*.md") if page.stem != "index"} <= links[contents]


@pytest.mark.parametrize("page", ["architecture.md", "contributing.md"])
def test_a_page_for_engineers_names_files_that_exist(page):
    named = re.findall(r"`([\w/]+/\w+\.py)`", PAGES[MANUAL / page])
    assert len(named) > 10
    assert [
        name for name in named if not (ROOT / "reviewer" / name).exists() and not (ROOT / name).exists()
    ] == []


def test_the_architecture_page_lists_the_packages_in_their_checked_order():
    (layers, *_) = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"][
        "importlinter"
    ]["contracts"]
    table = PAGES[MANUAL / "architecture.md"].partition("| Package |")[2].partition("\n\n")[0]
    rows = [re.findall(r"`(\w+)`", line.split("|")[1]) for line in table.splitlines()[2:]]
    assert rows == [layer.split(" | ") for layer in layers["layers"][:-2]]


def test_commits_are_checked_by_the_ruff_that_ci_uses():
    (pinned,) = re.findall(r"^ruff==.*", (ROOT / "packaging" / "constraints.txt").read_text(), re.MULTILINE)
    assert set(re.findall(r"ruff==[\d.]+", (ROOT / ".pre-commit-config.yaml").read_text())) == {pinned}
