"""The combined detector's own feature: candidate stretches, found tile by tile and put into words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.analyses.seizures.detector import LEADING_CHANNELS
from reviewer.analyses.seizures.leading import first_to_change
from reviewer.analyses.sites import Ends, ends_of, sites_of
from reviewer.engine import Output, Preparation, Store, Tile, TileFeature, Tiling
from reviewer.engine.entries import MASK_ARTEFACTS, Inputs
from reviewer.methods import screening
from reviewer.recording import Channel, Kind
from reviewer.settings import Settings
from reviewer.spans import Span

_TILING = Tiling(600.0, before_s=180.0, after_s=60.0)
_CELL_S, _CLIP_CELL_S, _CLIP_S = 10.0, 2.0, 600.0
_FACTS = 7
"""How many numbers begin a found row: onset, end, score, pattern, two frequencies and whether it is generalised.

The channels of the evidence follow, and then those that change first, each padded with -1.
"""
_WIDTH = _FACTS + 2 * LEADING_CHANNELS
_LEAST_SCORE_TO_TIME = 0.5
_PATTERNS = {
    screening.IctalPattern.RHYTHM: "rhythm",
    screening.IctalPattern.FAST_ONSET: "fast activity",
    screening.IctalPattern.DISCHARGES: "sustained discharges",
}


@dataclass(frozen=True)
class Candidate(Span):
    """A stretch that may be a seizure, with its score and its evidence in words."""

    score: float
    channels: tuple[str, ...]
    """The channels that lead or, if the candidate is generalised, those in which it is largest."""
    evidence: str
    spike_wave: bool = False
    generalised: bool = False
    rhythm_hz: float | None = None
    """The frequency at its onset, if it is a rhythm inside the skull."""
    leading: tuple[str, ...] = ()
    """The contacts that change first, if it is inside the skull and a change is plain."""


@dataclass(frozen=True)
class Screen(TileFeature):
    """The search for evolving rhythms, spike-wave and sustained discharges.

    Within each tile it subtracts ``neighbours`` that are referential and usable, so its fields and the samples
    decide what is derived.
    """

    version = screening.VERSION
    layers = ("strength", "size", "patterned", "abnormal")
    shares_work = True

    scalp: tuple[bool, ...]
    neighbours: tuple[tuple[int, int], ...]
    bandwidth_hz: float
    ends: Ends
    rules: screening.Rules

    @classmethod
    def of(cls, inputs: Inputs, settings: Settings) -> "Screen":
        cell_s = _CLIP_CELL_S if inputs.recording.duration_s < _CLIP_S else _CELL_S
        return cls(
            Preparation(
                screening.RATE_HZ,
                screening.HIGH_PASS_HZ,
                cell_s,
                cell_s,
                mask_artefacts=settings.of(MASK_ARTEFACTS),
                tiling=_TILING,
            ),
            tuple(channel.kind is Kind.SCALP for channel in inputs.channels),
            inputs.neighbours,
            min((channel.rate_hz for channel in inputs.channels), default=0.0) / 2,
            ends_of(inputs.channels),
            screening.RULES,
        )

    def compute(self, tile: Tile) -> Output:
        values = np.full((len(tile.onsets_s), len(self.layers), len(self.scalp)), np.nan, np.float32)
        if tile.samples.shape[1] < screening.SHORTEST_S * screening.RATE_HZ:
            return Output(values)
        result = screening.screen(
            tile.samples,
            tile.usable,
            scalp=np.array(self.scalp),
            neighbours=np.array(self.neighbours, np.int64).reshape(-1, 2),
            bandwidth_hz=self.bandwidth_hz,
            sites=sites_of(self.ends),
            is_start=bool(tile.onsets_s[0] - tile.start_s < 1),
            rules=self.rules,
        )
        cell_s, onsets_s = self.preparation.segment_s, tile.onsets_s - tile.start_s
        seconds = np.rint(onsets_s).astype(int)[:, None] + np.arange(round(cell_s))
        for number, layer in enumerate(self.layers):
            cells = getattr(result, layer).take(seconds, axis=1, mode="clip")
            with np.errstate(invalid="ignore"):
                values[:, number] = (np.nansum(cells, axis=2) / np.isfinite(cells).sum(axis=2)).T
        # Both tiles keep a candidate that crosses their border, since they may disagree on its onset.
        rows = [
            (
                tile.start_s + c.onset_s,
                tile.start_s + min(c.end_s, tile.samples.shape[1] / screening.RATE_HZ),
                c.score,
                c.pattern,
                c.start_hz,
                c.end_hz,
                c.generalised,
                *_padded(c.channels),
                *_padded(self._leading(tile, c)),
            )
            for c in result.episodes
            if c.end_s > onsets_s[0] and c.onset_s < onsets_s[-1] + cell_s
        ]
        return Output(values, np.array(rows, float).reshape(-1, _WIDTH))

    def _leading(self, tile: Tile, episode: screening.Episode) -> list[int]:
        if episode.generalised or episode.score < _LEAST_SCORE_TO_TIME or self.scalp[episode.channels[0]]:
            return []
        return first_to_change(tile, episode.onset_s, self.scalp, self.ends)


def _padded(rows: Sequence[int]) -> list[int]:
    return [*rows, *[-1] * LEADING_CHANNELS][:LEADING_CHANNELS]


def candidates_in(store: Store, channels: Sequence[Channel], rules: screening.Rules) -> list[Candidate]:
    """Return the candidates that the screening found, in order of time. What two tiles both saw is one candidate."""
    candidates: list[Candidate] = []
    for row in sorted(store.found(_WIDTH).tolist()):
        candidate = _candidate(row, channels, rules)
        if candidates and candidates[-1].overlaps(candidate):
            earlier = candidates.pop()
            stronger = max(earlier, candidate, key=lambda one: one.score)
            candidate = replace(
                stronger if candidate.onset_s - earlier.onset_s < rules.gap_s else earlier,
                onset_s=earlier.onset_s,
                duration_s=max(earlier.end_s, candidate.end_s) - earlier.onset_s,
                score=stronger.score,
            )
        candidates.append(candidate)
    return candidates


def _candidate(row: Sequence[float], analysed: Sequence[Channel], rules: screening.Rules) -> Candidate:
    onset_s, end_s, score, number, start_hz, end_hz, generalised, *leaders = row
    pattern = screening.IctalPattern(int(number))
    channels, leading = (
        tuple(analysed[int(n)].name for n in own if n >= 0)
        for own in (leaders[:LEADING_CHANNELS], leaders[LEADING_CHANNELS:])
    )
    is_rhythm = pattern in (screening.IctalPattern.RHYTHM, screening.IctalPattern.FAST_ONSET)
    words = _words(pattern, start_hz, end_hz, rules)
    evidence = (
        f"Generalised {words}"
        if generalised
        else f"{words[0].upper()}{words[1:]} on {', '.join(channels[:3])}"
    )
    if leading and leading[0] not in channels[:3]:
        evidence += f", led by {leading[0]}"
    return Candidate(
        onset_s,
        end_s - onset_s,
        score,
        channels,
        evidence,
        spike_wave=pattern is screening.IctalPattern.SPIKE_WAVE,
        generalised=bool(generalised),
        rhythm_hz=start_hz if is_rhythm and analysed[int(leaders[0])].kind is Kind.INTRACRANIAL else None,
        leading=leading,
    )


def _words(pattern: screening.IctalPattern, start_hz: float, end_hz: float, rules: screening.Rules) -> str:
    start, end = (f"{round(hz * 2) / 2 if hz < 5 else round(hz):g}" for hz in (start_hz, end_hz))
    if pattern is screening.IctalPattern.SPIKE_WAVE:
        return f"spike-wave at {start} Hz"
    if start == end or max(start_hz, end_hz) <= rules.same_frequency * min(start_hz, end_hz):
        return f"{_PATTERNS[pattern]} near {start} Hz"
    return f"{_PATTERNS[pattern]} {'slowing' if start_hz > end_hz else 'quickening'} from {start} to {end} Hz"
