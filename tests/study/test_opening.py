import pytest

from reviewer import open_recording
from reviewer.review import Mark, Review, ReviewFile, Viewing
from reviewer.spans import Span
from reviewer.study import open_study
from tests import edf_files


@pytest.fixture
def recording(tmp_path):
    return open_recording(edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(3, 30, 100), 100))


def test_a_stored_setting_that_no_longer_exists_gives_a_notice_and_the_verdicts_open(recording):
    review = Review((Mark.by_hand(Span(5, 2)),))
    ReviewFile(recording).save(review, Viewing(settings={"psi.retired": 1.0, "psi.c": 7.0}))
    study = open_study(recording)
    (notice,) = study.notices
    assert notice.startswith("A setting that is stored with the review is not used.")
    assert "psi.retired" in notice
    assert (study.fault, study.state.review, study.state.settings["psi.c"]) == (None, review, 7)


def test_pages_read_are_saved_with_their_channels_even_if_nothing_else_changed(recording):
    study = open_study(recording)
    study.note_read(Span(0, 10), ["G2", "G1"])
    study.save()
    study = open_study(recording)
    assert study.state.viewing.read_on == ((("G1", "G2"), (Span(0, 10),)),)

    study.note_read(Span(0, 10), ["G3"])  # The same page, so only its channels are new.
    study.save()
    viewing = open_study(recording).state.viewing
    assert viewing.read == (Span(0, 10),)
    assert viewing.read_on == ((("G1", "G2"), (Span(0, 10),)), (("G3",), (Span(0, 10),)))
