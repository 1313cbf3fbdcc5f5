"""The known answers: what happens, when and where."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np

from reviewer.simulation.electrodes import PITCH_MM, SimulatedContact, SpatialContact, distances_mm, implant
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.vigilance import Hypnogram, SleepStage
from reviewer.spans import Span, between, subtract

ArtefactKind = Literal["pop", "movement", "muscle", "flat"]

ECG = "ECG"
POSTICTAL_S = 60.0
_SHORTEST_WITH_SEIZURE_S = 300
_BASELINE_S = 60.0
_CLEARANCE_S = 5.0
_MOST_SPIKES_PER_MIN = 6.0
_HABITUAL_SEIZURES = 3
# Widespread, focal, regional. Three extents against five patterns, so that in time each meets each.
_REACHES_MM = ((50, 90), (12, 15), (24, 40))
_FOCAL_MM = 20.0

_ARTEFACT_SLOT_S = 205.0  # Half of it must hold the longest artefact and its clearance.
# How many in each round of draws, then the shortest and longest in seconds.
_ARTEFACTS: dict[ArtefactKind, tuple[int, float, float]] = {
    "flat": (1, 30, 90),
    "movement": (3, 2, 6),
    "muscle": (4, 3, 12),
    "pop": (6, 1, 2),
}


class OnsetPattern(StrEnum):
    """How a seizure begins.

    These are five of the seven patterns in Perucca, Dubeau and Gotman (2014), in the order in which they take
    turns.
    """

    PERIODIC_SPIKES = "periodic spikes"
    SHARP_RHYTHM = "sharp rhythm"
    SPIKE_AND_WAVE = "spike-and-wave"
    POLYSPIKES = "polyspikes"
    LOW_VOLTAGE_FAST = "low-voltage fast"


@dataclass(frozen=True)
class Seizure(Span):
    """A simulated seizure, from the start of the onset pattern at ``source`` to the end of the last burst.

    ``gain`` scales its voltage, and little of it is seen further than ``reach_mm`` from the source.
    """

    source: str
    pattern: OnsetPattern = OnsetPattern.LOW_VOLTAGE_FAST
    gain: float = 1.0
    reach_mm: float = math.inf

    @property
    def is_focal(self) -> bool:
        """Whether it stays on its source and the contacts next to it."""
        return self.reach_mm < _FOCAL_MM


@dataclass(frozen=True)
class RhythmicSeizure(Span):
    """A focal seizure that is one rhythm, which slows from ``first_hz`` to ``last_hz``. Only the demos have them.

    It grows to about ``peak_uv`` at ``source``, and at first falls to a third of that within ``field_mm``.
    """

    source: str
    peak_uv: float
    field_mm: float
    first_hz: float = 8.0
    last_hz: float = 5.0
    irregularity: float = 0.2
    """The rms of the irregular activity that travels with the rhythm, as a share of its peak."""
    clinical: bool = False
    """Whether the patient notices it, the heart races and slowing follows."""


@dataclass(frozen=True)
class Routine:
    """What the patient does during a routine scalp EEG."""

    stages: tuple[tuple[float, SleepStage], ...]
    """Each stage with its onset in seconds."""
    eyes_open: tuple[Span, ...]
    tense: tuple[Span, ...]
    """The stretches in which the muscles of the face are tense."""


class Spike(NamedTuple):
    """An interictal spike. ``time_s`` is its negative peak at ``source``."""

    time_s: float
    source: str


@dataclass(frozen=True)
class Artefact(Span):
    """A simulated artefact on some channels."""

    kind: ArtefactKind
    channels: tuple[str, ...]


@dataclass(frozen=True)
class Truth:
    """Every event of a simulated recording.

    Contacts are in the file's order and events in order of time. The first seizure starts at ``focus``.
    """

    contacts: tuple[SimulatedContact | SpatialContact, ...]
    duration_s: float
    focus: str
    seizures: tuple[Seizure, ...]
    spikes: tuple[Spike, ...]
    artefacts: tuple[Artefact, ...]
    transducer: str = "Subdural electrode"
    gains: tuple[float, ...] = ()
    """The share of the cortex's voltage that reaches each contact. If there are none, all of it does."""
    rhythmic_seizures: tuple[RhythmicSeizure, ...] = ()
    routine: Routine | None = None
    """The course of a scalp recording, whose sources may be sites with no electrode. It is None inside the skull."""

    @property
    def clinical_seizures(self) -> list[Span]:
        """The seizures of either kind that the patient notices, in order of time."""
        noticed: list[Span] = [*self.seizures, *(each for each in self.rhythmic_seizures if each.clinical)]
        return sorted(noticed, key=lambda each: each.onset_s)

    def hypnogram(self, scenario: Scenario) -> Hypnogram:
        """Return the routine's stages of sleep, or else those that the scenario draws."""
        return Hypnogram(scenario, nap=self.routine.stages if self.routine else ())


def plan(scenario: Scenario) -> Truth:
    """Decide every event of the recording, without making a sample."""
    contacts = implant(scenario.channels)
    zone = _onset_zone(scenario, contacts)
    return plan_around(scenario, contacts, zone, _seizures(scenario, zone))


