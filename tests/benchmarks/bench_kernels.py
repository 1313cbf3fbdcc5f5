"""Each kernel of the whole-study pass on one core, as a share of what that core can do.

A kernel that does little with each sample is set against the memory's bandwidth, and the others against the
rate of a single-precision matrix product. Only the operations that the method needs are counted, with a
multiply-add as two: not padding, comparisons or logarithms. Data that stay in the processor's cache, as they
do in the engine, can exceed the bandwidth. The signal is simulated, with 100 channels at 400 Hz.
"""

import math
import time
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

from reviewer.methods import bpsd, filters, lyapunov, nonlinear_energy, psi, quality, resampling
from reviewer.methods.screening import spectra
from reviewer.recording import open_recording
from reviewer.recording.formats import decoding
from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import measure

RATE_HZ, PIECE_S = 400, 50
FLOPS, BYTES = "Gflop/s", "GB/s"
SECTION_FLOPS = 9


def best_seconds(action, repeats=15):
    """Of this thread's processor time, which other programs disturb least."""
    timings = []
    for _ in range(repeats + 1):
        started = time.thread_time()
        action()
        timings.append(time.thread_time() - started)
    return min(timings[1:])


def machine():
    matrix, product = np.ones((2, 1536, 1536), np.float32)
    source, target = np.ones((2, 1 << 26), np.float32)
    return {
        FLOPS: 2 * len(matrix) ** 3 / best_seconds(lambda: np.matmul(matrix, matrix, out=product)),
        BYTES: 2 * source.nbytes / best_seconds(lambda: np.negative(source, out=target)),
    }


def prepared(samples, rate_hz, *band_hz):
    result = resampling.resample_whole(samples, RATE_HZ, rate_hz)
    filters.keep_band(result, rate_hz, *band_hz)
    return result


def reading(samples):
    piece = samples[:, : PIECE_S * RATE_HZ].copy()
    table = np.ones((PIECE_S, len(piece) * RATE_HZ), np.int16)
    columns, scales = np.arange(len(piece)) * RATE_HZ, np.ones((len(piece), 2), np.float32)
    decoded, edges = np.empty_like(piece), np.arange(PIECE_S + 1) * RATE_HZ
    moved = table.nbytes + decoded.nbytes
    yield "EDF decoding", BYTES, moved, lambda: decoding.decode(table, columns, RATE_HZ, scales, decoded, 0)
    yield "Flat and clipped masks", BYTES, piece.nbytes, lambda: quality.stuck_share(piece, edges)
    yield "Artefact masks", BYTES, piece.nbytes, lambda: quality.artefacts(piece, edges, RATE_HZ)

    outputs = range(PIECE_S * 100)
    inputs = samples[:, : len(resampling.input_range(outputs, RATE_HZ, 100))].copy()
    taps = np.count_nonzero(resampling._filter_bank(RATE_HZ, 100)[0])
    flops = 2 * taps * len(outputs) * len(inputs)
    yield "Resampling to 100 Hz", FLOPS, flops, lambda: resampling.resample(inputs, outputs, RATE_HZ, 100)


def seizure_search(samples):
    segment = prepared(samples, 100, 1)[:, :2000].copy()
    scratch = segment.copy()
    yield "IIR high-pass", FLOPS, SECTION_FLOPS * segment.size, lambda: filters.keep_band(scratch, 100, 1)

    channels, frequencies, windows = len(segment), 41, 9
    parts = psi._spectra(segment, 400)
    # For each pair, frequency and window: 8 for the total, 8 to leave it out, and 6 for the weighted slope.
    flops = 22 * math.comb(channels, 2) * frequencies * windows
    yield "PSI jackknife", FLOPS, flops, lambda: psi._slope_and_sd(parts, channels)
    flops += 2 * 2 * frequencies * 400 * windows * channels
    yield "PSI with its spectra", FLOPS, flops, lambda: psi.phase_slope(segment)

    traces = np.tile(prepared(samples[:4], spectra.RATE_HZ, spectra.HIGH_PASS_HZ), 15)
    # For each second: the taper, a real FFT at 2.5 N log2 N, the powers, and the bands with their flanks.
    flops = (256 + 2.5 * 256 * 8 + 3 * 96 + 2 * spectra._banks(200).size) * traces.size / spectra.RATE_HZ
    ring = np.c_[np.arange(len(traces)), np.roll(np.arange(len(traces)), 1)]
    yield "Screening spectra", FLOPS, flops, lambda: spectra.band_levels(traces, ring, 200)


def spike_search(samples):
    traces = np.tile(prepared(samples[:8], 250, 1), 6)
    band = traces.copy()
    yield "Spike band-pass", FLOPS, 3 * SECTION_FLOPS * band.size, lambda: filters.keep_band(band, 250, 5, 70)
    yield (
        "Spike energy",
        FLOPS,
        (3 + 2 * 9) * traces.size,
        lambda: nonlinear_energy.smoothed_energy(traces, 250),
    )


def points_ranked(trace, lag):
    """How many candidates the search for neighbours looks at, found by running its outer loop in Python."""
    rank, counts = lyapunov._rank, []

    def counting(coordinates, times, first, stop, around, scratch):
        counts.append(stop - first)
        here, heading, scale, *barred = around
        around = (*(tuple(map(np.float32, point)) for point in (here, heading)), np.float32(scale), *barred)
        return np.int32(rank(coordinates, times, int(first), int(stop), around, scratch))

    with mock.patch.multiple(lyapunov, _rank=counting, _replacement=lyapunov._replacement.py_func):
        lyapunov._follow.py_func(trace, lag, lyapunov.EVOLUTION_IN_LAGS * lag)
    return sum(counts)


def expensive_searches(samples):
    epoch = prepared(samples[::25], lyapunov.RATE_HZ, 0.1, 30)[:, -6000:].copy()
    lyapunov.classic_exponent(epoch)
    # For each candidate: 7 for the offset, 13 for each of two dot products, and 6 for the cones.
    flops = 39 * sum(points_ranked(trace, 4) for trace in epoch)
    yield "Lyapunov search", FLOPS, flops, lambda: lyapunov.classic_exponent(epoch)

    a, b = prepared(samples[:2], bpsd.RATE_HZ, 0.5)[:, -1280:].copy()
    points = len(a) - 2 * bpsd.EMBEDDING_SPAN
    # Four distances take 10 differences, 10 squares and 13 sums.
    yield "BPSD search", FLOPS, 33 / 4 * points**2, lambda: bpsd.nearest_neighbours(a, b, points)


path = measure.scratch_folder() / "minute.edf"
write_edf(Scenario(hours=1 / 60, channels=100, rate_hz=RATE_HZ), path)
recording = open_recording(path)
minute = recording.read(0, 60, [channel.name for channel in recording.channels if channel.kind.is_brain]).data
with threadpool_limits(1):
    limits = machine()
    print(f"  matrix product {limits[FLOPS] / 1e9:.0f} {FLOPS}, memory {limits[BYTES] / 1e9:.0f} {BYTES}")
    for kernels in (reading, seizure_search, spike_search, expensive_searches):
        for name, unit, work, action in kernels(minute):
            rate = work / best_seconds(action)
            limit = "the matrix product" if unit == FLOPS else "the bandwidth"
            print(f"  {name:23} {rate / 1e9:5.1f} {unit:7} {rate / limits[unit]:4.0%} of {limit}", flush=True)
