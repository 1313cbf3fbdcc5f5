"""The table of contacts: where each is, and what every method and the reader say of it.

The window, the report, the command and Python all give this one table.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.contact_places import contact_places
from reviewer.analyses.maps import MapRequest, Scores
from reviewer.analyses.onset.case import are_on_scalp
from reviewer.analyses.onset.leaders import Leaders, accepted_spikes, ask_leaders, find_leaders
from reviewer.analyses.onset.onset_map import case_of, combine, ranks, requested_seizures, trusted
from reviewer.analyses.onset.ranking import ONSET_MAPS, TITLES, TOP
from reviewer.analyses.seizures import focality
from reviewer.analyses.spikes import list_spikes
from reviewer.analyses.state import StudyState
from reviewer.anatomy import contacts_of, guess_shapes
from reviewer.anatomy.layout import shape_names
from reviewer.answers import Answer, Pending, Ready
from reviewer.engine import Control
from reviewer.errors import SettingError
from reviewer.methods.masked import known_median
from reviewer.recording import Channel
from reviewer.review import Event, Mark, Verdict
from reviewer.review.onset_reading import OnsetReading, Zone, zones_of
from reviewer.spans import Span

Fact = str | float | bool | None
"""One cell of the table, which is None if it is unknown."""

TEXT_COLUMNS = ("channel", "electrode", "shape", "space", "label", "region", "reader_zone", "tissue")
COLUMNS = (
    *("channel", "electrode", "shape", "x", "y", "z", "space", "label", "region", "leads"),
    *(f"{method}_{part}" for method in TITLES for part in ("score", "rank")),
    *("first_change_s", "spikes_per_min", "reader_zone", "reader_onset_seizures", "reader_spread_seizures"),
    "tissue",
)

_FIRST_CHANGE = "first"
_SAME_ONSET_S = 5.0


@dataclass(frozen=True)
class ContactTable:
    """One row for each EEG channel, with the contacts that the methods put first at the top."""

    rows: Sequence[Mapping[str, Fact]]
    """Each contact's facts, by the names of ``COLUMNS``."""
    doubts: Mapping[str, str]
    """For each method that has scores, a word for why they are doubted, or nothing if they are trusted."""
    voters: Sequence[str]
    """The methods that have a vote."""
    seizures: int
    """How many seizures the table is of."""
    words: str
    """The sentence that names the leaders, or says why there is none."""
    agreement: str
    warnings: Sequence[str]
    """What may make the numbers mislead."""
    notes: Sequence[str]
    """Which spikes the rates and PDC are of, or why those columns are empty."""
    is_final: bool
    """Whether every method has finished."""

    @property
    def first_change_doubt(self) -> str:
        return self.doubts.get(_FIRST_CHANGE, "")

    def has(self, column: str) -> bool:
        """Tell whether the column is known for any contact."""
        return any(row[column] is not None for row in self.rows)

    def near_the_top(self, method: str) -> set[str]:
        """Return a method's first five contacts, less any that only ties with the weakest. A doubted one has none."""
        places = {str(row["channel"]): row[f"{method}_rank"] for row in self.rows}
        known = {name: place for name, place in places.items() if isinstance(place, float)}
        last = 0 if self.doubts[method] else min(TOP, len(known) - 1)
        return {name for name, place in known.items() if place <= last}

    def zone_words(self, row: Mapping[str, Fact]) -> str:
        """Say what the reader calls a contact and, if the table is of several seizures, in how many."""
        counts = {zone: row[f"reader_{zone}_seizures"] for zone in Zone}
        if self.seizures > 1 and any(counts.values()):
            words = [
                f"{zone.capitalize()} in {count} of {self.seizures}"
                for zone, count in counts.items()
                if count
            ]
            if row["reader_zone"] == Zone.ONSET and not counts[Zone.ONSET]:
                words.insert(0, Zone.ONSET.words)
            return "; ".join(words)
        return Zone(str(row["reader_zone"])).words if row["reader_zone"] else ""


def ask_contacts(state: StudyState, request: MapRequest) -> ContactTable:
    """Return the table for the selected event or the accepted seizures, with as much as is computed so far."""
    return contact_table(state, ask_leaders(state, request), requested_seizures(state, request).value or ())


def check_onsets(state: StudyState, onsets_s: Sequence[float]) -> None:
    """Refuse an onset that is not within the recording."""
    name, duration_s = state.recording.name, state.recording.duration_s
    for onset_s in onsets_s:
        if not 0 <= onset_s <= duration_s:
            raise SettingError(f"{name}: {onset_s:g} s is outside its {duration_s:g} s.")


