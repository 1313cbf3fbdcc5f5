"""The traces around a seizure's onset, or of a page that the reader chose."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from reviewer import spans, wording
from reviewer.analyses.contact_places import contact_places
from reviewer.analyses.state import StudyState
from reviewer.anatomy.contacts import region_of
from reviewer.anatomy.neighbours import neighbours
from reviewer.errors import ReviewerError
from reviewer.methods.filters import DisplayFilters, mains_frequency
from reviewer.recording import Channel, Kind, Page, Recording
from reviewer.review.report_form import PageFigure
from reviewer.signals import standard
from reviewer.signals.derivations import Derivation
from reviewer.signals.montage import Montage, apply_montage
from reviewer.spans import Span

_BEFORE_S, _LENGTH_S = 4.0, 12.0
_MOST_ROWS, _MOST_LEADING = 28, 12
_RING_MM = 3.5
_COURSE_ROWS, _LONGEST_COURSE_S = 4, 300.0


@dataclass(frozen=True)
class Trace:
    """One filtered trace of an excerpt."""

    channel: Channel
    page: Page
    """The samples, whose ``data`` are (samples,)."""
    leading: bool
    gain: float = 1.0
    place: str = ""
    """Where it lies in the brain, in few letters."""


@dataclass(frozen=True)
class Excerpt:
    """Some traces over a stretch of time, with a caption that says how they were made."""

    span: Span
    traces: tuple[Trace, ...]
    caption: str
    uv_per_row: float = 0.0
    """The reader's gain, negative where positive is up. With 0 it follows from the traces."""


def at_onset(
    state: StudyState,
    seizure: Span,
    leading: Sequence[str],
    also: Sequence[str] = (),
    named: Sequence[str] = (),
) -> Excerpt:
    """Return twelve seconds of traces around a seizure's onset.

    Every electrode that has a ``leading`` or a ``named`` contact is shown, and ``also`` as far as there is room.
    """
    recording = state.recording
    start_s = max(min(seizure.onset_s - _BEFORE_S, recording.duration_s - _LENGTH_S), 0.0)
    span = spans.between(start_s, min(start_s + _LENGTH_S, recording.duration_s))
    names = {channel.name for channel in recording.channels}
    wanted = (*leading[:_MOST_LEADING], *named[:_MOST_LEADING], *state.review.implant.onset_contacts)
    required = [
        *(name for name in wanted if name in names),
        *_one_on_each_electrode(recording, [*named, *leading]),
    ]
    required = list(dict.fromkeys(required))
    return _excerpt(state, span, leading, also, _MOST_ROWS, required)


def of_page(recording: Recording, figure: PageFigure) -> Excerpt:
    span = spans.between(
        max(figure.time_s, 0.0), min(figure.time_s + figure.duration_s, recording.duration_s)
    )
    wanted = Montage(figure.montage, tuple(Derivation(*row) for row in figure.rows))
    montage, lacking = wanted.fitted(recording.channels)
    if span.duration_s <= 0 or not montage.derivations:
        raise ReviewerError("The recording no longer has that time or those channels.")
    filters = DisplayFilters(*figure.filters_hz)
    derived = apply_montage(recording, montage.derivations)
    own = {name: (gain, replace(filters, low_hz=low, high_hz=high)) for name, gain, low, high in figure.own}
    pages = _read(derived, span, max(one.settling_s for one in (filters, *(f for _, f in own.values()))))
    traces, exceptions = [], defaultdict[str, list[str]](list)
    for channel, page in zip(derived.channels, pages, strict=True):
        gain, used = own.get(
            channel.name, (1.0, filters if channel.unit == "uV" else DisplayFilters(0, 0, 0))
        )
        traces.append(Trace(channel, _filtered(page, used, span.onset_s), False, gain))
        if used != filters:
            exceptions[_filter_words(used, [page])].append(channel.name)
    words = [
        _montage_words(figure.montage, lacking),
        f"{_filter_words(filters, pages)}. EEG is {'positive' if figure.uv_per_row < 0 else 'negative'} up.",
        *(f"{', '.join(names)}: {how}." for how, names in exceptions.items()),
    ]
    if any(trace.gain != 1 for trace in traces):
        words.append("A factor beside a name is that trace’s gain, relative to the scale.")
    return Excerpt(span, tuple(traces), " ".join([*words, *_remarks(traces)]), figure.uv_per_row)


