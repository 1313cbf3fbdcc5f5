"""The demos' three simulated patients: one with a grid, one with depth electrodes and one with scalp electrodes."""

from dataclasses import dataclass, replace

import numpy as np

from reviewer.simulation import scalp
from reviewer.simulation.electrodes import SpatialContact
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.truth import RhythmicSeizure, Routine, Seizure, Spike, Truth, plan, plan_around
from reviewer.simulation.vigilance import SleepStage
from reviewer.spans import Span, between, subtract

DEPTH_SPACE = "MNI152NLin2009aSym"
"""The space of nilearn's template MRI, which the depth contacts are in."""

_SHAFT_PITCH_MM = 3.5
_WHITE = "Cerebral-White-Matter"
_WHITE_MATTER_GAIN = 0.5
_SCALP_FOCUS = "T1"
"""The left anterior temporal site, below F7 and T7. It has no electrode here."""

# The brief seizures' voltages were chosen so that their scores lie on both sides of the default thresholds.
# The wide, irregular ones have a direction but little rhythm, so PSI rates them higher than Combined does.
_GRID_BRIEF = (
    RhythmicSeizure(850.0, 18.0, "G42", peak_uv=108.0, field_mm=20.0),
    RhythmicSeizure(1280.0, 18.0, "G43", peak_uv=275.0, field_mm=23.0),
    RhythmicSeizure(1620.0, 19.0, "G42", peak_uv=74.0, field_mm=32.0, irregularity=0.8),
    RhythmicSeizure(2430.0, 18.0, "G34", peak_uv=140.0, field_mm=24.0),
    RhythmicSeizure(2660.0, 19.0, "G43", peak_uv=60.0, field_mm=32.0, irregularity=0.8),
    RhythmicSeizure(3330.0, 18.0, "G42", peak_uv=315.0, field_mm=26.0),
)
_DEPTH_BRIEF = (
    RhythmicSeizure(60.0, 19.0, "LAH2", peak_uv=63.0, field_mm=30.0, irregularity=0.8),
    RhythmicSeizure(235.0, 12.0, "LAH2", peak_uv=107.0, field_mm=14.0),
    RhythmicSeizure(460.0, 18.0, "LAH2", peak_uv=320.0, field_mm=20.0),
    RhythmicSeizure(540.0, 18.0, "LAH2", peak_uv=140.0, field_mm=20.0),
)
_SCALP_BRIEF = (
    RhythmicSeizure(510.0, 14.0, _SCALP_FOCUS, peak_uv=54.0, field_mm=55.0),
    RhythmicSeizure(600.0, 12.0, _SCALP_FOCUS, peak_uv=44.0, field_mm=55.0),
    RhythmicSeizure(690.0, 14.0, _SCALP_FOCUS, peak_uv=76.0, field_mm=55.0),
    RhythmicSeizure(790.0, 18.0, _SCALP_FOCUS, peak_uv=105.0, field_mm=55.0),
)


@dataclass(frozen=True)
class _Trajectory:
    """A shaft's course through the right hemisphere. The template is symmetric, so its mirror fits the left."""

    name: str
    sides: str
    tip_mm: tuple[float, float, float]
    towards_mm: tuple[float, float, float]
    tissues: tuple[tuple[str, int], ...]
    """FreeSurfer's names of what it passes from the tip on, each with its number of contacts."""


_TRAJECTORIES = (
    _Trajectory("OF", "L", (6, 40, -16), (46, 38, -10), (
        ("medialorbitofrontal", 1), (_WHITE, 6), ("lateralorbitofrontal", 2), ("parsorbitalis", 1), (_WHITE, 3),
        ("parstriangularis", 1),
    )),
    _Trajectory("AM", "LR", (20, -4, -20), (56, -4, -24), (
        ("Amygdala", 4), (_WHITE, 6), ("middletemporal", 1), (_WHITE, 1), ("middletemporal", 2),
    )),
    _Trajectory("AH", "LR", (22, -15, -19), (62, -15, -17), (("Hippocampus", 5), (_WHITE, 6), ("middletemporal", 3))),
    _Trajectory("PH", "LR", (25, -30, -9), (64, -33, -8), (("Hippocampus", 4), (_WHITE, 7), ("middletemporal", 3))),
)  # fmt: skip