def contacts_at(state: StudyState, onsets_s: Sequence[float]) -> ContactTable:
    """Return an analysed study's table for seizures at these onsets or, with none, for its accepted seizures."""
    if not onsets_s:
        return ask_contacts(state, MapRequest(second_scope=True))
    given = [Span(onset_s, 0.0) for onset_s in dict.fromkeys(onsets_s)]
    marks = {span: _mark_at(state, span) for span in given}
    left_out = [span for span, mark in marks.items() if mark and not focality.may_be_focal(mark)]
    kept = [span for span in given if span not in left_out]
    cases = [state.attempt(partial(case_of, state, span, given)) for span in kept]
    # The discharges of a seizure that the review does not know of must not count as interictal spikes.
    unknown = [Mark.by_hand(span).with_verdict(Verdict.UNSURE) for span in given if not marks[span]]
    state = state.changed(review=state.review.with_marks(add=unknown))
    *_, leaders = find_leaders(state, cases, accepted_spikes(state), Control())
    table = contact_table(state, Ready(leaders), [marks[span] or span for span in kept])
    if left_out:
        onsets = wording.listing([f"{span.onset_s:g} s" for span in left_out])
        note = f"Generalised or of unknown onset, and so left out: the seizure at {onsets}."
        return replace(table, warnings=[note, *table.warnings])
    return table


def contact_table(state: StudyState, answer: Answer[Leaders], seizures: Sequence[Span]) -> ContactTable:
    """Return the table for these seizures, whose leaders are the ``answer``. It reads no samples."""
    leaders, names = answer.value, state.inputs.names
    channels = [one for one in state.recording.channels if one.kind.is_brain or one.name in names]
    every = _scores_by_method(state, leaders) if leaders else {}
    scores = {method: trusted(each) for method, each in every.items()}
    doubts = {method: each[0].doubt for method, each in scores.items()}
    (rates, rate_note), places = _spike_rates(state), contact_places(state)
    known: dict[str, Mapping[str, Fact]] = {
        "channel": {channel.name: channel.name for channel in channels},
        "leads": {channel.name: bool(leaders and channel.name in leaders.stable) for channel in channels},
        "spikes_per_min": rates,
        "label": {name: place.label or None for name, place in places.by_channel.items()},
        "region": {name: place.region or None for name, place in places.by_channel.items()},
        "tissue": {name: place.tissue and place.tissue.value for name, place in places.by_channel.items()},
        **_positions(state, channels),
        **_method_columns(names, scores),
        **_reader_columns(state, channels, seizures),
    }
    order = [names[n] for n in leaders.ranking.order()] if leaders and leaders.ranking.voters else []
    rows = [
        {column: known.get(column, {}).get(name) for column in COLUMNS}
        for name in dict.fromkeys([*order, *known["channel"]])
    ]
    warnings = [
        f"{TITLES[method]} is in doubt: {doubt.lower()}." for method, doubt in doubts.items() if doubt
    ]
    warnings += [
        f"{TITLES[method]} counts only {len(each)} of {len(every[method])} seizures. The others’ maps are in doubt."
        for method, each in scores.items()
        if len(each) < len(every[method])
    ]
    warnings += [
        *(_map_warnings(leaders) if leaders else ()),
        *state.analysis.channels_left_out(),
        *places.warnings,
    ]
    return ContactTable(
        rows,
        doubts,
        leaders.ranking.voters if leaders else (),
        len(seizures),
        leaders.named(places).words if leaders else answer.words,
        leaders.ranking.agreement() if leaders else "",
        list(dict.fromkeys(warnings)),
        [rate_note, leaders.pdc_note] if leaders else [rate_note],
        (leaders.is_final if leaders else not isinstance(answer, Pending)) and not places.is_pending,
    )


def _mark_at(state: StudyState, onset: Span) -> Event | None:
    """Return the accepted seizure that begins near this onset or holds it, if there is one."""
    accepted = focality.classified(state, state.review.accepted_seizures)
    near = [
        one for one in accepted if one.overlaps(onset) or abs(one.onset_s - onset.onset_s) < _SAME_ONSET_S
    ]
    return min(near, key=lambda one: abs(one.onset_s - onset.onset_s), default=None)


