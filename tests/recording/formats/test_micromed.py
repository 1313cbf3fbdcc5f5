import struct
import sys
from datetime import datetime

import numpy as np
import pytest

from reviewer.errors import ReviewerError
from reviewer.recording.formats.table import open_source
from reviewer.recording.model import Annotation, Kind
from reviewer.recording.recording import Recording
from reviewer.spans import Span

ZONES = "ORDER,LABCOD,NOTE,FLAGS,TRONCA,IMPED_B,IMPED_E,MONTAGE,COMPRESS,AVERAGE,HISTORY,DVIDEO,EVENT A,EVENT B,TRIGGER"
COUNTS = np.random.default_rng(0).integers(-900, 900, (2, 1024))


def write(path, *, unit=0, parts=(), notes=(), triggers=(), events=(), packed=0, factor=1):
    """Write four seconds at 256 Hz: Fp1 in steps of 0.5 uV, and C3 in steps of 2 of ``unit``."""
    layout = "<2B6s6s5ih8xH82x"
    contents = {
        "ORDER": struct.pack("<2H", 1, 0),
        "LABCOD": struct.pack(layout, 1, 0, b"C3", b"G2", 0, 65535, 32768, -65536, 65536, unit, factor)
        + struct.pack(layout, 1, 0, b"Fp1", b"G2", 0, 65535, 32768, -16384, 16384, 0, 1),
        "NOTE": b"".join(struct.pack("<I40s", *note) for note in notes),
        "TRONCA": b"".join(struct.pack("<2I", *part) for part in parts),
        "EVENT A": b"".join(struct.pack("<3I", 1, *event) for event in events),
        "TRIGGER": b"".join(struct.pack("<IH", *trigger) for trigger in triggers) + b"\xff" * 6,
    }
    table = body = b""
    for name in ZONES.split(","):
        zone = contents.get(name, b"") + bytes(48)
        table += struct.pack("<8sII", name.ljust(8).encode(), 640 + len(body), len(zone))
        body += zone
    header = b"* MICROMED  Brain-Quick file *".ljust(64) + b"Doe".ljust(22) + b"Jo".ljust(42)
    header += struct.pack("<6B4xI5H23xB", 9, 3, 124, 23, 59, 0, 640 + len(body), 2, 4, 256, 2, packed, 4)
    path.write_bytes((header + table).ljust(640, b"\0") + body + (COUNTS.T + 32768).astype("<u2").tobytes())
    return path


@pytest.fixture
def path(tmp_path):
    return tmp_path / "night.dat"


@pytest.mark.parametrize(("unit", "microvolts"), [(-1, 1e-3), (0, 1), (1, 1e3), (2, 1e6)])
def test_each_channel_has_its_own_gain_and_unit(path, unit, microvolts):
    recording = Recording(open_source(write(path, unit=unit)))
    assert [channel.label for channel in recording.channels] == ["Fp1", "C3"]
    np.testing.assert_allclose(recording.read(0, 4).data, COUNTS * [[0.5], [2 * microvolts]], rtol=1e-6)


def test_an_unknown_unit_is_not_taken_for_microvolts(path):
    assert Recording(open_source(write(path, unit=7))).channels[1].kind is Kind.OTHER


def test_samples_and_parts_agree_with_neo(path):
    rawio = pytest.importorskip("neo.rawio")
    source = open_source(write(path, parts=[(512, 0), (2048, 256)]))
    neo = rawio.MicromedRawIO(str(path))
    neo.parse_header()
    theirs = neo.rescale_signal_raw_to_float(neo.get_analogsignal_chunk(0, 1, stream_index=0), stream_index=0)
    np.testing.assert_allclose(source.read([0, 1], 256, 1024), theirs.T)
    assert source.runs[1].onset_s == neo.segment_t_start(0, 1) - neo.segment_t_start(0, 0)
    assert (source.start, source.patient) == (datetime(2024, 3, 9, 23, 59, 2), "Doe Jo")


def test_marks_after_a_pause_stay_on_their_samples(path):
    marks = {
        "notes": [(0, b"d\xe9but\0old"), (512, b"crisi")],
        "triggers": [(256, 7)],
        "events": [(128, 384)],
    }
    recording = Recording(open_source(write(path, parts=[(512, 0), (2048, 256)], **marks)))
    assert recording.gaps == (Span(1, 5),)
    assert recording.annotations == (
        Annotation(0, 0, "début"),
        Annotation(0.5, 6, "Event A"),
        Annotation(6, 0, "Trigger 7"),
        Annotation(7, 0, "crisi"),
    )
    assert recording.read(7, 8).data[0, 0] == COUNTS[0, 512] / 2


def test_a_cut_file_shows_what_it_holds_and_says_so(path):
    path.write_bytes(write(path, notes=[(1000, b"late")]).read_bytes()[:-2047])
    recording = Recording(open_source(path))
    assert (recording.duration_s, recording.annotations) == (2, ())
    assert sum("cut short" in warning for warning in recording.warnings) == 2


@pytest.mark.parametrize("size", [100, 500, 1000])
def test_a_cut_header_is_refused(path, size):
    path.write_bytes(write(path).read_bytes()[:size])
    with pytest.raises(ReviewerError, match=r"night\.dat"):
        open_source(path)


@pytest.mark.parametrize(
    ("fault", "words"),
    [({"packed": 1}, "compressed"), ({"factor": 2}, "rates"), ({"parts": [(9, 0), (20, 256)]}, "overlap")],
)
def test_what_would_be_misread_is_refused(path, fault, words):
    with pytest.raises(ReviewerError, match=words):
        open_source(write(path, **fault))


def test_the_extra_is_not_needed(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "neo", None)
    assert open_source(write(path)).signals


def test_a_changed_file_keeps_its_identity_but_must_be_opened_again(path):
    source = open_source(write(path))
    changed = open_source(write(path, notes=[(5, b"new")]))
    assert changed.identity == source.identity
    assert changed.revision != source.revision
    with pytest.raises(ReviewerError, match="changed"):
        source.read([0], 0, 9)
    path.unlink()
    with pytest.raises(ReviewerError, match=r"night\.dat"):
        changed.read([0], 0, 9)
