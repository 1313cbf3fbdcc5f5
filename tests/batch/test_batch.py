import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import reviewer
from reviewer import atomic, folders
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures import findings_of
from reviewer.analyses.table import DEFAULTS
from reviewer.batch import Folder, Outcome
from reviewer.export import FORMATS
from reviewer.recording import Correction
from reviewer.review import Review, ReviewFile, Viewing
from reviewer.simulation import Scenario, write_edf
from tests import edf_files
from tests.batch.studies import length_in, write


def written():
    return sorted(path.name for path in Path("out").glob("*.tsv"))


def statuses(summary):
    return {name: row["status"] for name, row in summary().items()}


@pytest.fixture
def before_each_study(monkeypatch):
    """Have a function called with each recording's name as its analysis begins."""
    completed = Analysis.completed

    def install(hook):
        def hooked(self, **options):
            hook(self.recording.name)
            return completed(self, **options)

        monkeypatch.setattr(Analysis, "completed", hooked)

    return install


def test_the_detections_are_those_of_the_api(batch, summary, tmp_path):
    write_edf(Scenario(hours=0.25, channels=16, rate_hz=128, seed=2), tmp_path / "a.edf")
    result = batch("a.edf", "--exclude", "G3")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "cache" not in result.stderr
    recording = reviewer.open_recording("a.edf")
    expected = reviewer.detect(recording, exclude=["G3"])
    assert expected
    assert Path("out/a.tsv").read_bytes() == FORMATS["szcore"].render(expected, recording)
    assert summary()["a.edf"].items() >= {
        ("duration_h", "0.2500"),
        ("judged_h", "0.2500"),
        ("detections", str(len(expected))),
        ("settings", "without G3"),
    }


def test_it_goes_on_past_bad_files_and_unexpected_faults(batch, summary, before_each_study):
    Path("junk.edf").write_text("not a recording")
    before_each_study(lambda name: 1 / (name != "odd.edf"))
    result = batch("junk.edf", "missing.edf", write("odd.edf"), write("good.edf"))
    assert result.exit_code == 1
    assert "1 done, 3 failed" in result.stderr
    rows = summary()
    for name, cause in {"junk": "no format", "missing": "no such file", "odd": "ZeroDivisionError"}.items():
        assert cause in rows[f"{name}.edf"]["error"]
        assert rows[f"{name}.edf"]["detections"] == "n/a"
    assert written() == ["good.tsv"]


def test_what_could_not_be_judged_is_not_free_of_seizures(batch, summary):
    data = edf_files.noise(4, 400, 128)
    data[:, 200 * 128 :] = 0
    edf_files.write_microvolts(Path("half.edf"), data, 128)
    edf_files.write_microvolts(Path("flat.edf"), np.zeros((4, 120 * 128)), 128)
    assert batch("flat.edf", "half.edf").exit_code == 1
    flat, half = summary().values()
    assert (flat["status"], flat["judged_h"], flat["detections"]) == ("not judged", "0.0000", "n/a")
    assert written() == ["half.tsv"]
    assert half["status"] == "partly judged"
    assert float(half["judged_h"]) * 3600 == pytest.approx(200, abs=15)
    assert "to 400 s" in half["caveats"]


def test_namesakes_keep_their_own_files_whatever_the_arguments(batch, summary):
    lengths = {"p/night.edf": 100, "q/night.edf": 110, "r/NIGHT.edf": 120, "summary.edf": 130}
    p, q, r, s = (write(name, seconds) for name, seconds in lengths.items())
    batch(p)
    batch(r, q, s, "q/../q/night.edf")
    files = {name: row["file"] for name, row in summary().items()}
    assert statuses(summary)["p/night.edf"] == "earlier run"
    assert "Kept 4 results" in batch(s, q, p, r).stderr
    assert {name: row["file"] for name, row in summary().items()} == files
    assert {name: length_in(row) for name, row in summary().items()} == lengths
    assert len({name.lower() for name in written()} - {"summary.tsv"}) == 4


def test_the_table_is_true_at_every_moment_and_an_interrupted_batch_resumes(
    batch, summary, before_each_study
):
    names = [write("a.edf", 100), write("b.edf", 110), write("c.edf", 120)]
    batch(*names)
    seen = {}

    def interrupt_once(name):
        if name not in seen:
            seen[name] = (list(statuses(summary).values()), written())
            if name == "b.edf":
                raise KeyboardInterrupt

    before_each_study(interrupt_once)
    assert batch(*names, "--set", "psi.c=7").exit_code == 1
    assert seen == {"a.edf": (["waiting"] * 3, []), "b.edf": (["done", "waiting", "waiting"], ["a.tsv"])}
    analysed = []
    before_each_study(analysed.append)
    assert batch(*names, "--set", "psi.c=7").exit_code == 0
    assert analysed == ["b.edf", "c.edf"]


@pytest.mark.parametrize("change", ["recording", "review", "exclusion", "file"])
def test_a_change_never_keeps_the_old_result(batch, summary, change):
    batch(write("a.edf"))
    if change == "recording":
        write("a.edf", 130)
    elif change == "review":
        ReviewFile(reviewer.open_recording("a.edf")).save(Review(corrections={"G1": Correction(bad=True)}))
    elif change == "file":
        Path("out/a.tsv").write_text("onset")
    result = batch("a.edf", *["--exclude", "G2"] * (change == "exclusion"))
    assert "Kept" not in result.stderr
    assert length_in(summary()["a.edf"]) == (130 if change == "recording" else 120)