def course(
    state: StudyState,
    seizure: Span,
    leading: Sequence[str],
    also: Sequence[str] = (),
    named: Sequence[str] = (),
) -> Excerpt | None:
    """Return a few channels through a seizure that outlasts its page, to show an onset that is marked too early."""
    if seizure.duration_s <= _LENGTH_S - _BEFORE_S:
        return None
    margin_s = max(_BEFORE_S, min(seizure.duration_s, _LONGEST_COURSE_S) / 10)
    end_s = min(seizure.end_s + margin_s, seizure.onset_s + _LONGEST_COURSE_S, state.recording.duration_s)
    span = spans.between(max(seizure.onset_s - margin_s, 0.0), end_s)
    required = _one_on_each_electrode(state.recording, [*named, *leading])[: 2 * _COURSE_ROWS]
    traces = _excerpt(state, span, leading, also, _COURSE_ROWS, required).traces
    whole = end_s >= seizure.end_s
    words = "The whole seizure" if whole else f"Its first {wording.duration(end_s - seizure.onset_s)}"
    return Excerpt(span, traces, f"{words}, compressed, on {wording.count(len(traces), 'channel')}")


def _one_on_each_electrode(recording: Recording, names: Sequence[str]) -> list[str]:
    """Return the first of these contacts on each grid, strip or shaft, and on each side of the scalp."""
    channels, first = {channel.name: channel for channel in recording.channels}, dict[str, str]()
    for name in names:
        if name in channels:
            first.setdefault(region_of(channels[name]) or name, name)
    return list(first.values())


def _excerpt(
    state: StudyState,
    span: Span,
    leading: Sequence[str],
    also: Sequence[str],
    most: int,
    required: Sequence[str] = (),
) -> Excerpt:
    """Return the traces nearest to the ``leading`` channels and to ``also``. Each of ``required`` gets one."""
    if span.onset_s >= span.end_s:
        raise ReviewerError("The event lies outside the recording.")
    recording = state.recording
    everything, montage_words = _montage(state)
    held = {name for row in everything for name in (row.channel, row.reference)}
    added = [Derivation(name) for name in dict.fromkeys(required) if name not in held]
    everything = (*everything, *added)
    wanted = list(dict.fromkeys([*leading[:3], *also, *leading, *required]))
    shown = _nearest(recording, everything, wanted, most, required, _millimetres_from(state, wanted[:3]))
    derived = apply_montage(recording, shown)
    pages = _read(derived, span, DisplayFilters(notch_hz=50.0).settling_s)
    hums_hz = [hz for page in pages if (hz := mains_frequency(page.data, page.rate_hz))]
    notch_hz = median_low(hums_hz) if len(hums_hz) > len(pages) / 4 else 0.0
    implanted = any(channel.kind is Kind.INTRACRANIAL for channel in recording.channels)
    filters, traces = replace(DisplayFilters.usual(implanted=implanted), notch_hz=notch_hz), []
    places = contact_places(state)
    for channel, derivation, page in zip(derived.channels, shown, pages, strict=True):
        row = _filtered(page, filters, span.onset_s)
        ends = [name for name in (derivation.channel, derivation.reference) if name]
        # A shared reference says nothing of where the trace lies.
        is_pair = sum(row.reference == derivation.reference for row in everything) == 1
        place = places.of_trace(ends if is_pair and ends[-1] in places.by_channel else ends[:1]).brief
        traces.append(Trace(channel, row, bool(set(ends) & set(leading)), place=place))

    words = [montage_words, f"{_filter_words(filters, pages)}. EEG is negative up."]
    if added:
        words.append(f"Added as recorded: {', '.join(row.name for row in added)}.")
    marked = [name for name in state.review.implant.onset_contacts if name in required]
    if len(shown) < len(everything):
        which = (
            "the leading ones, the maps’ highest, and their neighbours"
            if any(t.leading for t in traces)
            else "the first"
        )
        which = f"the marked onset contacts, {which}" if marked else which
        words.append(f"Only {len(shown)} of {len(everything)} channels are shown: {which}.")
    if any(trace.leading for trace in traces):
        words.append("Leading channels have bold names.")
    if marked:
        words.append(f"Marked onset contacts: {', '.join(marked)}.")
    return Excerpt(span, tuple(traces), " ".join([*words, *_remarks(traces)]))


def _read(derived: Recording, span: Span, before_s: float) -> list[Page]:
    return [derived.read(max(span.onset_s - before_s, 0), span.end_s, [c.name]) for c in derived.channels]


