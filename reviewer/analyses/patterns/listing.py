"""The study's patterns, from what its tiles found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer import spans, wording
from reviewer.analyses.patterns.feature import COLUMNS, INTRACRANIAL, SCALP_ONLY
from reviewer.analyses.patterns.pattern import Pattern
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.state import StudyState
from reviewer.engine import Store
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.methods.patterns import CYCLES, SHORTEST_S, Side
from reviewer.recording import Kind
from reviewer.review import Event, Mark, Review, Verdict
from reviewer.review.events import is_pattern, is_same_finding
from reviewer.spans import Span

_TOUCHING_S, _NEGLIGIBLE_S = 0.01, 0.1
_SIDES = {Side.LEFT: "left", Side.RIGHT: "right"}
_PREFIXES = {Side.BOTH: "g", Side.UNKNOWN: ""}
_ICTAL_HZ, _ICTAL_S = 2.5, 10.0
"""By the ACNS's terms, discharges that are faster for so long are a seizure."""
_RATE_ERROR = 1.02
_WHY = f"a pattern needs {SHORTEST_S} s or more of usable EEG without a gap, away from the eyes"


@dataclass(frozen=True)
class Listing:
    """A study's patterns so far, and where they were and were not sought."""

    patterns: tuple[Pattern, ...]
    """The patterns in order of onset."""
    searched: Sequence[Span]
    unsearched: Sequence[Span]
    left_out: Sequence[Span]
    """The seizures and artefacts that took something from a pattern."""
    complete: bool
    remarks: tuple[str, ...] = ()
    """Sentences on what else was found or left out."""

    @property
    def failure(self) -> str:
        """Why the channels that were to be searched could not be, or else empty."""
        return (
            f"none of it could be searched for patterns: {_WHY}"
            if self.unsearched and not self.searched
            else ""
        )

    def notes(self) -> list[str]:
        """Return what a reader of these patterns must be told."""
        notes = list(self.remarks)
        if self.unsearched:
            notes.append(f"Not searched for patterns: {wording.stretches(self.unsearched)}; {_WHY}.")
        if self.left_out:
            notes.append(
                f"Patterns in seizures and marked artefact are left out: {wording.stretches(self.left_out)}."
            )
        if any(one.channels and not one.side for one in self.patterns):
            notes.append(
                "Where the two sides of the scalp cannot be compared, a pattern is given no side. "
                "It may be more widespread."
            )
        return notes


IMPLANTS_LEFT_OUT = f"Patterns were not sought inside the skull: {SCALP_ONLY}."


def list_patterns(state: StudyState) -> Listing:
    """Return the patterns so far that have no verdict, outside marked artefact and the listed seizures."""
    found, marks = _found(state, list_seizures(state).events), list(filter(is_pattern, state.review.marks))
    return state.keep("patterns", (found, marks), lambda: _without(found, marks))


def pattern_events(state: StudyState) -> list[Event]:
    """Return the marks of patterns, and the detected patterns that have no verdict, in order of onset."""
    patterns = list_patterns(state).patterns
    detected = state.keep("pattern events", patterns, lambda: [one.event for one in patterns])
    events: list[Event] = [*filter(is_pattern, state.review.marks), *detected]
    return sorted(events, key=lambda event: event.onset_s)


def _without(listing: Listing, marks: Sequence[Mark]) -> Listing:
    """Cut out of each pattern the marks that are about it. What is left must be long enough to be a pattern."""
    index, patterns = spans.Index([mark for mark in marks if mark.duration_s]), list[Pattern]()
    for one in listing.patterns:
        holes = [mark for mark in index.overlapping(one) if is_same_finding(mark, one.event)]
        patterns += [
            replace(one, onset_s=piece.onset_s, duration_s=piece.duration_s) if holes else one
            for piece in spans.subtract(one, holes)
            if not holes or piece.duration_s * one.frequency_hz >= CYCLES
        ]
    return replace(listing, patterns=tuple(sorted(patterns, key=lambda one: one.onset_s)))


def _found(state: StudyState, seizures: Sequence[Event]) -> Listing:
    if not state.analysis.suits("patterns"):
        return Listing((), (), (), (), complete=True, remarks=(IMPLANTS_LEFT_OUT,))
    inputs, store = state.inputs, state.analysis.store("patterns")
    left_out = state.review.not_interictal(seizures)
    given = (left_out, inputs.recording.duration_s, inputs.recording.procedures.hyperventilation)
    listing = store.derive("listing", lambda: _listing(inputs, store, left_out), given=given)
    if any(c.kind is Kind.INTRACRANIAL for c in inputs.channels) and not state.settings.of(INTRACRANIAL):
        return replace(listing, remarks=(*listing.remarks, IMPLANTS_LEFT_OUT))
    return listing


