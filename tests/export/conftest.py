from dataclasses import replace

import pytest

from reviewer import open_recording
from reviewer.review import Detection, Mark, Verdict
from reviewer.spans import Span
from tests import edf_files


def _mark(onset_s, duration_s, **facts):
    return replace(Mark.by_hand(Span(onset_s, duration_s)), **facts)


@pytest.fixture
def events():
    return [
        _mark(1.234, 2, type="sz_foc_ia", channels=("G1", "G2"), confidence=0.5, note="=1+1"),
        _mark(10.00390625, 0, type="spike", channels=("G2",), note="<b>x</b>"),
        _mark(20, 3, type="artefact", note='"Zoë", 50%41 #2; 脳波 a@@G1'),
        _mark(25, 0, type="note", note="seizure onset\tor\nnot"),
        _mark(131, 5, type="subclinical", verdict=Verdict.UNSURE),
        _mark(140, 5, by="imported from a.tsv", evidence="Imported"),
        Detection(150, 8, ("G1",), 0.75, "PSI 9 SD"),
    ]


@pytest.fixture
def paused(tmp_path):
    """Signal from 0 to 30 s and from 130 to 160 s, with midnight in the gap."""
    stamps = [*range(30), *range(130, 160)]
    data = edf_files.noise(2, 60, 50)
    return open_recording(
        edf_files.write_microvolts(tmp_path / "a.edf", data, 50, time="23.59.00", stamps=stamps)
    )
