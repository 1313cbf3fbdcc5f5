import json

import numpy as np
import pytest

from reviewer import ReviewerError, open_recording
from reviewer.recording import text
from reviewer.review import Mark, Review, ReviewFile, Verdict
from tests import edf_files

PART_S = 60


def study(folder, times, *, dates=None):
    """Write a file for each start time. Each holds a steady level: its own number, in microvolts."""
    folder.mkdir()
    for number, time in enumerate(times, start=8):
        date = dates[number - 8] if dates else "29.10.23"
        data = number + edf_files.noise(2, PART_S, 10, seed=number) / 30
        edf_files.write_microvolts(
            folder / f"night_{number}.edf", data, 10, time=time, date=date, recording=""
        )
    return open_recording(folder)


def levels(recording):
    data = recording.read(0, recording.duration_s).data[0]
    return np.rint(data[np.isfinite(data)].reshape(-1, PART_S * 10).mean(axis=1)).tolist()


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (["02.58.00", "02.59.00", "02.00.00"], "summer time"),
        (["23.58.00", "23.59.00", "00.00.00"], "anonymising"),
    ],
)
def test_names_and_lengths_mend_a_clock_that_jumps_back(tmp_path, times, words):
    recording = study(tmp_path / "a", times)
    assert (levels(recording), recording.gaps) == ([8, 9, 10], ())
    assert any(words in warning for warning in recording.warnings)


def test_an_order_that_nothing_explains_is_doubted(tmp_path):
    recording = study(tmp_path / "a", ["15.00.00", "11.00.00"])
    assert levels(recording) == [9, 8]
    assert "names say otherwise: night_9.edf" in recording.warnings[0]


def test_a_review_that_was_stored_in_the_clocks_order_stays_on_its_samples(tmp_path):
    recording = study(tmp_path / "a", ["02.58.00", "02.59.00", "02.00.00"])
    file = ReviewFile(recording)
    file.save(
        Review().with_marks(
            add=[Mark(onset_s, 5, Verdict.ACCEPTED, "reader", "") for onset_s in (10, 3480 + 20)]
        )
    )
    stored = json.loads(file.path.read_text())
    stored |= {"format_version": 1, "recording": max(recording.origins, key=recording.origins.get)}
    file.path.write_text(json.dumps(stored))
    assert [mark.onset_s for mark in ReviewFile(recording).load().marks] == [20, 130]


def test_a_study_of_many_years_is_refused(tmp_path):
    with pytest.raises(ReviewerError, match="1,096 days"):
        study(tmp_path / "a", ["10.00.00"] * 2, dates=["01.01.20", "01.01.23"])


NOTES = [
    ("gbk", ["发作开始", "睁眼"]),
    ("cp932", ["けいれん", "開眼"]),
    ("big5", ["癲癇發作", "閉眼"]),
    ("cp1251", ["приступ", "глаза закрыты"]),
    ("cp1250", ["Początek napadu", "drżenie ręki"]),
    ("cp1252", ["crise généralisée à gauche"]),
    ("cp1252", ["Größe 5 °C"]),
]


def with_notes(tmp_path, encoding, notes):
    lists = {n: f"+{n}\x14{note}\x14\0".encode(encoding) for n, note in enumerate(notes)}
    return open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(1, 3, 10), 10, notes=lists)
    )


@pytest.mark.parametrize(("encoding", "notes"), NOTES)
def test_notes_and_tables_in_a_code_page_are_read(tmp_path, encoding, notes):
    recording = with_notes(tmp_path, encoding, notes)
    assert [note.text for note in recording.annotations] == notes
    assert any("Alphabet" in warning for warning in recording.warnings) == (encoding != "cp1252")
    table = "onset,note\r\n" + "".join(f"1,{note}\r\n" for note in notes)
    assert text.decode_file(table.encode(encoding)) == table.replace("\r", "")


def test_the_users_alphabet_overrules_the_guess(tmp_path):
    text.choose_encoding("cp1253")
    recording = with_notes(tmp_path, "cp1253", ["κρίση"])
    assert (recording.annotations[0].text, recording.warnings) == ("κρίση", ())