def select_patterns(state: StudyState) -> tuple[Listing, list[str]]:
    """Return a finished study's patterns for export, with warnings, or raise if nothing could be searched.

    Of the seizures only the accepted are left out, because a detector's unreviewed event is often the pattern
    itself. So this needs no detector.
    """
    rejected = [mark for mark in state.review.marks if is_pattern(mark) and mark.verdict is Verdict.REJECTED]
    listing = _without(_found(state, state.review.accepted_seizures), rejected)
    if listing.failure:
        raise ReviewerError(f"{state.recording.name}: {listing.failure}.")
    return listing, [*listing.notes(), *state.analysis.omissions()]


def marked_patterns(review: Review) -> list[Mark]:
    return [mark for mark in review.marks if is_pattern(mark) and mark.verdict is not Verdict.REJECTED]


def _listing(inputs: Inputs, store: Store, left_out: tuple[Span, ...]) -> Listing:
    # Hyperventilation slows a normal EEG on both sides, so during it only a pattern with a side is listed.
    index, breathing = spans.Index(left_out), spans.Index(inputs.recording.procedures.hyperventilation)
    cutting: set[Span] = set()
    patterns: list[Pattern] = []
    for one in store.derive("joined", lambda: _joined(store, inputs.names)):
        holes = [*index.overlapping(one), *(() if one.side else breathing.overlapping(one))]
        cutting.update(holes)
        patterns += [
            replace(one, onset_s=round(piece.onset_s, 2), duration_s=round(piece.duration_s, 2))
            for piece in spans.subtract(one, sorted(holes, key=lambda hole: hole.onset_s))
            if not holes or piece.duration_s * one.frequency_hz >= CYCLES
        ]
    patterns.sort(key=lambda one: one.onset_s)
    remarks = []
    if ictal := list(filter(_is_ictal, patterns)):
        remarks.append(
            f"Discharges faster than {_ICTAL_HZ:g} Hz go on for {_ICTAL_S:g} s or more, which by the ACNS’s terms is "
            f"a seizure and no periodic pattern: {wording.stretches(ictal)}."
        )
    if slowed := [span for span in inputs.recording.procedures.hyperventilation if span in cutting]:
        remarks.append(f"The slowing of hyperventilation is left out: {wording.stretches(slowed)}.")
    rows = np.isfinite(store.table().values[:, 0])
    searched = spans.union(store.segments.onsets_s[rows], store.segments.ends_s[rows])
    missed = (piece for run in inputs.recording.runs for piece in spans.subtract(run, searched))
    return Listing(
        tuple(one for one in patterns if not _is_ictal(one)),
        searched,
        [piece for piece in missed if piece.duration_s > _NEGLIGIBLE_S],
        [span for span in left_out if span in cutting],
        complete=bool(store.done.all()) or not inputs.channels,
        remarks=tuple(remarks),
    )


def _is_ictal(one: Pattern) -> bool:
    is_fast = one.frequency_hz > _ICTAL_HZ * _RATE_ERROR
    return one.pattern.endswith("pd") and is_fast and one.duration_s >= _ICTAL_S


def _joined(store: Store, names: Sequence[str]) -> list[Pattern]:
    """Join stretches of one pattern and place that meet, as at a tile's border. The longer describes the whole."""
    patterns: list[Pattern] = []
    reaching: list[int] = []
    for one in sorted(
        (_pattern(row, names) for row in store.found(COLUMNS).tolist()), key=lambda p: p.onset_s
    ):
        reaching = [n for n in reaching if patterns[n].end_s + _TOUCHING_S >= one.onset_s]
        same = next((n for n in reaching if _is_same(patterns[n], one)), None)
        if same is None:
            reaching.append(len(patterns))
            patterns.append(one)
        else:
            earlier = patterns[same]
            patterns[same] = replace(
                max(earlier, one, key=lambda p: p.duration_s),
                onset_s=earlier.onset_s,
                duration_s=max(earlier.end_s, one.end_s) - earlier.onset_s,
            )
    return patterns


def _is_same(one: Pattern, other: Pattern) -> bool:
    is_placed = bool(one.side or not one.channels or set(one.channels) & set(other.channels))
    # A change of frequency matters to the reader, and one figure for both would hide it.
    is_as_fast = abs(one.frequency_hz - other.frequency_hz) < 0.5
    return one.name == other.name and is_placed and (is_as_fast or one.overlaps(other))


def _pattern(row: Sequence[float], names: Sequence[str]) -> Pattern:
    onset_s, end_s, is_periodic, number, frequency_hz, *leaders = row
    side = Side(int(number))
    return Pattern(
        onset_s,
        end_s - onset_s,
        _PREFIXES.get(side, "l") + ("pd" if is_periodic else "rda"),
        round(frequency_hz, 2),
        () if side is Side.BOTH else tuple(names[int(n)] for n in leaders if n >= 0),
        _SIDES.get(side, ""),
    )
