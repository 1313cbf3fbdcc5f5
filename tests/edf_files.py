"""EDF files put together field by field, so that a test can break any rule of the format."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Trace:
    label: str
    digital: np.ndarray
    unit: str | bytes = "uV"
    physical: tuple = ("-3276.8", "3276.7")
    digital_range: tuple = ("-32768", "32767")


def _field(value, width):
    raw = value if isinstance(value, bytes) else str(value).encode()
    assert len(raw) <= width
    return raw.ljust(width)


def write(
    path, traces, records, *, record_s="1", stamps=None, notes=None, kind=None, bdf=False, stated=None,
    date="02.03.21", time="10.20.30", recording="Startdate 02-MAR-2021 X X X", patient="X X X X",
):  # fmt: skip
    """Build an EDF file. ``stamps`` are the records' onsets, and ``notes`` the bytes that follow a record's stamp."""
    width, traces = 3 if bdf else 2, list(traces)
    blocks = [
        np.asarray(trace.digital, "<i4").view(np.uint8).reshape(-1, 4)[:, :width].reshape(records, -1)
        for trace in traces
    ]
    if stamps is not None or notes is not None:
        stamps = [n * float(record_s) for n in range(records)] if stamps is None else stamps
        lists = [
            (f"{s:+.6f}\x14\x14\0".encode() + (notes or {}).get(n, b"")).ljust(120, b"\0")
            for n, s in enumerate(stamps)
        ]
        blocks.append(np.frombuffer(b"".join(lists), np.uint8).reshape(records, -1))
        traces.append(Trace("EDF Annotations", None, "", ("-1", "1")))
        kind = "EDF+D" if kind is None else kind
    fixed = [
        (b"\xffBIOSEMI" if bdf else "0", 8), (patient, 80), (recording, 80), (date, 8), (time, 8),
        (256 * (len(traces) + 1), 8), (kind or "", 44), (records if stated is None else stated, 8),
        (record_s, 8), (len(traces), 4),
    ]  # fmt: skip
    rows = [
        (t.label, "", t.unit, *t.physical, *t.digital_range, "", block.shape[1] // width, "")
        for t, block in zip(traces, blocks, strict=True)
    ]
    widths = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
    table = [(row[column], size) for column, size in enumerate(widths) for row in rows]
    path.write_bytes(b"".join(_field(*field) for field in fixed + table) + np.hstack(blocks).tobytes())
    return path


def write_microvolts(path, data, rate_hz, *, names=None, **options):
    """Write whole seconds of (channels, samples), in steps of 0.1 µV."""
    names = names or [f"G{n + 1}" for n in range(len(data))]
    traces = [
        Trace(name, np.clip(np.rint(row * 10), -32768, 32767)) for name, row in zip(names, data, strict=True)
    ]
    return write(path, traces, data.shape[1] // rate_hz, **options)


def noise(channels, seconds, rate_hz, *, seed=0):
    return np.random.default_rng(seed).normal(0, 30, (channels, seconds * rate_hz))
