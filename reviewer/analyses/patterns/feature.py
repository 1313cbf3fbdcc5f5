"""The pass over the whole study that finds the patterns, tile by tile."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reviewer.analyses.sites import Ends, ends_of, sites_of
from reviewer.anatomy import contacts_of, electrode_of, neighbours
from reviewer.engine import Output, Preparation, Stage, Tile, TileFeature, Tiling
from reviewer.engine.entries import MASK_ARTEFACTS, Inputs, StudyAnalysis, Timeline
from reviewer.errors import ReviewerError
from reviewer.methods import patterns
from reviewer.recording import Kind, ten_twenty
from reviewer.settings import Settings, Switch

COLUMNS = 5 + patterns.MOST_CHANNELS
"""The width of a found row: onset, end, whether it is periodic, side, frequency, and channels padded with -1."""
INTRACRANIAL = Switch(
    "patterns.intracranial", "Patterns on implants",
    "Search implanted contacts too. The ACNS's terms were made for the scalp, and normal cortex can meet them.",
    False,
)  # fmt: skip
SCALP_ONLY = (
    "the ACNS’s terms are for the scalp, so implanted contacts are searched only with patterns.intracranial"
)

_TILING = Tiling(600.0, before_s=20.0, after_s=20.0)
_CELL_S = 2.0


@dataclass(frozen=True)
class PatternFeature(TileFeature):
    """The search for periodic discharges and rhythmic delta. Its one value is 1 where the signal was searched."""

    version = 2
    stage = Stage.SPIKES

    scalp: tuple[bool, ...]
    searched: tuple[bool, ...]
    implants: tuple[str, ...]
    neighbours: tuple[tuple[int, int], ...]
    ends: Ends

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings) -> "PatternFeature":
        """Set up the search. It raises if only implanted contacts are recorded, and the settings leave those out."""
        contacts = contacts_of(inputs.channels)
        scalp = [row for row, channel in enumerate(inputs.channels) if channel.kind is Kind.SCALP]
        standard = ten_twenty.thinned([contacts[row][0].name for row in scalp if len(contacts[row]) == 1])
        on_head = [row for row in scalp if len(contacts[row]) > 1 or contacts[row][0].name in standard]
        implanted = {*range(len(contacts))} - {*scalp} if settings.of(INTRACRANIAL) else set()
        if inputs.channels and not scalp and not implanted:
            raise ReviewerError(SCALP_ONLY)
        pairs = [(on_head[a], on_head[b]) for a, b in neighbours([inputs.channels[row] for row in on_head])]
        return cls(
            Preparation(
                patterns.RATE_HZ,
                patterns.HIGH_PASS_HZ,
                _CELL_S,
                _CELL_S,
                mask_artefacts=settings.of(MASK_ARTEFACTS),
                tiling=_TILING,
            ),
            tuple(channel.kind is Kind.SCALP for channel in inputs.channels),
            tuple(row in on_head or row in implanted for row in range(len(contacts))),
            tuple(map(electrode_of, inputs.channels)),
            (*pairs, *(pair for pair in inputs.neighbours if pair[0] in implanted)),
            ends_of(inputs.channels),
        )

    def columns(self, channels: Sequence[str]) -> Sequence[str]:
        return ("searched",)

    def compute(self, tile: Tile) -> Output:
        stretches, searched = patterns.search(
            tile.samples,
            tile.usable,
            scalp=np.array(self.scalp),
            searched_channels=np.array(self.searched),
            groups=np.unique(self.implants, return_inverse=True)[1].astype(np.int64),
            neighbours=np.array(self.neighbours, np.int64).reshape(-1, 2),
            sites=sites_of(self.ends),
        )
        onsets_s = tile.onsets_s - tile.start_s
        first_s, stop_s = onsets_s[0], onsets_s[-1] + _CELL_S
        rows = [
            (
                tile.start_s + max(one.onset_s, first_s),
                tile.start_s + min(one.end_s, stop_s),
                one.is_periodic,
                one.side,
                one.frequency_hz,
                *(*one.channels, *[-1] * patterns.MOST_CHANNELS)[: patterns.MOST_CHANNELS],
            )
            for one in stretches
            if one.end_s > first_s and one.onset_s < stop_s
        ]
        values = np.where(searched.take((onsets_s + _CELL_S / 2).astype(int), mode="clip"), 1, np.nan)
        return Output(values.astype(np.float32)[:, None, None], np.array(rows, float).reshape(-1, COLUMNS))


TIMELINE = Timeline("patterns", "Patterns", title="Periodic discharges and rhythmic delta")
ANALYSIS = StudyAnalysis(
    name="patterns",
    title="Patterns",
    features=lambda inputs, settings: {"patterns": PatternFeature.of(inputs, settings)},
    timelines=(TIMELINE,),
    parameters=(INTRACRANIAL,),
)
