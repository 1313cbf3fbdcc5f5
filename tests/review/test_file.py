import json
from dataclasses import replace

import pytest

from reviewer import ReviewerError, folders, open_recording
from reviewer.analyses.table import DEFAULTS
from reviewer.recording import Correction, Kind
from reviewer.review import Mark, Review, ReviewFile, Viewing
from reviewer.spans import Span
from tests import edf_files
from tests.read_only import read_only

REVIEW = Review(
    (replace(Mark.by_hand(Span(1, 2)), note="début\n<b>"),),
    {"G2": Correction(Kind.ECG, "mV", True)},
    conclusion="Left temporal",
)
VIEWING = Viewing(dict(DEFAULTS.changed({"psi.c": 7})), {"start_s": 3.0}, (Span(0, 4),))
LATER = REVIEW.with_seizure(Mark.by_hand(Span(5, 1)))


@pytest.fixture
def path(tmp_path):
    return edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(2, 10, 100), 100)


def opened(path):
    file = ReviewFile(open_recording(path))
    return file, (file.load(), file.viewing)


def test_a_review_is_kept_beside_its_recording_and_moves_with_it(path, tmp_path):
    opened(path)[0].save(REVIEW, VIEWING)
    (tmp_path / "a.edf.review.json").rename(tmp_path / "b.edf.review.json")
    assert opened(path.rename(tmp_path / "b.edf"))[1] == (REVIEW, VIEWING)


def test_scripts_see_the_channels_as_the_window_corrected_them(path):
    opened(path)[0].save(REVIEW, VIEWING)
    recording = open_recording(path)
    assert (recording.channels[1].kind, recording.channels[1].bad) == ("ecg", True)
    assert "corrections to G2" in recording.warnings[0]


def test_in_a_read_only_folder_it_goes_to_the_users_data_folder(path, tmp_path):
    with read_only(tmp_path):
        file, _ = opened(path)
        file.save(REVIEW, VIEWING)
    assert (file.is_beside_recording, list(tmp_path.iterdir())) == (False, [path])
    assert file.path.is_relative_to(folders.data_folder())
    assert opened(path)[1] == (REVIEW, VIEWING)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[]", "damaged"),
        (lambda text: text.replace('"onset_s": 1', '"onset_s": NaN'), "damaged"),
        (lambda text: text.replace(': "accepted"', ': "perhaps"'), "damaged"),
        (lambda text: text.replace('"dropped"', '"perhaps"'), "damaged.*spikes"),
        (lambda text: json.dumps(json.loads(text) | {"format_version": 99}), "newer"),
        (lambda text: json.dumps(json.loads(text) | {"recording": "0"}), "another recording"),
    ],
)
def test_a_review_that_cannot_be_used_is_never_overwritten(path, change, cause):
    opened(path)[0].save(REVIEW, VIEWING)
    file = ReviewFile(open_recording(path))
    stored, text = file.path, change(file.path.read_text())
    stored.write_text(text)
    with pytest.raises(ReviewerError, match=cause):
        file.load()
    file.save(LATER, VIEWING)
    assert stored.read_text() == text


def test_two_windows_lose_none_of_each_others_verdicts(path):
    (first, _), (second, _) = opened(path), opened(path)
    first.save(REVIEW, VIEWING)
    assert second.save(LATER, VIEWING) is None
    assert first.save(earlier := REVIEW.with_seizure(Mark.by_hand(Span(8, 1))), VIEWING) is None
    third, (stored, _) = opened(path)
    assert stored == earlier.with_marks(add=LATER.marks[1:])
    assert third.warnings() == []


def test_a_window_that_only_looked_causes_no_conflict(path):
    (working, _), (looking, _), (late, _) = opened(path), opened(path), opened(path)
    looking.save(Review(), Viewing(dict(DEFAULTS.changed({"psi.c": 3})), {"start_s": 5.0}))
    assert working.save(REVIEW, VIEWING) is None
    assert late.save(Review(), Viewing(view={"start_s": 8.0})) is None
    assert opened(path)[1] == (REVIEW, VIEWING)


def test_a_note_with_a_lone_surrogate_survives_saving(path):
    """Python spells a file name that is not valid Unicode with these."""
    review = Review((replace(Mark.by_hand(Span(1, 2)), note="from caf\udce9.tsv"),))
    opened(path)[0].save(review)
    assert ReviewFile(open_recording(path)).load() == review
