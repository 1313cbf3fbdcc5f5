"""When an event starts, to a fraction of a second, and whether it does so on both sides of the head at once."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.screening.evidence import Evidence
from reviewer.methods.screening.results import Episode, IctalPattern
from reviewer.methods.screening.rules import Rules
from reviewer.methods.screening.spectra import RATE_HZ
from reviewer.methods.screening.spike_wave import analytic

_SMOOTHING = RATE_HZ // 3


def with_onset(episode: Episode, samples: NDArray[np.float32], evidence: Evidence) -> Episode:
    """Return the episode with its onset made exact, and called generalised if it is."""
    rules = evidence.rules
    first = max(int(episode.onset_s) - rules.onset_before_s, 0)
    stop = min(int(episode.onset_s) + rules.onset_after_s + 1, samples.shape[1] // RATE_HZ)
    left, right = evidence.derivations.hemispheres
    rows = np.asarray(evidence.analysed[:, first:stop].all(axis=1))
    if not evidence.scalp:
        rows &= np.isin(evidence.derivations.ends, episode.channels).any(axis=1)
    rough = round((episode.onset_s - first) * RATE_HZ)
    if not rows.any() or stop - episode.onset_s < 1:
        return episode
    traces = evidence.derivations.traces(samples[:, first * RATE_HZ : stop * RATE_HZ], np.flatnonzero(rows))
    sides = left[rows], right[rows]
    searched = max(rough - round(rules.onset_searched_s * RATE_HZ), RATE_HZ)
    for band_hz in _bands_of(episode, rules):
        level = _level_db(traces, band_hz)
        before, during = (
            np.median(part, axis=1) for part in (level[:, :searched], level[:, rough + RATE_HZ // 2 :])
        )
        involved = during - before >= rules.involved_db
        if involved.mean() >= rules.most_involved_share:
            break
    # Where the onset was not recorded, or spike-wave grew out of slowing, only the field can tell.
    if rough < rules.onset_background_s * RATE_HZ or (
        episode.pattern is IctalPattern.SPIKE_WAVE and involved.mean() < rules.least_involved_share
    ):
        sharp = episode.pattern in (IctalPattern.SPIKE_WAVE, IctalPattern.DISCHARGES)
        widespread = during > during.max() - 2 * rules.involved_db
        return replace(episode, generalised=sharp and _on_both_sides(widespread, during, sides, rules))
    if not involved.any():
        return episode
    # A trace starts where the rest of it is most above the level halfway between before and during.
    excess = level[:, searched:] - (before + during)[:, None] / 2
    starts = searched + np.argmin(np.cumsum(excess, axis=1), axis=1)
    on_left, on_right = (starts[involved & side] for side in sides)
    generalised = _on_both_sides(involved, during, sides, rules) and _at_once(on_left, on_right, rules)
    episode = replace(episode, generalised=generalised)

    start = int(np.quantile(starts[involved], 0.5 if generalised else rules.early_share, method="lower"))
    onset_s = first + start / RATE_HZ
    if onset_s >= episode.end_s:
        return episode
    if episode.pattern is IctalPattern.SPIKE_WAVE and not generalised:
        # It spread within seconds, so where it is largest need not be where it began.
        reach = round(rules.step_s * RATE_HZ)
        steps_db = level[:, start : start + reach].mean(axis=1) - level[:, start - reach : start].mean(axis=1)
        first_steps = np.full(len(rows), np.nan, np.float32)
        first_steps[rows] = np.maximum(steps_db, 0) * (involved & (starts <= start + _SMOOTHING))
        episode = replace(episode, channels=evidence.derivations.leaders(first_steps))
    return replace(episode, onset_s=onset_s)


def _at_once(left: NDArray[np.intp], right: NDArray[np.intp], rules: Rules) -> bool:
    """Return whether neither side leads, nor any part of one, given the samples at which each side's traces start."""
    left_early, left_half = np.quantile(left, (rules.early_share, 0.5))
    right_early, right_half = np.quantile(right, (rules.early_share, 0.5))
    early_lead = max(abs(left_early - right_early), left_half - left_early, right_half - right_early)
    return bool(max(abs(left_half - right_half), early_lead / 2) <= rules.at_once_s * RATE_HZ)


def _bands_of(episode: Episode, rules: Rules) -> list[tuple[float, float]]:
    """Return the bands in which to time an onset. The second serves where the first does not rise in most traces.

    Spike-wave starts with its first spike. Slow waves before that may be hyperventilation's.
    """
    if episode.pattern is IctalPattern.SPIKE_WAVE:
        return [rules.sharp_band_hz, rules.wave_band_hz]
    if episode.pattern is IctalPattern.DISCHARGES:
        return [rules.sharp_band_hz]
    return [(episode.start_hz / 1.5, episode.start_hz * (1.3 if episode.start_hz > 30 else 2))]


def _level_db(traces: NDArray[np.float32], band_hz: tuple[float, float]) -> NDArray[np.float64]:
    from scipy import ndimage

    margin = RATE_HZ // 2
    padded = np.pad(traces, ((0, 0), (margin, margin)), mode="reflect", reflect_type="odd")
    amplitude = np.abs(analytic(padded, band_hz))[:, margin:-margin]
    return np.asarray(20 * np.log10(np.maximum(ndimage.uniform_filter1d(amplitude, _SMOOTHING), 1e-30)))


def _on_both_sides(
    involved: NDArray[np.bool_],
    level_db: NDArray[np.float64],
    sides: tuple[NDArray[np.bool_], NDArray[np.bool_]],
    rules: Rules,
) -> bool:
    """Return whether most of each side is involved, and the two are of a size."""
    if not all(side.any() and involved[side].mean() > 0.5 for side in sides):
        return False
    left, right = (np.sqrt(np.mean(10 ** ((level_db[side] - level_db.max()) / 10))) for side in sides)
    return bool(max(left, right) <= rules.symmetry * min(left, right))
