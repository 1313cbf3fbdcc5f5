"""The pass over the whole study that finds every candidate discharge."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes import discharges, epileptiform, grading, masking, packing, preprocessing
from reviewer.analyses.spikes.parameters import LIKELY, PARAMETERS, USUAL, Method, P, Search
from reviewer.engine import Output, Preparation, Stage, Tile, TileFeature, Tiling
from reviewer.engine.entries import MASK_ARTEFACTS, StudyAnalysis, Timeline
from reviewer.errors import ReviewerError
from reviewer.methods import filters, mtr, nonlinear_energy
from reviewer.recording import Channel, Recording
from reviewer.signals.referencing import Referencing

ANALYSED, UNSHARED = "value", "unshared"
"""The layers: a cell's analysed seconds, and those of them that are in no later cell. A run's last two overlap."""

_CONTEXT_S = float(nonlinear_energy.REACH_S + nonlinear_energy.BLOCK_S)
_TILING = Tiling(300.0, before_s=_CONTEXT_S, after_s=_CONTEXT_S)
_CELLS_S = ((4 * 3600.0, 30.0), (600.0, 10.0), (0.0, 1.0))
"""Pairs of a study's least length and the length of its cells."""
_MOST_UNANALYSED = 0.01
_SHORTEST_S = 2.0
_CHANNELS_AT_ONCE = 8
_BAND_HZ = (5.0, 70.0)
_PEAK_S = (-0.032, 0.024)
"""Where the voltage may peak, relative to the energy's peak, which the causal band-pass delays."""
_FIELD_SHARE = 0.05
"""With this share of the leader's energy, a channel is in its field."""


