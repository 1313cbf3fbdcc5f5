"""Sustained discharges: the evidence of a seizure that needs no background.

The ACNS's 2021 terminology calls sharp discharges faster than 2.5 Hz for 10 s a seizure, and that rule serves
everywhere. Inside the skull, slower and less regular discharges count too, as far as they are unlike a cortex's own
rhythms. On the scalp, those would be periodic discharges and muscle.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.masked import runs
from reviewer.methods.screening import waveform
from reviewer.methods.screening.evidence import Evidence
from reviewer.methods.screening.results import LEAST_SCORE, Episode, IctalPattern
from reviewer.methods.screening.rules import Rules, ramp
from reviewer.methods.screening.spectra import RATE_HZ
from reviewer.methods.screening.waveform import WINDOW_S, Waveform, window_means


def discharge_runs(
    samples: NDArray[np.float32], slope: Waveform, brisk: NDArray[np.float32], evidence: Evidence
) -> Iterator[Episode]:
    """Yield an episode for each run of discharges. ``brisk`` is that of the derivations' ``Spectra``.

    A bad electrode can buzz or tick, so the discharges must partly survive leaving out any one.
    """
    rules, electrodes = evidence.rules, evidence.derivations.electrodes
    sizes = window_means(brisk)[:, : slope.spikiness.shape[1]]
    each = ramp(slope.spikiness, rules.spiky_on_scalp if evidence.scalp else rules.spiky_on_contact)
    each *= (
        ramp(slope.unsteadiness, rules.unbroken) * slope.fast_repetition / np.float32(rules.fast_repetition)
    )
    if not evidence.scalp:
        band = waveform.of_the_spike_band(samples, np.ascontiguousarray(evidence.derivations.ends), rules)
        each = np.maximum(each, np.minimum(_unlike_normal_cortex(band, slope, rules), _ceiling(sizes, rules)))
    each *= window_means(evidence.analysed)[:, : each.shape[1]] > 0.99

    rows, windows = each.argmax(axis=0), np.arange(each.shape[1])
    own = field = each[rows, windows]
    for electrode in electrodes[rows].T:
        others = (electrodes[:, :, None] != electrode).all(axis=1)
        field = np.where(others.any(axis=0), np.minimum(field, (each * others).max(axis=0)), field)
    scores = field if evidence.scalp else own + rules.intracranial_field_weight * (field - own)
    # The plainest discharges must not outweigh the fast onset before them, which would then be dropped.
    scores = np.minimum(scores, np.sqrt(scores))

    def rate_hz(window: int) -> float:
        seconds = samples[:, window * RATE_HZ : (window + WINDOW_S) * RATE_HZ]
        return waveform.rate_hz(evidence.derivations.traces(seconds, rows[window : window + 1])[0])

    while scores.max(initial=0) >= LEAST_SCORE:
        best = int(scores.argmax())
        first, stop = next(
            run for run in runs(scores >= rules.peer_share * scores[best]) if run[0] <= best < run[1]
        )
        # Discharges at any size score alike, so the leading channels are where they are also largest.
        size = 10 ** ((sizes[:, first] - sizes[:, first].max()) / 20)
        yield Episode(
            onset_s=float(first),
            end_s=float(stop - 1 + WINDOW_S),
            score=float(scores[best]),
            channels=evidence.derivations.leaders(each[:, first] * size),
            pattern=IctalPattern.DISCHARGES,
            start_hz=rate_hz(min(first + WINDOW_S // 2, best)),
            end_hz=rate_hz(max(stop - 1 - WINDOW_S // 2, best)),
        )
        scores[first:stop] = 0


def _unlike_normal_cortex(band: Waveform, slope: Waveform, rules: Rules) -> NDArray[np.float32]:
    """Score each window by its shape alone: 0 where normal contacts end, and 1 where seizures begin."""
    from scipy.ndimage import uniform_filter1d  # It is slow to import.

    band = band._replace(spikiness=np.minimum(band.spikiness, np.float32(rules.most_spikiness)))
    weights = np.array([*rules.band_weights, *rules.slope_weights], np.float32)
    score = ramp(
        np.tensordot(weights, np.array([*band[:5], *slope[:5]]), axes=1), rules.normal_and_ictal, most=np.inf
    )
    score *= ramp(band.pulsing, rules.least_pulsing) * ramp(band.unsteadiness, rules.steady_discharges)
    return score * ramp(uniform_filter1d(band.regularity, rules.heartbeat_s, axis=1), rules.heartbeat)


def _ceiling(sizes_db: NDArray[np.float32], rules: Rules) -> NDArray[np.float32]:
    """Return the most that shape may score. What goes on for minutes at a contact's usual size is only possible."""
    usual_db = np.quantile(sizes_db, rules.background_quantile, axis=1, keepdims=True)
    brief = 1 - ramp(np.float32(sizes_db.shape[1] + WINDOW_S), rules.habitual_s)
    new = np.maximum(brief, ramp(sizes_db - usual_db, rules.habitual_rise_db))
    return np.asarray(rules.habitual_score + new * (rules.plain_score**2 - rules.habitual_score), np.float32)
