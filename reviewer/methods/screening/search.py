"""Screens samples for seizures: applies every rule, and merges what they find into episodes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.screening.derivations import Sites, derive
from reviewer.methods.screening.discharges import discharge_runs
from reviewer.methods.screening.evidence import Evidence, against_the_quietest, weigh
from reviewer.methods.screening.merging import apart, merge
from reviewer.methods.screening.onset import with_onset
from reviewer.methods.screening.results import LEAST_SCORE, Episode, Screening
from reviewer.methods.screening.rhythms import rhythms
from reviewer.methods.screening.rules import RULES, Rules, ramp
from reviewer.methods.screening.spectra import BANDS_HZ, RATE_HZ, Spectra, band_levels
from reviewer.methods.screening.spike_wave import spike_waves
from reviewer.methods.screening.waveform import WINDOW_S, Waveform, of_the_slope

SHORTEST_S = float(WINDOW_S)
_SCALP_BANDWIDTH_HZ = 64.0
_REACH_S = 2


def screen(
    samples: NDArray[np.float32],
    usable: NDArray[np.bool_],
    *,
    scalp: NDArray[np.bool_],
    neighbours: NDArray[np.int64],
    bandwidth_hz: float,
    sites: Sites,
    is_start: bool = True,
    rules: Rules = RULES,
) -> Screening:
    """Find what may be seizures in one unbroken stretch. One shorter than ``SHORTEST_S`` is not analysed.

    ``samples`` is (channels, samples) at ``RATE_HZ``, high-passed at ``HIGH_PASS_HZ``, finite and of any gain.
    ``usable`` is (channels, seconds begun). ``scalp`` is (channels,), False for intracranial contacts.
    ``neighbours`` is (pairs, 2), and may be empty. ``bandwidth_hz`` is the source's Nyquist frequency.
    ``is_start`` says that nothing was recorded just before, so that the stretch may begin in a seizure.
    """
    samples = np.ascontiguousarray(samples, np.float32)
    layers = np.full((4, *usable.shape), np.nan, np.float32)
    duration_s = samples.shape[1] / RATE_HZ
    found: list[Episode] = []
    for on_scalp, top_hz in ((True, min(bandwidth_hz, _SCALP_BANDWIDTH_HZ)), (False, bandwidth_hz)):
        members = scalp == on_scalp
        derivations = derive(members, usable, neighbours, sites)
        if duration_s < SHORTEST_S or not len(derivations.ends):
            continue
        # The spectra and the envelopes are each nearly as large as the samples, so they are never held together.
        slope = of_the_slope(samples, np.ascontiguousarray(derivations.ends), rules, scalp=on_scalp)
        spectra = band_levels(samples, derivations.ends, top_hz)
        patterned, abnormal = _patterned(spectra, slope.spikiness, rules, scalp=on_scalp)
        evidence = weigh(spectra, usable, derivations, rules, scalp=on_scalp, overwrite=not is_start)
        quietest, brisk = against_the_quietest(spectra, evidence) if is_start else None, spectra.brisk
        del spectra
        each_row = (evidence.strongest, brisk, patterned, abnormal)
        for layer, values in zip(layers, each_row, strict=True):
            analysed = np.where(evidence.analysed, values, np.float32("nan"))
            layer[members] = derivations.by_channel(analysed, len(samples))[members]
        # A copy, since the bursts are now taken out of its rhythm, and what was derived from that would stay.
        parts = _episodes(samples, brisk, replace(evidence), quietest, slope)
        found += (with_onset(event, samples, evidence) for event in merge(parts, duration_s, rules))
    strength, size, patterned, abnormal = layers
    return Screening(strength, size, patterned, abnormal, apart(found, rules))


def _episodes(
    samples: NDArray[np.float32],
    brisk: NDArray[np.float32],
    evidence: Evidence,
    quietest: Evidence | None,
    slope: Waveform,
) -> list[Episode]:
    """Return the episodes of every rule, which overlap.

    ``quietest`` is given at the start of a run. It and ``evidence`` are left without the plain bursts of spike-wave.
    """
    bursts = list(spike_waves(samples, evidence)) if evidence.scalp else []
    for burst in bursts:
        # A plain burst must not also lend its strength to the slowing around it.
        if burst.score >= evidence.rules.plain_burst:
            seconds = slice(max(round(burst.onset_s) - 1, 0), round(burst.end_s) + 1)
            evidence.rhythm[:, seconds] = (quietest or evidence).rhythm[:, seconds] = 0
    found = [*bursts, *rhythms(evidence), *discharge_runs(samples, slope, brisk, evidence)]
    return [*found, *_filling_the_start(quietest)] if quietest else found


def _filling_the_start(quietest: Evidence) -> Iterator[Episode]:
    """Yield rhythms that fill most of the first minutes, or of the whole stretch, and so are their own background."""
    rules = quietest.rules
    parts = list(rhythms(quietest, scored_s=rules.filling_scored_s))
    scores = np.zeros(quietest.analysed.shape[1])
    for part in parts:
        seconds = slice(int(part.onset_s), int(part.end_s))
        scores[seconds] = np.maximum(scores[seconds], part.score)
    start_s = min(rules.history_s, len(scores))
    for event in merge(parts, len(scores), rules):
        filled = max(
            (min(event.end_s, start_s) - event.onset_s) / start_s, (event.end_s - event.onset_s) / len(scores)
        )
        # Its usual strength counts, since the best of many minutes would be chance.
        usual = np.median(scores[int(event.onset_s) : int(event.end_s)])
        score = usual * np.interp(filled, rules.filling_shares, (0, 1))
        if score >= LEAST_SCORE:
            yield replace(event, score=float(score))


def _patterned(
    spectra: Spectra, spikiness: NDArray[np.float32], rules: Rules, *, scalp: bool
) -> NDArray[np.float32]:
    """Score how rhythmic or spiky each second is in itself, whatever came before it.

    Returns (2, derivations, seconds), for ``Screening.patterned`` and ``Screening.abnormal``.
    """
    slow_bands = int(BANDS_HZ.searchsorted(rules.abnormal_below_hz[0 if scalp else 1]))
    peaks_db = highest_peaks(spectra.prominence, slow_bands)
    lacking = peaks_db.shape[2] - spikiness.shape[1]
    spikiness = np.pad(spikiness, ((0, 0), (lacking // 2, lacking - lacking // 2)), mode="edge")
    spiky = ramp(spikiness, rules.patterned_spikiness, most=2)
    return np.maximum(ramp(peaks_db, rules.patterned_db, most=2), spiky)


@kernel
def highest_peaks(prominence: NDArray[np.float32], slow_bands: int) -> NDArray[np.float32]:
    """Return the highest mean prominence over five seconds, in any band and in those below alpha.

    The result is (2, rows, seconds).
    """
    rows, seconds, bands = prominence.shape
    tops, means = np.empty((2, rows, seconds), np.int32), np.empty(bands, np.float32)
    bits = means.view(np.int32)  # Those of positive numbers sort as they do, and vectorise.
    for row in range(rows):
        for second in range(seconds):
            first = max(min(second - _REACH_S, seconds - 2 * _REACH_S - 1), 0)
            around = prominence[row, first:]
            for band in range(bands):
                total = np.float32(0)
                for n in range(2 * _REACH_S + 1):
                    total += around[n, band]
                means[band] = total * np.float32(1 / (2 * _REACH_S + 1))
            best = slow = np.int32(0)
            for band in range(bands):
                best = max(best, bits[band])
            for band in range(min(slow_bands, bands)):
                slow = max(slow, bits[band])
            tops[0, row, second], tops[1, row, second] = best, slow
    return tops.view(np.float32)
