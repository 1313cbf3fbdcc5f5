"""Which results still hold after a recording has grown."""

from collections.abc import Sequence

import numpy as np

from reviewer.engine.feature import Preparation
from reviewer.engine.store import Store
from reviewer.spans import Span

_REACH_S = 4.0
"""How far beyond a segment, or a tile's context, the masks and the resampling look."""


def carry_over(
    earlier: Store, later: Store, preparation: Preparation, before: Sequence[Span], after: Sequence[Span]
) -> None:
    """Fill ``later`` with all of ``earlier`` that did not see the end of a run which has since gone on.

    ``before`` and ``after`` are the runs of the two.
    """
    segments, last = earlier.segments, len(before) - 1
    settled = np.ones(len(segments), bool)
    if after[last] != before[last]:
        rows, size = segments.runs[last], preparation.segments_a_tile or 1
        reach_s = _REACH_S + (preparation.tiling.after_s if preparation.tiling else 0.0)
        count = int(segments.ends_s[rows].searchsorted(before[last].end_s - reach_s))
        settled[rows.start + count // size * size :] = False
    for first, output in earlier.pieces(settled):
        later.fill(first, output)
