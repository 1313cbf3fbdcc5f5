"""Spike rates awake and asleep."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes.rates import StateRate
from reviewer.analyses.spikes.selection import Selection
from reviewer.analyses.state import StudyState
from reviewer.review.sleep import STAGES, UNSTAGED, WAKE, Bout, hypnogram

_STAGES_OF_SLEEP = sorted(STAGES.keys() - {WAKE, UNSTAGED})


def bouts_of(state: StudyState) -> tuple[Bout, ...]:
    """Return the study's hypnogram, which is cached until its marks change."""
    return state.keep("hypnogram", state.review.marks, lambda: hypnogram(state.review.marks))


def awake_and_asleep(
    selection: Selection, bouts: Sequence[Bout], indices: NDArray[np.int64] | None = None
) -> tuple[StateRate, StateRate]:
    """Return the rates of these discharges, or else of the counted ones. Time that is not scored is in neither."""
    return (
        selection.rate_within([bout for bout in bouts if bout.stage == WAKE], indices),
        selection.rate_within([bout for bout in bouts if bout.stage != WAKE], indices),
    )


def rates_in_words(
    selection: Selection, bouts: Sequence[Bout], indices: NDArray[np.int64] | None = None
) -> str:
    """Return a sentence with the rates awake and asleep, or nothing if there is no hypnogram."""
    if not bouts:
        return ""
    awake, asleep = awake_and_asleep(selection, bouts, indices)
    counted = "Accepted discharges" if selection.is_reviewed else "Unreviewed discharges"
    return f"{counted if indices is None else 'Discharges'} a minute: awake {awake.words}, asleep {asleep.words}."


def stages_in_words(selection: Selection, bouts: Sequence[Bout]) -> str:
    """Return a sentence with the rate in each stage of sleep that was searched, or nothing if there is none."""
    rates = {
        STAGES[stage]: selection.rate_within([bout for bout in bouts if bout.stage == stage])
        for stage in _STAGES_OF_SLEEP
    }
    parts = [f"{name} at {rate.words}" for name, rate in rates.items() if rate.searched_s]
    return f"By stage: {', '.join(parts)}." if parts else ""
