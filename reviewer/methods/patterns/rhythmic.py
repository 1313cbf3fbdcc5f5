"""Rhythmic delta: waves of 0.5 to 4 Hz, each like the one before it, with no pause between."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reviewer.methods.kernel import kernel
from reviewer.methods.masked import runs
from reviewer.methods.patterns.fields import Field, FoundPattern, ScalpSites
from reviewer.methods.patterns.periodic import CYCLES, LONG_S
from reviewer.methods.patterns.trains import RATE_HZ

BAND_HZ = (0.5, 4.0)
_PERIODS = np.unique(
    np.geomspace(RATE_HZ / BAND_HZ[1], RATE_HZ / BAND_HZ[0], 24).round().astype(int)
).tolist()
_PAIRS = CYCLES - 1
_LEAST_RHYTHM, _WEAKEST_PAIR, _FULL_SIZE = 0.5, 0.15, 0.45
_PLAIN_RHYTHM, _PLAIN_CYCLES = 0.66, 10
_TRACES = 3
_TOLERANCE = 1.03
_SPIKE_OVER_WAVE, _SPIKE_OVER_REST, _SPIKY_SHARE = 1.0, 4.5, 1 / 3


def find(head: ScalpSites, wide: NDArray[np.float32], usable: NDArray[np.bool_]) -> list[FoundPattern]:
    """Return the runs of rhythmic delta. ``wide`` is (derivations, samples), and ``usable`` (derivations, seconds)."""
    smooth: list[FoundPattern] = []
    spiky: list[FoundPattern] = []
    for period in _PERIODS:
        if wide.shape[1] >= CYCLES * period:
            for one in _rhythms(head, wide, usable, period):
                part = wide[:, round(one.onset_s * RATE_HZ) : round(one.end_s * RATE_HZ)]
                (spiky if _is_spiky(part, one.field, period) else smooth).append(one)
    # A burst of spike-and-wave also fits the neighbouring periods, where its spikes may not tell.
    return [one for one in smooth if not any(_is_mostly_in(one, other) for other in spiky)]


def _rhythms(
    head: ScalpSites, wide: NDArray[np.float32], usable: NDArray[np.bool_], period: int
) -> Iterator[FoundPattern]:
    needed = min(_TRACES if head.is_scalp else _TRACES - 1, int((~head.near_eyes).sum()))
    phases = 2 * np.pi * np.arange(period) / period
    turns, rhythm = _cycles(wide, usable, np.array([np.cos(phases), np.sin(phases)], np.float32))
    rhythm[head.near_eyes] = 0
    is_on = (rhythm >= _LEAST_RHYTHM).sum(axis=0) >= needed
    for first, stop in runs(is_on):
        scores, own = rhythm[:, first:stop].mean(axis=1), turns[:, first : stop + _PAIRS - 1]
        rows = np.argsort(-scores, kind="stable")[:needed]
        # The background on either side of a brief burst must not make up its six cycles.
        sizes = np.nansum(own[rows].real, axis=0)
        full = np.flatnonzero(sizes >= _FULL_SIZE * np.median(sizes))
        if len(full) < _PAIRS:
            continue
        own = own[:, full[0] : full[-1] + 1]
        with np.errstate(invalid="ignore"):
            turn = np.nansum(own, axis=1) / np.isfinite(own).sum(axis=1).astype(np.float32)
        field: Field = np.sqrt(np.maximum(turn.real, 0))
        frequency_hz = RATE_HZ / period * (1 + float(np.angle(turn[rows].sum())) / 2 / np.pi)
        is_delta = BAND_HZ[0] / _TOLERANCE <= frequency_hz <= BAND_HZ[1] * _TOLERANCE
        if is_delta and not head.is_artefact(field, int(rows[field[rows].argmax()])):
            onset_s, end_s = (int(first + cycle) * period / RATE_HZ for cycle in (full[0], full[-1] + 2))
            frequency_hz = min(max(frequency_hz, BAND_HZ[0]), BAND_HZ[1])
            score, cycles = float(scores[rows].mean()), full[-1] + 2 - full[0]
            # Deep sleep strings six waves together every few minutes, but hardly within the few seconds of a clip.
            is_plain = score >= _PLAIN_RHYTHM or cycles >= _PLAIN_CYCLES or wide.shape[1] <= LONG_S * RATE_HZ
            yield FoundPattern(onset_s, end_s, frequency_hz, field, score, bool(is_plain))


def _is_mostly_in(one: FoundPattern, other: FoundPattern) -> bool:
    return 2 * (min(one.end_s, other.end_s) - max(one.onset_s, other.onset_s)) > one.end_s - one.onset_s


def _is_spiky(traces: NDArray[np.float32], field: Field, period: int) -> bool:
    """Return whether each cycle has a spike or a burst. Spike-and-wave and chewing do, and have a delta rhythm too."""
    rows = np.flatnonzero(field >= np.nanmax(field) / 2)
    bends = np.abs(np.diff(traces[rows], 2, prepend=traces[rows, :1], append=traces[rows, -1:]))
    peaks = np.median(bends.reshape(len(rows), -1, period).max(axis=2), axis=1)
    is_spike = (peaks > _SPIKE_OVER_WAVE * field[rows]) & (
        peaks > _SPIKE_OVER_REST * np.median(bends, axis=1)
    )
    return bool(is_spike.mean() >= _SPIKY_SHARE)


@kernel
def _cycles(
    traces: NDArray[np.float32], usable: NDArray[np.bool_], waves: NDArray[np.float32]
) -> tuple[NDArray[np.complex64], NDArray[np.float32]]:
    """Cut the traces into cycles of ``waves``, a cosine and a sine, and fit those to each.

    Returns each cycle's fit times the conjugate of the one before, (traces, cycles - 1), NaN if masked; and for
    each six cycles the share of their power that carries on from one to the next, (traces, cycles - 5).
    Comparing neighbours lets the frequency wander, as that of real delta does.
    """
    period = waves.shape[1]
    count = traces.shape[1] // period
    turns = np.empty((len(traces), count - 1), np.complex64)
    rhythm, shares = np.zeros((len(traces), count - _PAIRS), np.float32), np.empty(count - 1, np.float32)
    cosine, sine = waves[0], waves[1]
    for row in range(len(traces)):
        before, power_before = 0j, 0.0
        for cycle in range(count):
            first = cycle * period
            part = traces[row, first : first + period]
            real = imaginary = squares = np.float32(0)
            for n in range(period):
                real += part[n] * cosine[n]
                imaginary -= part[n] * sine[n]
                squares += part[n] * part[n]
            fit, power = complex(real, imaginary) * (2**0.5 / period), float(squares) / period
            for second in range(first // RATE_HZ, (first + period - 1) // RATE_HZ + 1):
                if not usable[row, second]:
                    fit = complex(np.nan, np.nan)
            if cycle:
                turn = turns[row, cycle - 1] = fit * before.conjugate()
                shares[cycle - 1] = 2 * turn.real / (power + power_before)
            before, power_before = fit, power
        run = 0
        for pair in range(count - 1):
            run = run + 1 if shares[pair] >= _WEAKEST_PAIR else 0
            if run >= _PAIRS:
                rhythm[row, pair + 1 - _PAIRS] = shares[pair + 1 - _PAIRS : pair + 1].sum() / _PAIRS
    return turns, rhythm