def test_a_study_that_now_fails_loses_its_file_but_not_to_a_wrong_call(batch, summary, monkeypatch):
    batch(write("a.edf"))
    assert batch("a.edf", "--set", "psi.c=many").exit_code == 2
    with monkeypatch.context() as patch:
        patch.setenv("REVIEWER_CACHE_LIMIT_GB", "many")
        assert batch("a.edf", "--set", "psi.c=7").exit_code == 2
    assert written() == ["a.tsv"]
    Path("a.edf").write_bytes(b"")
    assert batch("a.edf").exit_code == 1
    assert (written(), summary()["a.edf"]["file"]) == ([], "")


def test_a_recording_that_changes_during_the_batch_is_called_outdated(batch, summary, before_each_study):
    before_each_study(lambda name: name == "b.edf" and write("a.edf", 130))
    assert batch(write("a.edf"), write("b.edf", 110)).exit_code == 1
    assert statuses(summary) == {"a.edf": "outdated", "b.edf": "done"}


def test_files_that_are_not_the_batchs_own_are_left_alone(batch, summary):
    Path("out").mkdir()
    Path("out/summary.csv").write_text("mine")
    assert "no batch is known" in batch(write("a.edf")).stderr
    Path("out/summary.csv").rename("out/a.tsv")
    batch("a.edf")
    assert Path("out/a.tsv").read_text() == "mine"

    own = Path("out", summary()["a.edf"]["file"])
    shutil.copy("a.edf", own)
    assert batch("a.edf").exit_code == 1
    assert own.read_bytes() == Path("a.edf").read_bytes()
    assert "never overwritten" in summary()["a.edf"]["error"]


def test_a_damaged_review_is_a_caveat_and_no_cell_is_a_formula(batch, summary):
    Path("=1+1.edf.review.json").write_text("{")
    batch(write("=1+1.edf"), write("@flat.edf", 2))
    reviewed, flat = summary().values()
    assert "corrections and settings are not applied" in reviewed["caveats"]
    assert Path("=1+1.edf.review.json").read_text() == "{"
    assert (length_in(reviewed), reviewed["file"]) == (120, "1+1.tsv")
    assert flat["error"].startswith("'@flat.edf")


def test_a_summary_that_a_spreadsheet_holds_open_does_not_stop_the_work(
    batch, before_each_study, monkeypatch
):
    write_bytes = atomic.write_bytes

    def locked(path, content):
        if path.name == "summary.csv":
            raise reviewer.ReviewerError(f"{path}: cannot be written: permission denied.")
        write_bytes(path, content)

    before_each_study(lambda _: monkeypatch.setattr(atomic, "write_bytes", locked))
    result = batch(write("a.edf"), write("b.edf", 110))
    assert (result.exit_code, written()) == (1, ["a.tsv", "b.tsv"])
    assert "out of date" in result.stderr


def test_a_shared_folder_or_a_damaged_ledger_stops_the_batch(batch, before_each_study, tmp_path):
    before_each_study(lambda _: Folder(Path("out")).begin({tmp_path / "other.edf": Outcome()}))
    assert "another batch is writing here" in batch(write("a.edf")).stderr
    assert written() == []
    os.truncate("out/.batch.json", 40)
    assert "damaged" in batch("a.edf").stderr


def test_a_rerun_fills_a_cache_that_was_cleared(batch, computed_blocks):
    batch(write("a.edf"), write("b.edf", 110))
    count = len(computed_blocks)
    shutil.rmtree(folders.cache_folder())
    assert "cache" not in batch("a.edf", "b.edf").stderr
    assert len(computed_blocks) == 2 * count > 0


def test_it_names_the_studies_that_the_cache_dropped(batch, before_each_study, monkeypatch):
    monkeypatch.setenv("REVIEWER_CACHE_LIMIT_GB", "1e-6")
    names = [write("a.edf", 100), write("b.edf", 110), write("c.edf", 120)]
    result = batch(*names)
    (warning,) = (line for line in result.stderr.splitlines() if "REVIEWER_CACHE_LIMIT_GB" in line)
    assert ([name.name in warning for name in names], result.exit_code) == ([True, True, False], 0)
    analysed = []
    before_each_study(analysed.append)
    batch(*names)
    assert analysed == ["a.edf"]  # It stops refilling once that pushes another study out.


def test_the_window_then_computes_nothing(batch, computed_blocks, monkeypatch, qtbot):
    from reviewer.recording.formats.edf import tal
    from reviewer.ui import Launch
    from reviewer.ui.models.annotations import Annotations
    from reviewer.ui.models.opening import open_for_window
    from reviewer.ui.models.session import Session

    path = write("a.edf", 520, notes={7: b"+7\x14button\x14\0"})
    stored = DEFAULTS.changed({"analysis.mask_artefacts": False})
    ReviewFile(reviewer.open_recording(path)).save(
        Review(corrections={"G2": Correction(bad=True)}), Viewing(settings=dict(stored))
    )
    assert batch(path, thorough=True).exit_code == 0
    assert computed_blocks
    computed_blocks.clear()
    scanned = []
    monkeypatch.setattr(tal, "is_only_a_stamp", scanned.append)

    session = Session(None, open_for_window([path], Launch()), keep=False)
    annotations = Annotations(session)
    try:
        session.start()
        qtbot.waitUntil(lambda: session.is_settled, timeout=60_000)
        assert session.state.analysis.is_done("spikes")
        assert session.state.analysis.store("trends").done.all()
        assert findings_of(session.state, "lyapunov").complete
        assert [note.text for note in annotations.listed] == ["button"]
    finally:
        session.close()
    assert (computed_blocks, scanned) == ([], [])