def _scores_by_method(state: StudyState, leaders: Leaders) -> dict[str, list[Scores]]:
    """Return each method's scores for each seizure. On the scalp, the seizure methods rank no channel."""
    on_scalp = are_on_scalp(state.inputs.channels)
    answers = {method: [own[method] for own in leaders.maps if method in own] for method in ONSET_MAPS}
    answers = {**({} if on_scalp else answers), "pdc": [leaders.pdc]}
    ready = {method: [one.value for one in own if isinstance(one, Ready)] for method, own in answers.items()}
    return {method: each for method, each in ready.items() if each}


def _method_columns(
    names: Sequence[str], scores: Mapping[str, Sequence[Scores]]
) -> dict[str, Mapping[str, Fact]]:
    columns: dict[str, Mapping[str, Fact]] = {}
    for method, each in scores.items():
        values = each[0].values if len(each) == 1 else combine([one.values for one in each])
        columns |= {f"{method}_score": _known(names, values), f"{method}_rank": _known(names, ranks(values))}
    if times_s := [one.recruited_s for one in scores.get(_FIRST_CHANGE, ()) if one.recruited_s is not None]:
        columns["first_change_s"] = _known(names, np.round(known_median(np.array(times_s)), 2) + 0)
    return columns


def _known(names: Sequence[str], values: NDArray[np.floating]) -> dict[str, Fact]:
    return {name: value for name, value in zip(names, values.tolist(), strict=True) if math.isfinite(value)}


def _spike_rates(state: StudyState) -> tuple[Mapping[str, Fact], str]:
    """Return each channel's spikes a minute, and a sentence on which spikes those are or why there is no rate."""
    answer = list_spikes(state)
    if not isinstance(answer, Ready):
        return {}, f"There is no spike rate. {state.attempt(answer.require).words}"
    selection = answer.value
    rates = state.keep(
        "contacts' spike rates",
        selection,
        lambda: _known(selection.catalogue.channel_names, selection.rates()),
    )
    if not rates:
        return {}, "There is no spike rate, since no time outside seizures could be searched."
    return rates, f"The spike rates are of {selection.counted_words}, outside seizures."


def _positions(state: StudyState, channels: Sequence[Channel]) -> dict[str, dict[str, Fact]]:
    """Return the columns that say where each channel is. A bipolar one lies midway between its contacts."""
    shapes = {name: state.implant.shapes.get(name, guess) for name, guess in guess_shapes(channels).items()}
    shape_of, positions = shape_names(shapes), state.implant.positions or state.recording.positions
    points_mm = {name.casefold(): point for name, point in positions.points_mm.items()} if positions else {}
    columns: dict[str, dict[str, Fact]] = {name: {} for name in ("electrode", "shape", *"xyz", "space")}
    for channel, contacts in zip(channels, contacts_of(channels), strict=True):
        if len({(contact.electrode or contact.name).casefold() for contact in contacts}) > 1:
            continue
        columns["electrode"][channel.name] = contacts[0].electrode or None
        columns["shape"][channel.name] = shape_of.get(contacts[0].electrode)
        keys = [contact.name.casefold() for contact in contacts]
        keys = [channel.name.casefold()] if channel.name.casefold() in points_mm else keys
        if positions and all(key in points_mm for key in keys):
            for axis, value in zip("xyz", np.mean([points_mm[key] for key in keys], axis=0), strict=True):
                columns[axis][channel.name] = float(value)
            columns["space"][channel.name] = positions.space
    return columns


def _reader_columns(
    state: StudyState, channels: Sequence[Channel], seizures: Sequence[Span]
) -> dict[str, Mapping[str, Fact]]:
    """Return the reader's zones. The counts are unknown, and not 0, until a seizure has contacts of its own."""
    readings = [one.reading if isinstance(one, Mark) else OnsetReading() for one in seizures]
    zones = zones_of(readings, state.review.implant.onset_contacts)
    columns: dict[str, Mapping[str, Fact]] = {
        "reader_zone": {name: zone.value for name, zone in zones.items()}
    }
    if zones_of(readings):
        for zone in Zone:
            counts = Counter(name for reading in readings for name in reading.contacts(zone))
            columns[f"reader_{zone}_seizures"] = {channel.name: counts[channel.name] for channel in channels}
    return columns


def _map_warnings(leaders: Leaders) -> Iterator[str]:
    for maps in leaders.maps:
        for name, scores in maps.items():
            if scores.value:
                yield from (f"{TITLES[name]}: {warning}" for warning in scores.value.warnings)
            elif not isinstance(scores, Pending):
                yield f"{TITLES[name]} could not map a seizure. {scores.words}"
