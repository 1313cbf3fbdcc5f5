"""Moves a file's entries to the recording's time axis, and checks that they lie on it."""

from dataclasses import replace
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.importing.model import Contents, Item
from reviewer.importing.time_axis import ROUNDING_S, TimeAxis
from reviewer.importing.times import EPOCH


def place(path: Path, contents: Contents, time_axis: TimeAxis, warnings: list[str]) -> list[Item]:
    """Return the file's items on the recording's time axis, and add to ``warnings``.

    An item outside the recording is an error, unless its format allows it to begin early.
    """
    shift_s = _shift(path, contents, time_axis, warnings)
    items = []
    early: list[str] = []
    cut: list[str] = []
    for item in contents.items:
        onset_s = round(item.entry.onset_s + shift_s, 7)
        if contents.may_begin_early and item.entry.onset_s < 0 and onset_s <= -ROUNDING_S:
            left_s = round(onset_s + item.entry.duration_s, 7)
            (cut if left_s > 0 else early).append(f"{item.entry.text[:60]!r} at {onset_s:g} s")
            if left_s > 0:
                items.append(replace(item, entry=replace(item.entry, onset_s=0.0, duration_s=left_s)))
            continue
        if not time_axis.holds(onset_s):
            row = f", row {item.line}" if item.line else ""
            raise ReviewerError(
                f"{path}{row}: {item.entry.text[:60]!r} at {onset_s:,.2f} s lies outside {time_axis.describe()}. "
                "Check that the file belongs to it, and the unit of its times: a heading may end in (ms) or (samples)."
            )
        items.append(replace(item, entry=replace(item.entry, onset_s=max(onset_s, 0.0))))
    if early:
        warnings.append(f"Left out, as before the first sample: {wording.listing(early)}.")
    if cut:
        warnings.append(
            f"Marked from the first sample, though the onset is before it: {wording.listing(cut)}."
        )
    if late := sum(not time_axis.holds(max(item.entry.end_s - ROUNDING_S, 0.0)) for item in items):
        warnings.append(f"The recording ends before the end of {wording.count(late, 'annotation')}.")
    stated_s, actual_s = contents.duration_s, time_axis.duration_s
    if not shift_s and stated_s and actual_s and abs(stated_s - actual_s) > 1:
        warnings.append(
            f"The file was made for a recording of {stated_s:,.0f} s, and this one lasts {actual_s:,.0f} s. "
            "Check that they belong together."
        )
    return items


def _shift(path: Path, contents: Contents, time_axis: TimeAxis, warnings: list[str]) -> float:
    """Return the seconds to add to the file's times, from the start that it states."""
    origin, start = contents.origin, time_axis.start
    if origin is None or origin.readings == (EPOCH,):
        return 0.0
    if start is None:
        if time_axis.duration_s is not None:
            warnings.append(
                "The recording has no date to check the file's against. Both are taken to start together."
            )
        return 0.0
    shifts = {(moment - start).total_seconds(): moment for moment in origin.readings}
    # A start may have been cut to its last digit, or rounded to it.
    if any(-max(origin.step_s, 1e-3) < shift_s <= max(origin.step_s / 2, 1e-3) for shift_s in shifts):
        return 0.0
    onsets = [item.entry.onset_s for item in contents.items if item.entry.onset_s >= 0] or [0.0]
    fitting = [s for s in shifts if time_axis.holds(min(onsets) + s) and time_axis.holds(max(onsets) + s)]
    stated = f"{shifts[(fitting or sorted(shifts, key=abs))[0]]:%Y-%m-%d %H:%M:%S}"
    if not fitting:
        raise ReviewerError(
            f"{path}: its times count from {stated}, which puts annotations outside {time_axis.describe()}. "
            "Check that the file belongs to it, or correct the start that the file states."
        )
    if fitting[1:] or origin.step_s > 1:
        raise ReviewerError(
            f"{path}: its start, about {stated}, is not the recording's, and is too vague to shift its times by. "
            "Write it as 2021-03-02 10:20:30."
        )
    size = f"{abs(fitting[0]):.3f}".rstrip("0").rstrip(".")
    vague = " That start has no fraction, so marks may be up to 1 s early." if origin.step_s == 1 else ""
    warnings.append(
        f"The file counts from {stated}, {size} s {'after' if fitting[0] > 0 else 'before'} the recording's start. "
        f"Its annotations are shifted to keep their clock times.{vague}"
    )
    return fitting[0]
