"""The First change map: which contacts leave their own baseline first, and how much later the others do."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.maps import Scores
from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import SHIFTS_S, Case, recorded
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.analyses.onset.windows import WindowFeature
from reviewer.engine import Control
from reviewer.methods import first_change as method
from reviewer.methods.masked import highest_running, known_mean
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE, Referencing
from reviewer.spans import Span, between

_FOLLOWED_S = 30.0
_SETTLING_S = 6.0


@dataclass(frozen=True)
class BandPower(WindowFeature):
    """Each channel's log power in a few wide bands."""

    version = 2
    layers = tuple(f"{low:g}-{high:g} Hz" for low, high in method.BANDS_HZ)

    def measure(self, window: NDArray[np.float32]) -> NDArray[np.float32]:
        return method.log_powers(window, self.preparation.rate_hz)


def first_change(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    """Score each contact by how far it is from its baseline just after the first change near the mark."""
    warnings, referencing = case.check(), Referencing.of(case.recording, case.channels, settings.of(MONTAGE))
    window_s = min(
        method.WINDOW_S, max(part.duration_s for part in recorded(case.recording, case.baseline)) / 2
    )
    cleaning = replace(signals.without_hum(case, referencing), segment_s=window_s, step_s=method.STEP_S)
    onset_s, earliest_s = case.seizure.onset_s, case.searched(SHIFTS_S[0]).onset_s
    end_s = min(case.ictal.end_s, onset_s + _FOLLOWED_S)
    starts = (
        Span(case.baseline.onset_s, case.baseline.duration_s - window_s),
        between(earliest_s, end_s + _SETTLING_S),
    )
    features = [BandPower.within(span, cleaning) for span in starts]
    stores, notes = signals.compute(case.recording, case.channels, features, workers=workers, control=control)
    normal, tested = (store.whole().values for store in stores)
    usual, away = (referencing.onto_contacts(method.departures(normal, own)) for own in (normal, tested))
    times_s, changed = stores[1].segments.onsets_s + window_s / 2, method.changes(away)

    def start_of(shift_s: float) -> float | None:
        near = case.searched(shift_s)
        found_s = times_s[changed.any(axis=1) & (times_s >= near.onset_s) & (times_s <= near.end_s)]
        return float(found_s[0]) if len(found_s) else None

    def values_from(start_s: float | None) -> NDArray[np.float64]:
        first_s = onset_s if start_s is None else start_s
        early = tested[(times_s >= first_s) & (times_s < first_s + method.SCORED_S)]
        return referencing.onto_contacts(method.scores(normal, early))

    start_s = start_of(0.0)
    values, recruited_s, contrast = values_from(start_s), np.full(len(case.channels), np.nan), 0.0
    warnings += notes + case.masking(
        values, away[case.is_early(times_s, start_s or onset_s, method.SCORED_S)]
    )
    if start_s is not None:
        later = changed & ((times_s >= start_s) & (times_s <= end_s))[:, None]
        recruited_s = np.where(later.any(axis=0), times_s[later.argmax(axis=0)] - onset_s, np.nan)
        # The first contact is held against its own liveliest moment, so a spiking one elsewhere does not hide it.
        liveliest = highest_running(usual, round(method.SCORED_S / method.STEP_S), known_mean)[
            np.nanargmax(values)
        ]
        contrast = float(np.nanmax(values) / max(liveliest, 1))
        if start_s == times_s[times_s >= case.searched().onset_s][0]:
            warnings.append("The change is under way where the search begins. Move the onset earlier.")
    description = (
        f"Power above the baseline's, in the band where that is most, for {method.SCORED_S:g} s from "
        f"{'the mark' if start_s is None else f'the first change at {start_s - onset_s:+.1f} s'}, {referencing.words}"
    )
    shifted = tuple(values_from(start_of(shift_s)) for shift_s in SHIFTS_S)
    return Scores(
        values, description, tuple(warnings), recruited_s, shifted=shifted, contrast=contrast, start_s=start_s
    )


MAP = OnsetMap(
    "onset.first", "Onset: First change, SD above the baseline", uses_baseline=True, least_top=method.LEAST_SD,
    title="First change", heading="First change", unit="SD above the baseline", compute=first_change,
    sentence="Bright contacts left their own baseline first, in any band.",
)  # fmt: skip