def plan_around(
    scenario: Scenario,
    contacts: tuple[SimulatedContact | SpatialContact, ...],
    zone: list[str],
    seizures: tuple[Seizure, ...],
    *,
    most_spikes_per_min: float = _MOST_SPIKES_PER_MIN,
) -> Truth:
    """Decide the spikes and artefacts between these seizures. ``zone`` is the focus, and then what else spikes."""
    ictal = [between(each.onset_s - _CLEARANCE_S, each.end_s + POSTICTAL_S) for each in seizures]
    interictal = subtract(Span(0, scenario.duration_s), ictal)
    artefacts = _artefacts(scenario, tuple(contact.name for contact in contacts), interictal)
    # A spike under a flat stretch, movement or muscle would be an answer that nobody could find.
    hidden = [each for each in artefacts if not set(zone).isdisjoint(each.channels)]
    clear = [part for span in interictal for part in subtract(span, hidden)]
    spikes = _spikes(scenario, zone, clear, most_spikes_per_min)
    return Truth(contacts, float(scenario.duration_s), zone[0], seizures, spikes, artefacts)


def _onset_zone(scenario: Scenario, contacts: tuple[SimulatedContact, ...]) -> list[str]:
    """Return the focus, then its neighbours. Surgeons place a grid so that the focus is not at its edge."""
    adjacent = distances_mm(contacts) == PITCH_MM
    neighbours = adjacent.sum(axis=1)
    focus = scenario.random("focus").choice(np.flatnonzero(neighbours[:64] == neighbours[:64].max()))
    return [contacts[i].name for i in (focus, *np.flatnonzero(adjacent[focus]))]


def _source(random: np.random.Generator, zone: list[str], *, moved: float) -> str:
    return zone[random.integers(1, len(zone))] if len(zone) > 1 and random.random() < moved else zone[0]


def _seizures(scenario: Scenario, zone: list[str]) -> tuple[Seizure, ...]:
    if scenario.duration_s < _SHORTEST_WITH_SEIZURE_S:
        return ()
    random = scenario.random("seizures")
    count = max(1, round(min(3 * scenario.hours, 3 + (scenario.hours - 1) / 3)))
    slot_s = scenario.duration_s / count
    seizures = []
    for slot in range(count):
        habitual = slot < _HABITUAL_SEIZURES
        duration_s = round(random.uniform(60 if habitual else 30, 120), 3)
        slack_s = slot_s - _BASELINE_S - duration_s - POSTICTAL_S
        onset_s = round(slot * slot_s + _BASELINE_S + random.uniform(0.1, 0.9) * slack_s, 3)
        seizure = Seizure(onset_s, duration_s, _source(random, zone, moved=0.25 if slot else 0))
        seizures.append(seizure if habitual else _varied(seizure, slot - _HABITUAL_SEIZURES, random))
    return tuple(seizures)


def _varied(seizure: Seizure, turn: int, random: np.random.Generator) -> Seizure:
    """Give a seizure another pattern, gain and extent.

    Patterns and extents take turns, since chance could leave one out of a whole day.
    """
    return replace(
        seizure,
        pattern=list(OnsetPattern)[turn % len(OnsetPattern)],
        gain=round(random.uniform(0.55, 1.25), 2),
        reach_mm=round(random.uniform(*_REACHES_MM[turn % len(_REACHES_MM)]), 1),
    )


def _spikes(scenario: Scenario, zone: list[str], spans: list[Span], most_per_min: float) -> tuple[Spike, ...]:
    """Draw spikes from a Poisson process with a refractory second, thinned so that sleep activates them."""
    random, hypnogram = scenario.random("spikes"), Hypnogram(scenario)
    spikes = []
    for span in spans:
        time_s = span.onset_s
        while (time_s := time_s + 1 + random.exponential(60 / most_per_min - 1)) < span.end_s - 1:
            if random.random() < hypnogram.blend(time_s, awake=0.4, drowsy=0.6, asleep=1):
                spikes.append(Spike(round(time_s, 3), _source(random, zone, moved=0.3)))
    return tuple(spikes)


def _artefacts(scenario: Scenario, names: tuple[str, ...], spans: list[Span]) -> tuple[Artefact, ...]:
    """Draw artefacts, each in its own slot of interictal time, so that every event has one explanation."""
    random = scenario.random("artefacts")
    kinds = [kind for kind, (count, _, _) in _ARTEFACTS.items() for _ in range(count)]
    everywhere = {"movement": (*names, ECG), "muscle": names}
    due: list[ArtefactKind] = []
    artefacts = []
    for span in spans:
        slots = round(span.duration_s / _ARTEFACT_SLOT_S)
        for slot in range(slots):
            # Drawing without replacement puts every kind into the first hour.
            due = due or [kinds[i] for i in random.permutation(len(kinds))]
            kind = due.pop()
            duration_s = round(random.uniform(*_ARTEFACTS[kind][1:]), 3)
            slack_s = span.duration_s / slots - duration_s - 2 * _CLEARANCE_S
            onset_s = (
                span.onset_s + slot * span.duration_s / slots + _CLEARANCE_S + random.uniform(0, slack_s)
            )
            channels = everywhere.get(kind) or (names[random.integers(len(names))],)
            artefacts.append(Artefact(round(onset_s, 3), duration_s, kind, channels))
    return tuple(artefacts)
