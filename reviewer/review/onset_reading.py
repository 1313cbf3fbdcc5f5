"""The reader's own answer to where and how one seizure starts."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

ONSET_PATTERNS = {
    "fast": "Low-voltage fast activity",
    "periodic_spikes": "Periodic high-amplitude spikes",
    "polyspikes": "Burst of polyspikes",
    "spike_wave": "Spike-and-wave",
    "sharp": "Rhythmic sharp activity",
    "theta_alpha": "Rhythmic theta or alpha",
    "delta": "Rhythmic delta",
    "delta_brush": "Delta brush",
    "burst_suppression": "Burst suppression",
    "baseline_shift": "Slow wave or baseline shift",
    "attenuation": "Attenuation",
    "obscured": "Obscured by artefact",
}
"""The patterns with which a seizure can begin, by the keys that a review stores."""


class Zone(StrEnum):
    """What the reader says of a contact's part in a seizure."""

    ONSET = "onset"
    SPREAD = "spread"

    @property
    def words(self) -> str:
        return "Onset" if self is Zone.ONSET else "Early spread"


@dataclass(frozen=True)
class OnsetReading:
    """What the reader says of one seizure's start. No contact is in both zones."""

    onset_contacts: tuple[str, ...] = ()
    spread_contacts: tuple[str, ...] = ()
    pattern: str = ""
    """A key of ``ONSET_PATTERNS``, or nothing."""
    clinical_onset_s: float | None = None
    """The time of the first sign or symptom, on the study's axis, so that it stays when the mark's onset moves."""
    group: str = ""
    """The name that the reader gives to seizures of this kind."""

    @property
    def is_empty(self) -> bool:
        return self == OnsetReading()

    @property
    def pattern_words(self) -> str:
        return ONSET_PATTERNS.get(self.pattern, self.pattern)

    def contacts(self, zone: Zone) -> tuple[str, ...]:
        return self.onset_contacts if zone is Zone.ONSET else self.spread_contacts

    def contact_words(self, zone: Zone) -> str:
        """List a zone's contacts in order, with three or more in a row as a range, as in ``AD1–4, PD2``."""
        runs: list[list[tuple[str, int, str]]] = []
        for electrode, number, name in sorted(map(_numbered, self.contacts(zone))):
            if not runs or runs[-1][-1][:2] != (electrode, number - 1):
                runs.append([])
            runs[-1].append((electrode, number, name))
        return ", ".join(
            f"{run[0][2]}–{run[-1][1]}" if len(run) > 2 else ", ".join(name for *_, name in run)
            for run in runs
        )

    def clinical_delay_words(self, onset_s: float) -> str:
        """Say how the clinical onset lies to the electrical one, as in ``4.5 s after``, or nothing without one."""
        if self.clinical_onset_s is None:
            return ""
        delay_s = round(self.clinical_onset_s - onset_s, 1)
        return f"{abs(delay_s):g} s {'before' if delay_s < 0 else 'after'}"

    def toggled(self, zone: Zone, contact: str) -> "OnsetReading":
        """Take the contact out of the zone if it is in it. Otherwise move it there."""
        kept = {one: [name for name in self.contacts(one) if name != contact] for one in Zone}
        if contact not in self.contacts(zone):
            kept[zone].append(contact)
        return replace(self, onset_contacts=tuple(kept[Zone.ONSET]), spread_contacts=tuple(kept[Zone.SPREAD]))

    def split(self, time_s: float) -> tuple["OnsetReading", "OnsetReading"]:
        """Return the readings of a seizure's parts before and after a time. The later part has an onset of its own."""
        if self.clinical_onset_s is None or self.clinical_onset_s < time_s:
            return self, OnsetReading(group=self.group)
        later = OnsetReading(clinical_onset_s=self.clinical_onset_s, group=self.group)
        return replace(self, clinical_onset_s=None), later

    def shifted(self, moved: Callable[[float], float]) -> "OnsetReading":
        if self.clinical_onset_s is None:
            return self
        return replace(self, clinical_onset_s=moved(self.clinical_onset_s))

    def renamed(self, names: Mapping[str, str]) -> "OnsetReading":
        onset, spread = (tuple(names.get(name, name) for name in self.contacts(zone)) for zone in Zone)
        return replace(self, onset_contacts=onset, spread_contacts=spread)


def merged_reading(readings: Sequence[OnsetReading]) -> OnsetReading:
    """Join the readings of a seizure's parts, which are in order of time. The earliest that says a thing decides it."""
    zoned = next((one for one in readings if one.onset_contacts or one.spread_contacts), OnsetReading())
    times_s = [one.clinical_onset_s for one in readings if one.clinical_onset_s is not None]
    return replace(
        zoned,
        pattern=next((one.pattern for one in readings if one.pattern), ""),
        clinical_onset_s=min(times_s, default=None),
        group=next((one.group for one in readings if one.group), ""),
    )


def zones_of(readings: Iterable[OnsetReading], onset_contacts: Iterable[str] = ()) -> dict[str, Zone]:
    """Return each contact's zone over several seizures and the study's ``onset_contacts``. Onset outranks spread."""
    zones = dict.fromkeys(onset_contacts, Zone.ONSET)
    for reading in readings:
        zones = dict.fromkeys(reading.spread_contacts, Zone.SPREAD) | zones
        zones |= dict.fromkeys(reading.onset_contacts, Zone.ONSET)
    return zones


def group_names(readings: Iterable[OnsetReading]) -> list[str]:
    """Return the names of the groups that these seizures are in, in alphabetical order."""
    return sorted({one.group for one in readings if one.group}, key=lambda name: (name.casefold(), name))


def _numbered(name: str) -> tuple[str, int, str]:
    """Return a contact's electrode, number and name. Any other name, such as a pair's, is an electrode of its own."""
    found = re.fullmatch(r"(\D+)(\d{1,3})", name)
    return (found[1], int(found[2]), name) if found else (name, -2, name)