def _filtered(page: Page, filters: DisplayFilters, start_s: float) -> Page:
    filters.apply(page.data, page.rate_hz)
    skip = max(round((start_s - page.start_s) * page.rate_hz), 0)
    data = page.data[0, skip:]
    if not filters.low_hz and np.isfinite(data).any():  # Or an offset would carry it into another's row.
        data = data - np.nanmedian(data)
    return Page(data, page.rate_hz, page.start_s + skip / page.rate_hz)


def _filter_words(filters: DisplayFilters, pages: Sequence[Page]) -> str:
    return filters.words(max(page.rate_hz for page in pages))


def _remarks(traces: Sequence[Trace]) -> list[str]:
    words = []
    if not all(trace.channel.kind.is_brain for trace in traces):
        words.append("Signals that are not EEG are upright, at their own gain.")
    if not all(np.isfinite(trace.page.data).all() for trace in traces):
        words.append("Where a trace is blank, nothing was recorded.")
    return words


def _montage(state: StudyState) -> tuple[tuple[Derivation, ...], str]:
    recording = state.recording
    name = str(state.viewing.view.get("montage", standard.usual(recording.channels)))
    if name in standard.STANDARD:
        montage, lacking = standard.standard_montage(
            name,
            recording.channels,
            reference=str(state.viewing.view.get("reference", "")),
            shapes=state.review.implant.shapes,
            places=contact_places(state).by_channel,
        )
        if montage.derivations:
            return montage.derivations, _montage_words(name.lower(), lacking)
    recorded = tuple(Derivation(channel.name) for channel in recording.channels)
    return recorded, f"Montage: as recorded, since “{name}” is not a standard one that fits these channels."


def _montage_words(name: str, lacking: Sequence[str]) -> str:
    return f"Montage: {name}, without {wording.listing(lacking)}." if lacking else f"Montage: {name}."


def _millimetres_from(state: StudyState, names: Sequence[str]) -> dict[str, float]:
    """Return each channel's distance from the nearest of these, as far as their positions are known."""
    positions = state.implant.positions or state.recording.positions
    given = {name.casefold(): point for name, point in positions.points_mm.items()} if positions else {}
    channels = [channel.name for channel in state.recording.channels if channel.kind is Kind.INTRACRANIAL]
    points = {name: given[name.casefold()] for name in channels if name.casefold() in given}
    origins = [points[name] for name in names if name in points]
    return {name: min(math.dist(point, one) for one in origins) for name, point in points.items() if origins}


def _nearest(
    recording: Recording,
    rows: Sequence[Derivation],
    leading: Sequence[str],
    most: int,
    required: Sequence[str],
    away_mm: Mapping[str, float],
) -> list[Derivation]:
    """Choose the rows that fit a page: the leading ones, an ECG, and then ever wider rings of neighbours.

    ``away_mm`` has the distances from the leading contacts, which bring in those of a nearby electrode.
    """
    if len(rows) <= most:
        return list(rows)
    channels = recording.channels
    pairs = [(channels[a].name, channels[b].name) for a, b in neighbours(channels, recording.shapes)]
    pairs += [(b, a) for a, b in pairs]
    hearts = [c.name for c in channels if c.kind is Kind.ECG and most > _COURSE_ROWS]
    steps: dict[str | None, float] = dict.fromkeys(hearts[:1], -1)
    ring, step = set(leading), len(leading)
    while ring:
        steps |= dict.fromkeys(ring, step)
        ring, step = {b for a, b in pairs if a in ring and b not in steps}, step + 1
    for name, mm in away_mm.items():
        steps[name] = min(steps.get(name, math.inf), len(leading) + mm / _RING_MM)
    last = max(steps.values(), default=0) + 1
    steps |= {name: place for place, name in enumerate(leading)}
    # A reference that many rows share says nothing of where a row lies.
    common = {row.reference for row in rows if sum(row.reference == r.reference for r in rows) > 2}

    def distance(row: Derivation) -> float:
        ends = {row.channel, row.reference} - (common - {row.channel})
        return min(steps.get(name, last) for name in ends)

    nearest = sorted(rows, key=distance)
    chosen = {
        min((row for row in nearest if name in (row.channel, row.reference)), key=lambda r: r.channel != name)
        for name in required
    }
    chosen |= set([row for row in nearest if row not in chosen][: max(most - len(chosen), 0)])
    return [row for row in rows if row in chosen]
