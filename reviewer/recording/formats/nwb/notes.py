"""The reader of an NWB file's annotations, which four kinds of object may hold."""

from typing import Any

import numpy as np


def marks_of(item: Any) -> list[tuple[float, float, str]]:
    """Return the onset, duration and text of each annotation that an object of the file holds."""
    from pynwb.epoch import TimeIntervals
    from pynwb.event import EventsTable
    from pynwb.misc import AnnotationSeries, IntervalSeries

    if isinstance(item, AnnotationSeries):
        return [
            (t, 0.0, text_of(text)) for t, text in zip(item.get_timestamps()[:], item.data[:], strict=True)
        ]
    if isinstance(item, IntervalSeries):
        # A positive code opens an interval, and its negative closes it.
        marks: list[tuple[float, float, str]] = []
        closes: dict[int, float] = {}
        for time_s, code in zip(item.get_timestamps()[:][::-1], item.data[:].tolist()[::-1], strict=True):
            if code < 0:
                closes[-code] = time_s
            elif code:
                marks.append((time_s, closes.pop(code, time_s) - time_s, item.name))
        return marks
    if isinstance(item, TimeIntervals):
        onsets_s = np.asarray(item["start_time"][:])
        lengths_s = item["stop_time"][:] - onsets_s
    elif isinstance(item, EventsTable):
        onsets_s = np.asarray(item["timestamp"][:])
        lengths_s = item["duration"][:] if "duration" in item.colnames else np.zeros(len(item))
    else:
        return []
    # A column that refers to another table comes back as that table's rows, not as one cell a row.
    columns = [cells for name in item.colnames if isinstance(cells := item[name][:], list | np.ndarray)]
    words = [[word for column in columns for word in _words(column[row])] for row in range(len(item))]
    texts = [f"{item.name}: {', '.join(own)}" if own else item.name for own in words]
    return list(zip(onsets_s, lengths_s, texts, strict=True))


def _words(cell: object) -> list[str]:
    if isinstance(cell, list | np.ndarray):
        return [word for part in cell for word in _words(part)]
    return [text_of(cell)] if isinstance(cell, str | bytes) and cell else []


def text_of(value: object) -> str:
    """Return a stored value as text. HDF5 may give it as bytes."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