@dataclass(frozen=True)
class SpikeFeature(TileFeature):
    """The search for discharges, down to the lowest threshold that the slider offers.

    Scalp waveforms are taken against the average of the channels that ``electrodes`` names as averaged.
    """

    version = 4
    stage = Stage.SPIKES
    layers = (ANALYSED, UNSHARED)

    search: Search
    electrodes: grading.Electrodes

    @classmethod
    def of(
        cls,
        recording: Recording,
        channels: Sequence[Channel],
        *,
        mask_artefacts: bool,
        search: Search = USUAL.search,
    ) -> "SpikeFeature":
        """Set up the search. It raises if the channels are too slow or the recording is too short."""
        preprocessing.require_channels(recording, channels)
        runs_s = np.array([run.duration_s for run in recording.runs])
        if runs_s.max() < _SHORTEST_S:
            raise ReviewerError(
                f"{recording.name}: spikes need {_SHORTEST_S:g} s without a gap, but there is {runs_s.max():g} s."
            )
        # A run that is shorter than a cell is not analysed, so a study of brief pieces gets small cells.
        fitting_s = [
            cell_s
            for least_s, cell_s in _CELLS_S
            if runs_s.sum() >= least_s and runs_s[runs_s < cell_s].sum() <= _MOST_UNANALYSED * runs_s.sum()
        ]
        cell_s = max(fitting_s, default=1.0)
        return cls(
            Preparation(
                search.rate_hz,
                preprocessing.HIGH_PASS_HZ,
                cell_s,
                cell_s,
                notches_hz=preprocessing.NOTCHES_HZ,
                mask_artefacts=mask_artefacts,
                tiling=_TILING,
                derivations=Referencing.throughout(recording, channels, search.montage).derivations,
            ),
            search,
            grading.Electrodes.of(channels),
        )

    def compute(self, tile: Tile) -> Output:
        preprocessing.remove_stray_hum(tile.samples, self.search.rate_hz)
        spikes, analysed = self._spikes(tile)
        rate_hz = self.search.rate_hz
        length = round(self.preparation.segment_s * rate_hz)
        firsts = np.rint((tile.onsets_s - tile.start_s) * rate_hz).astype(np.int64)
        # The context is longer than a cell, so this is out of reach unless the run does end with it.
        last = tile.samples.shape[1] - length
        unshared = np.where(firsts < last, np.minimum(firsts + length, last), firsts + length)

        values = np.stack(
            [_analysed_seconds(analysed, firsts, stops, rate_hz) for stops in (firsts + length, unshared)],
            axis=1,
        )
        values[np.repeat(values[:, :1] == 0, 2, axis=1)] = np.nan
        return Output(values.astype(np.float32), self._rows(tile, spikes, range(firsts[0], unshared[-1])))

    def _spikes(self, tile: Tile) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """Return the (spikes, 4) in order of time, in samples, and which (channels, seconds) were analysed."""
        analysed = masking.analysable(
            tile.samples, tile.usable, self.search.rate_hz, mask_muscle=self.preparation.mask_artefacts
        )
        found = []
        for first in range(0, len(analysed), _CHANNELS_AT_ONCE):
            rows = slice(first, first + _CHANNELS_AT_ONCE)
            spikes, analysed[rows] = _channel_spikes(tile.samples[rows], analysed[rows], self.search)
            spikes[:, packing.CHANNEL] += first
            found.append(spikes)
        spikes = np.concatenate(found)
        return spikes[np.argsort(spikes[:, packing.TIME], kind="stable")], analysed

    def _gathered(self, spikes: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return each spike's leader and each discharge's, and cap the strengths of the spikes that may not lead.

        Between a dense cap's standard sites, a spike only joins a discharge. It neither raises one nor makes it
        stronger, so that more electrodes bring no more false findings.
        """
        strengths = spikes[:, packing.STRENGTH]
        joins = self.electrodes.in_between[spikes[:, packing.CHANNEL].astype(np.intp)]
        leaders, heads = discharges.gather(
            spikes[:, packing.TIME] / self.search.rate_hz, np.where(joins, 0, strengths)
        )
        strengths[joins] = np.minimum(strengths, strengths[leaders])[joins]
        return leaders, heads[~joins[heads]]

    def _rows(self, tile: Tile, spikes: NDArray[np.float64], own: range) -> NDArray[np.float64]:
        """Return the packed rows of the discharges whose leader peaks in the tile's ``own`` samples."""
        places, rate_hz = spikes[:, packing.TIME], self.search.rate_hz
        leaders = heads = np.arange(len(spikes))
        if self.search.gather:
            leaders, heads = self._gathered(spikes)
        is_own = (places >= own.start) & (places < own.stop)
        is_own &= np.isin(np.arange(len(spikes)), heads)
        heads = heads[is_own[heads]]
        strengths = spikes[:, packing.STRENGTH]
        in_field = strengths >= _FIELD_SHARE * strengths[leaders]
        involved = np.bincount(leaders[in_field], minlength=len(spikes))[heads]
        facts, peaks = grading.grade(
            tile.samples, tile.usable, self.electrodes, spikes[heads], involved, rate_hz
        )
        if self.search.gather:
            scores = epileptiform.scores(epileptiform.from_bytes(facts["grades"]), facts["place"])
            joined = discharges.bursts(
                peaks / rate_hz, spikes[heads, packing.STRENGTH], scores, facts["place"]
            )
            renamed = np.arange(len(spikes))
            renamed[heads] = heads[joined]
            leaders, stays = renamed[leaders], joined == np.arange(len(heads))
            heads, facts, peaks = heads[stays], facts[stays], peaks[stays]
        else:
            facts["channel"], peaks = spikes[heads, packing.CHANNEL], np.rint(places[heads]).astype(np.intp)
        kept = np.flatnonzero(is_own[leaders])
        kept = kept[np.lexsort((kept != leaders[kept], leaders[kept]))]

        facts["lag_ms"] = np.rint(1000 * (peaks - places[heads]) / rate_hz)
        columns = np.clip(peaks[:, None] + mtr.offsets(rate_hz), 0, tile.samples.shape[1] - 1)
        shapes = tile.samples[facts["channel"][:, None], columns]
        if (averaged := self.electrodes.averaged).any():
            shapes -= averaged[facts["channel"], None] * tile.samples[averaged].mean(axis=0)[columns]
        curves = mtr.curves(mtr.levelled(shapes, rate_hz) if self.search.level else shapes, rate_hz)
        facts["curve"] = np.rint(curves / packing.RADIUS_STEP).clip(0, 255)
        rows = spikes[kept]
        rows[:, packing.TIME] = tile.start_s + rows[:, packing.TIME] / rate_hz
        return packing.pack(rows, np.flatnonzero(kept == leaders[kept]), facts)


def _channel_spikes(
    traces: NDArray[np.float32], analysed: NDArray[np.bool_], search: Search
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Return each trace's spikes as (spikes, 4), and which (rows, seconds) had a baseline.

    ``traces`` is (rows, samples) and ``analysed`` is (rows, seconds). A spike is its peak in samples, its row, its
    signed amplitude and its strength.
    """
    band, rate_hz = traces.copy(), search.rate_hz
    steps = np.arange(*(round(time_s * rate_hz) for time_s in _PEAK_S))
    filters.keep_band(band, rate_hz, *_BAND_HZ)
    energy = nonlinear_energy.smoothed_energy(band, rate_hz)
    quiet = np.where(
        analysed, nonlinear_energy.baseline(energy, analysed, rate_hz, side_floor=search.side_floor), np.nan
    )
    length, offsets = traces.shape[1], mtr.offsets(rate_hz)
    peaks_of = nonlinear_energy.peaks_after_crossings if search.crossing_p else nonlinear_energy.peaks
    rows, at = np.divmod(peaks_of(energy, (search.crossing_p or P.least) * quiet, rate_hz), length)
    whole = (at + steps[0] + offsets[0] > 0) & (at + steps[-1] + offsets[-1] < length - 1)
    whole &= np.isfinite(quiet[rows, at // rate_hz])
    rows, at = rows[whole], at[whole]
    strengths = energy[rows, at] / quiet[rows, at // rate_hz]

    trace, at = traces.ravel(), rows * length + at  # Each waveform lies within its own row.
    sizes, columns = np.abs(mtr.levelled(trace[at[:, None] + offsets], rate_hz)), steps - offsets[0]
    # A slow wave's slope may be higher at the search's end than the spike is, but it doesn't turn there.
    turns = sizes[:, columns] >= np.maximum(sizes[:, columns - 1], sizes[:, columns + 1])
    largest = (sizes[:, columns] * (turns | ~turns.any(axis=1, keepdims=True))).argmax(axis=1)
    peaks = at + steps[largest]
    amplitudes = mtr.levelled(trace[peaks[:, None] + offsets], rate_hz)[:, -offsets[0]]
    places = peaks % length + _vertex(trace, peaks)
    return np.column_stack([places, rows, amplitudes, strengths]), np.isfinite(quiet)


def _vertex(trace: NDArray[np.float32], peaks: NDArray[np.int64]) -> NDArray[np.float32]:
    """Return how far beyond each sample a parabola peaks. Neighbouring contacts often lag by less than a sample."""
    before, after = trace[peaks - 1], trace[peaks + 1]
    bend = before + after - 2 * trace[peaks]
    return np.asarray(np.clip((before - after) / np.where(bend == 0, np.inf, 2 * bend), -0.49, 0.49))


def _analysed_seconds(
    analysed: NDArray[np.bool_], firsts: NDArray[np.int64], stops: NDArray[np.int64], rate_hz: int
) -> NDArray[np.float64]:
    """Return (cells, channels): how many seconds were analysed from each of ``firsts`` to its stop, in samples."""
    edges = np.arange(analysed.shape[1] + 1)[:, None] * rate_hz
    overlaps = np.diff(np.clip(edges, firsts, stops), axis=0)
    return np.asarray(overlaps.T / rate_hz @ analysed.T)


RATE_TIMELINE = Timeline("spikes", "Spikes a minute", title="Spike rate")
ANALYSIS = StudyAnalysis(
    name="spikes",
    title="Spikes",
    features=lambda inputs, settings: {
        "spikes": SpikeFeature.of(
            inputs.recording,
            inputs.channels,
            mask_artefacts=settings.of(MASK_ARTEFACTS),
            search=Method.of(settings).search,
        )
    },
    timelines=(RATE_TIMELINE,),
    parameters=PARAMETERS,
    sliders=(P, LIKELY),
)
