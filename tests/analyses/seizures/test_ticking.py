import pytest

from reviewer import ReviewerError, open_recording
from reviewer.analyses.seizures import Findings, list_seizures
from reviewer.analyses.seizures.ticking import combine
from reviewer.analyses.table import DEFAULTS
from reviewer.review import Detection
from reviewer.spans import Span
from reviewer.study import Study
from tests import edf_files


def findings(*onsets_s, possible=(), analysed=(0, 900)):
    likely, weak = (
        tuple(Detection(onset_s, 20, ("G1",), 0.8, "", possible=flag) for onset_s in own)
        for own, flag in ((onsets_s, False), (possible, True))
    )
    return Findings({}, {}, likely, (Span(*analysed),), "", likely[0].part, complete=True, possible=weak)


def rows(found):
    return [(one.onset_s, *one.detectors) for one in found]


def test_beside_combined_what_psi_alone_raises_is_possible():
    both = combine({"combined": findings(100, 700, possible=[300]), "psi": findings(110, 310, 500)})
    assert rows(both.detections) == [(100, "combined", "psi"), (700, "combined")]
    assert rows(both.possible) == [(300, "combined", "psi"), (500, "psi")]
    assert both.possible[1].confidence < 0.5


def test_without_combined_every_ticked_detector_raises_likely_events():
    both = combine({"psi": findings(100), "power": findings(90, 500, analysed=(800, 200))})
    assert rows(both.detections) == [(100, "psi", "power"), (500, "power")]
    assert (both.possible, both.analysed) == ((), (Span(0, 1000),))


@pytest.mark.parametrize(
    ("contacts", "values", "ticked"),
    [
        (16, {}, ("combined", "psi")),
        (15, {}, ("combined",)),
        (16, {"events.also": "none"}, ("combined",)),
        (16, {"events.method": "power"}, ("power",)),
        (4, {"events.method": "bpsd", "events.also": "power, psi"}, ("psi", "power", "bpsd")),
    ],
)
def test_psi_is_ticked_at_first_on_sixteen_contacts(tmp_path, contacts, values, ticked):
    path = edf_files.write_microvolts(tmp_path / "a.edf", edf_files.noise(contacts, 10, 128), 128)
    settings = DEFAULTS.changed(values)
    assert list_seizures(Study(open_recording(path), settings=settings).state).ticked == ticked


def test_an_unknown_detector_is_refused_by_name():
    with pytest.raises(ReviewerError, match="'psi,sleep': it must be auto, none, or some of combined"):
        DEFAULTS.changed({"events.also": "psi,sleep"})
