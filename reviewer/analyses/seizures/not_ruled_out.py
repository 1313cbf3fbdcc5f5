"""Where the lack of a detection does not rule a seizure out, though the signal was analysed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reviewer import spans, wording
from reviewer.engine import Table
from reviewer.methods.screening import Rules
from reviewer.spans import Span


class NotRuledOut(NamedTuple):
    short: list[Span]
    uniformly_abnormal: list[Span]

    def words(self, likely: Sequence[Span]) -> tuple[str, ...]:
        """Of the stretches that are not mostly a seizure already."""
        reasons = (
            "Too short to rule out a seizure: {}. With so little background, only a plain one is found.",
            "Too uniformly abnormal to rule out a seizure: {}. Among its discharges or slow rhythms, one "
            "need not stand out.",
        )
        left = ([span for span in own if _is_mostly_outside(span, likely)] for own in self)
        return tuple(r.format(wording.stretches(own)) for r, own in zip(reasons, left, strict=True) if own)


def find_not_ruled_out(abnormal: Table, rules: Rules) -> NotRuledOut:
    """``abnormal`` is 1 or more where a channel has repeated discharges or a rhythm slower than alpha."""
    segments, short, uniform = abnormal.segments, [], []
    in_places = (abnormal.values >= 1).sum(axis=1) > rules.abnormal_channel_share * abnormal.usable
    for run in segments.runs:
        rows = run.start + np.flatnonzero(abnormal.usable[run])
        if not len(rows):
            continue
        onset_s, ends_s = float(segments.onsets_s[rows[0]]), segments.onsets_s[rows] + segments.length_s
        whole = spans.between(onset_s, float(ends_s[-1]))
        if min(whole.duration_s, len(rows) * segments.length_s) < rules.ample_s:
            short.append(whole)
        # Only from the start on: a pattern that begins later has a background to stand out from.
        mostly = np.cumsum(in_places[rows]) >= rules.abnormal_time_share * np.arange(1, len(rows) + 1)
        if mostly[-1]:
            uniform.append(whole)
        elif (end_s := ends_s[mostly & in_places[rows]].max(initial=0)) >= onset_s + rules.ample_s:
            uniform.append(spans.between(onset_s, float(end_s)))
    return NotRuledOut(short, uniform)


def _is_mostly_outside(span: Span, events: Sequence[Span]) -> bool:
    return sum(piece.duration_s for piece in spans.subtract(span, events)) > span.duration_s / 2
