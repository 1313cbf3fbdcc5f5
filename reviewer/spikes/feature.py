"""The pass over the whole study that finds every candidate discharge."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.engine import Output, Preparation, Stage, Tile, TileFeature, Tiling
from reviewer.errors import ReviewerError
from reviewer.methods import mtr, nonlinear_energy
from reviewer.recording import Channel, Recording
from reviewer.spikes import candidates, conditioning, discharges, masking, packing
from reviewer.spikes.conditioning import RATE_HZ

JUDGED, UNSHARED = "value", "unshared"
"""A cell's judged seconds, and those of them that are in no later cell: a run's last two cells overlap."""

_CONTEXT_S = float(nonlinear_energy.REACH_S + nonlinear_energy.BLOCK_S)
_TILING = Tiling(300.0, before_s=_CONTEXT_S, after_s=_CONTEXT_S)
_CELLS_S = ((4 * 3600.0, 30.0), (600.0, 10.0), (0.0, 1.0))
"""The cell for a study of at least each length."""
_MOST_UNJUDGED = 0.01
_SHORTEST_S = 2.0
_CHANNELS_AT_ONCE = 8


@dataclass(frozen=True)
class SpikeFeature(TileFeature):
    version = 2
    stage = Stage.SPIKES
    layers = (JUDGED, UNSHARED)

    @classmethod
    def of(cls, recording: Recording, channels: Sequence[Channel], *, mask_artefacts: bool) -> "SpikeFeature":
        conditioning.require_channels(recording, channels)
        runs_s = np.array([run.duration_s for run in recording.runs])
        if runs_s.max() < _SHORTEST_S:
            raise ReviewerError(
                f"{recording.name}: spikes need {_SHORTEST_S:g} s without a gap, but there is {runs_s.max():g} s."
            )
        # A run that is shorter than a cell is not analysed, so a study of brief pieces gets small cells.
        fitting_s = [
            cell_s
            for least_s, cell_s in _CELLS_S
            if runs_s.sum() >= least_s and runs_s[runs_s < cell_s].sum() <= _MOST_UNJUDGED * runs_s.sum()
        ]
        cell_s = max(fitting_s, default=1.0)
        return cls(
            Preparation(
                RATE_HZ,
                conditioning.HIGH_PASS_HZ,
                cell_s,
                cell_s,
                notches_hz=conditioning.NOTCHES_HZ,
                mask_artefacts=mask_artefacts,
                tiling=_TILING,
            )
        )

    def compute(self, tile: Tile) -> Output:
        spikes, judged = self._spikes(tile)
        length = round(self.preparation.segment_s * RATE_HZ)
        firsts = np.rint((tile.onsets_s - tile.start_s) * RATE_HZ).astype(np.int64)
        # The context is longer than a cell, so this is out of reach unless the run does end with it.
        last = tile.samples.shape[1] - length
        unshared = np.where(firsts < last, np.minimum(firsts + length, last), firsts + length)

        values = np.stack([_seconds(judged, firsts, stops) for stops in (firsts + length, unshared)], axis=1)
        values[np.repeat(values[:, :1] == 0, 2, axis=1)] = np.nan
        return Output(values.astype(np.float32), _rows(tile, spikes, range(firsts[0], unshared[-1])))

    def _spikes(self, tile: Tile) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
        """(spikes, 4) in order of time, which is in samples, and the (channels, seconds) that were judged."""
        judged = masking.judgeable(tile.samples, tile.usable, mask_muscle=self.preparation.mask_artefacts)
        found = []
        for first in range(0, len(judged), _CHANNELS_AT_ONCE):
            rows = slice(first, first + _CHANNELS_AT_ONCE)
            spikes, judged[rows] = candidates.find(tile.samples[rows], judged[rows])
            spikes[:, packing.CHANNEL] += first
            found.append(spikes)
        spikes = np.concatenate(found)
        return spikes[np.argsort(spikes[:, packing.TIME], kind="stable")], judged


def _seconds(
    judged: NDArray[np.bool_], firsts: NDArray[np.int64], stops: NDArray[np.int64]
) -> NDArray[np.float64]:
    """(cells, channels): the judged seconds between these samples."""
    edges = np.arange(judged.shape[1] + 1)[:, None] * RATE_HZ
    overlaps = np.diff(np.clip(edges, firsts, stops), axis=0)
    return np.asarray(overlaps.T / RATE_HZ @ judged.T)


def _rows(tile: Tile, spikes: NDArray[np.float64], own: range) -> NDArray[np.float64]:
    """The discharges whose leader peaks in the tile's own samples."""
    places = spikes[:, packing.TIME]
    leaders, heads = discharges.gather(places / RATE_HZ, spikes[:, packing.STRENGTH].copy())
    is_own = (places >= own.start) & (places < own.stop)
    heads, kept = heads[is_own[heads]], np.flatnonzero(is_own[leaders])
    kept = kept[np.lexsort((kept != leaders[kept], leaders[kept]))]

    columns = np.rint(places[heads]).astype(np.int64)[:, None] + mtr.offsets(RATE_HZ)
    shapes = tile.samples[spikes[heads, packing.CHANNEL].astype(np.int64)[:, None], columns]
    rows = spikes[kept]
    rows[:, packing.TIME] = tile.start_s + rows[:, packing.TIME] / RATE_HZ
    curves = mtr.curves(mtr.levelled(shapes, RATE_HZ), RATE_HZ)
    return packing.pack(rows, np.flatnonzero(kept == leaders[kept]), curves)
