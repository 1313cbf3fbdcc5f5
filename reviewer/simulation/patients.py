"""Two simulated patients with a left temporal seizure: one with depth electrodes, and one with scalp electrodes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from reviewer.recording import ten_twenty
from reviewer.simulation.electrodes import SpatialContact
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.truth import OnsetPattern, Seizure, Truth, plan_around

DEPTH_SPACE = "MNI152NLin2009aSym"
"""The space of nilearn's template MRI, which the depth contacts are in."""

_SHAFT_PITCH_MM = 3.5
_WHITE = "Cerebral-White-Matter"
_WHITE_MATTER_GAIN = 0.5
_HEAD_RADIUS_MM = 90.0
# The skull lets a third of the voltage through, and spreads each field over three times the distance.
_SKULL_GAIN, _SKULL_BLUR = 0.35, 3.0
_SCALP_SITES = (
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2",
)  # fmt: skip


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
    return scenario, replace(truth, transducer="Depth electrode", gains=gains)


def scalp_patient() -> tuple[Scenario, Truth]:
    """Return ten minutes from the 10-20 sites, with a seizure that starts as a left temporal rhythm."""
    contacts = tuple(map(_on_the_scalp, _SCALP_SITES))
    scenario = Scenario(hours=1 / 6, channels=len(contacts))
    seizure = Seizure(300.0, 60.0, "T7", OnsetPattern.SHARP_RHYTHM, reach_mm=36.0)
    truth = plan_around(scenario, contacts, ["T7", "F7"], (seizure,))
    gains = (_SKULL_GAIN,) * len(contacts)
    return scenario, replace(truth, transducer="Scalp electrode", gains=gains, blur=_SKULL_BLUR)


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


def _on_the_scalp(name: str) -> SpatialContact:
    """Place a site on a sphere, on whose equator lie the sites from Fpz over T7 to Oz."""
    right, front = ten_twenty.position(name) or (0.0, 0.0)
    from_top, around = math.hypot(right, front) * math.pi / 2, math.atan2(front, right)
    ring_mm, height_mm = _HEAD_RADIUS_MM * math.sin(from_top), _HEAD_RADIUS_MM * math.cos(from_top)
    return SpatialContact(name, ring_mm * math.cos(around), ring_mm * math.sin(around), height_mm)
