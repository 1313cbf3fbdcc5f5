from dataclasses import replace

import pytest

from reviewer.export import FORMATS
from reviewer.importing import read_entries
from reviewer.importing.imported_marks import add_imported
from reviewer.report import gather
from reviewer.review import Detection, Mark, Review, Verdict
from reviewer.review.events import is_generalised, leading_channels
from reviewer.study import Study
from tests.review.documents import as_json, from_json

ABSENCE = Detection(5, 6, (), 0.7, "Generalised spike-wave at 3 Hz", generalised=True)
FOCAL = Detection(140, 6, ("G1",), 0.7, "Rhythm near 5 Hz on G1")


def accepted(detection, **changes):
    return replace(Mark.on_detection(detection, Verdict.ACCEPTED, "combined", {}), **changes)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_says_all_and_is_read_back_as_generalised(paused, tmp_path, name):
    path = tmp_path / f"out{FORMATS[name].suffix}"
    FORMATS[name].write(path, [ABSENCE, FOCAL], paused)
    entries = read_entries(path, start=paused.start, duration_s=paused.duration_s).entries
    assert [entry.channels for entry in entries] == [("all",), ("G1",)]
    marks = add_imported(Review(), entries, path.name)[0].marks
    assert [(is_generalised(mark), mark.channels) for mark in marks] == [(True, ()), (False, ("G1",))]


def test_the_clinicians_type_overrules_the_detector(paused):
    marks = [accepted(ABSENCE, type="sz_foc"), accepted(FOCAL, type="sz_gen_nm")]
    rows = FORMATS["szcore"].render(marks, paused).decode().splitlines()[1:]
    assert [row.split("\t")[4] for row in rows] == ["n/a", "all"]
    assert leading_channels(marks[1]) == ()
    assert leading_channels(replace(marks[1], type="sz")) == ("G1",)


def test_a_review_keeps_what_the_detector_called_an_event():
    review = Review((accepted(replace(ABSENCE, possible=True)),))
    (mark,) = from_json(as_json(review)).marks
    assert (mark.generalised, mark.possible) == (True, True)


def test_the_report_gives_a_generalised_seizure_no_map_and_no_rank(paused):
    report = gather(Study(paused, Review((accepted(ABSENCE),))).state)
    (seizure,) = report.figures
    assert (seizure.maps, report.leaders.ranking.scores, seizure.listed.leading) == (
        {},
        {},
        "None: generalised",
    )
    assert not any(trace.leading for trace in seizure.excerpt.value.traces)
    assert any("Too short to rule out a seizure" in caveat for caveat in report.warnings)