def grid_patient() -> tuple[Scenario, Truth]:
    """Return the default scenario's hour, with brief seizures added near its focus."""
    scenario = Scenario()
    return scenario, replace(plan(scenario), rhythmic_seizures=_GRID_BRIEF)


def depth_patient() -> tuple[Scenario, Truth]:
    """Return ten minutes from seven shafts, with a seizure that starts in the head of the left hippocampus."""
    contacts = tuple(
        contact
        for side in "LR"
        for one in _TRAJECTORIES
        if side in one.sides
        for contact in _shaft(one, side)
    )
    scenario = Scenario(hours=1 / 6, channels=len(contacts))
    seizure = Seizure(300.0, 80.0, "LAH2", reach_mm=55.0)
    truth = plan_around(
        scenario, contacts, ["LAH2", "LAH1", "LAH3", "LAM2"], (seizure,), most_spikes_per_min=15
    )
    gains = tuple(_WHITE_MATTER_GAIN if _WHITE in contact.label else 1.0 for contact in contacts)
    return scenario, replace(truth, transducer="Depth electrode", gains=gains, rhythmic_seizures=_DEPTH_BRIEF)


def scalp_patient() -> tuple[Scenario, Truth]:
    """Return a routine EEG of 20 minutes with a nap, and spikes and seizures in the left anterior temporal lobe."""
    scenario = Scenario(hours=1 / 3, channels=len(scalp.SITES))
    seizure = RhythmicSeizure(
        1020.0, 60.0, _SCALP_FOCUS, peak_uv=115.0, field_mm=62.0, first_hz=7.0, last_hz=3.2, clinical=True
    )
    routine = Routine(
        stages=(
            (0.0, SleepStage.AWAKE),
            (270.0, SleepStage.DROWSY),
            (420.0, SleepStage.ASLEEP),
            (870.0, SleepStage.AWAKE),
        ),
        eyes_open=(
            between(25, 45),
            between(75, 95),
            between(130, 160),
            between(875, 905),
            between(985, 1130),
        ),
        tense=(between(870, 875), between(1042, 1074)),
    )
    truth = Truth(
        contacts=tuple(map(scalp.contact_at, scalp.SITES)),
        duration_s=float(scenario.duration_s),
        focus=_SCALP_FOCUS,
        seizures=(),
        spikes=(),
        artefacts=(),
        transducer="Scalp electrode",
        rhythmic_seizures=(*_SCALP_BRIEF, seizure),
        routine=routine,
    )
    return scenario, replace(truth, spikes=_scalp_spikes(scenario, truth))


def _scalp_spikes(scenario: Scenario, truth: Truth) -> tuple[Spike, ...]:
    """Draw spikes between the seizures: about one a minute awake, and six a minute in stage N2."""
    random, hypnogram = scenario.random("spikes"), truth.hypnogram(scenario)
    spikes = []
    for span in subtract(Span(0, truth.duration_s), truth.rhythmic_seizures):
        time_s = span.onset_s
        while (time_s := time_s + 2 + random.exponential(8)) < span.end_s - 2:
            if random.random() < hypnogram.blend(time_s, awake=0.17, drowsy=0.5, asleep=1):
                spikes.append(Spike(round(time_s, 3), truth.focus))
    return tuple(spikes)


def _shaft(trajectory: _Trajectory, side: str) -> list[SpatialContact]:
    mirror, word = ((-1, 1, 1), "Left") if side == "L" else ((1, 1, 1), "Right")
    step = np.subtract(trajectory.towards_mm, trajectory.tip_mm, dtype=float)
    step *= _SHAFT_PITCH_MM / np.linalg.norm(step)
    contacts = []
    for index, tissue in enumerate(name for name, count in trajectory.tissues for _ in range(count)):
        x, y, z = np.round((trajectory.tip_mm + index * step) * mirror, 2).tolist()
        label = f"ctx-{side.lower()}h-{tissue}" if tissue.islower() else f"{word}-{tissue}"
        contacts.append(SpatialContact(f"{side}{trajectory.name}{index + 1}", x, y, z, label))
    return contacts
