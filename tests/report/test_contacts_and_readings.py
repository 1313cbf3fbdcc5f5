import re
from dataclasses import dataclass, replace

import numpy as np

from reviewer import open_recording
from reviewer.analyses.maps import Scores
from reviewer.analyses.onset.contact_table import contact_table
from reviewer.analyses.onset.leaders import Leaders
from reviewer.analyses.onset.ranking import Ranking
from reviewer.answers import Ready, Unavailable
from reviewer.report.contact_columns import contact_columns
from reviewer.review import Review
from reviewer.review.onset_reading import OnsetReading
from reviewer.review.report_form import ReportForm
from reviewer.spans import Span
from reviewer.study import Study
from tests import focal_clips
from tests.report.reports import mark, noise, written


@dataclass(frozen=True)
class DoubtedScores(Scores):
    doubt: str = ""


def test_each_seizures_answer_and_each_groups_leaders_are_printed_without_the_name(tmp_path):
    recording = open_recording(focal_clips.write(tmp_path / "a.edf", patient="X F X Jane_Doe"))
    reading = OnsetReading(("A2",), ("A3", "A4"), "fast", 44.5, "Jane <b>")
    marks = (mark(40, 14, reading=reading), mark(130, 14, reading=OnsetReading(("B3",), group="Doe <b>")))
    text = " ".join(written(tmp_path, recording, Review(marks, report=ReportForm(deidentified=True))))
    assert "1 ••• <b> (2) A2 A3, A4 Low-voltage fast activity 4.5 s after the electrical" in text
    assert "Onset contacts: A2. Early spread: A3, A4." in text
    assert "Corners: the clinician’s early spread." in text
    assert "Group “••• <b> (2)” alone (no. 1). Leading: A2" in text
    assert "Group “••• <b> (1)” alone (no. 2). Leading: B3" in text
    assert re.search(r"A3 \d of \d Spread in 1 of 2", text)
    assert not any(name in text for name in ("Jane", "Doe"))


def test_a_doubted_method_is_marked_and_stands_out_nowhere(tmp_path):
    state = Study(noise(tmp_path, 11, 2)).state
    sure = DoubtedScores(np.r_[np.nan, np.arange(10.0)], "", ())
    weak = replace(sure, values=-sure.values, doubt="Weak")
    maps = [{"psi": Ready(weak), "dtf": Ready(dtf), "ei": Ready(sure)} for dtf in (sure, weak)]
    leaders = Leaders(Ranking(state.inputs.names, {}), "", (), maps, Unavailable(""))
    table = contact_table(state, Ready(leaders), [Span(0, 1), Span(1, 1)])
    names, _, _, *methods = contact_columns(table)
    assert [(one.heading, one.doubt, len(one.strong)) for one in methods] == [
        ("PSI rank", "Weak", 0),
        ("DTF rank", "", 5),
        ("EI rank", "", 5),
    ]
    assert "PSI is in doubt: weak." in table.warnings
    assert "DTF counts only 1 of 2 seizures. The others’ maps are in doubt." in table.warnings
    assert [row["dtf_score"] for row in table.rows] == [None, *range(10)]
    assert names.order() == list(range(11))
    assert (methods[2].order(), methods[2].order(reverse=True)) == ([*range(10, -1, -1)], [*range(1, 11), 0])
