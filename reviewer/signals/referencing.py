"""The analysis montage: what each analysed channel is compared with, and how values come back onto contacts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy import contacts_of, guess_shapes
from reviewer.recording import Channel, Kind, Recording
from reviewer.settings import Choice
from reviewer.signals.derivations import AVERAGE, Derivation

RECORDED, BIPOLAR = "recorded", "bipolar"
MONTAGE = Choice(
    "analysis.montage", "Analysis montage",
    "What the detectors, spikes and maps compare each contact with: automatically, what suits each method best.",
    "automatic", options=("automatic", RECORDED, BIPOLAR, AVERAGE),
)  # fmt: skip

_LEAST_FOR_AN_AVERAGE = 3
AMPLE = 16
"""With fewer contacts a seizure can hold most of them, and would then reach the rest through their average."""
_FEW = 10
"""With fewer contacts, any reference that is made of them only mixes the few that there are."""
_WORDS = {RECORDED: "as recorded", BIPOLAR: "in bipolar pairs", AVERAGE: "against a robust average"}


@dataclass(frozen=True)
class Referencing:
    """One trace for each analysed channel, which has that channel's name and place in every result."""

    name: str = RECORDED
    derivations: tuple[Derivation, ...] | None = None
    """Each channel's derivation, in the channels' order. It is None if all are analysed as recorded."""

    @classmethod
    def of(
        cls,
        recording: Recording,
        channels: Sequence[Channel],
        name: str,
        best: str = AVERAGE,
        *,
        if_few: str = BIPOLAR,
    ) -> "Referencing":
        """Return the montage of this name. A channel that was recorded bipolar stays as it is.

        The automatic one is ``best`` for an implant, or ``if_few`` for a small one, and leaves the scalp as recorded.
        """
        single = [c for c, own in zip(channels, contacts_of(channels), strict=True) if len(own) == 1]
        if name == MONTAGE.default:
            single = [channel for channel in single if channel.kind is Kind.INTRACRANIAL]
            name = best if len(single) >= AMPLE else if_few if len(single) >= _FEW else RECORDED
        kinds = [channel.kind for channel in single]
        references = {c.name: AVERAGE for c in single if kinds.count(c.kind) >= _LEAST_FOR_AN_AVERAGE}
        if name == BIPOLAR:
            references |= _partners(recording, single)
        if name == RECORDED or not references:
            return cls()
        name = name if set(references.values()) != {AVERAGE} else AVERAGE
        return cls(
            name, tuple(Derivation(channel.name, references.get(channel.name)) for channel in channels)
        )

    @classmethod
    def throughout(cls, recording: Recording, channels: Sequence[Channel], name: str) -> "Referencing":
        """Return the montage for detectors and spikes, which automatically is the average or none."""
        return cls.of(recording, channels, name, if_few=RECORDED)

    @property
    def words(self) -> str:
        return _WORDS[self.name]

    def onto_contacts(self, values: NDArray[np.floating]) -> NDArray[np.float64]:
        """Give each contact the mean of the pairs that it is in, which peaks at the phase reversal.

        The last axis of ``values`` is the traces. A masked pair is left out, so a bad contact spoils no neighbour.
        """
        if self.name != BIPOLAR or not self.derivations:
            return np.asarray(values, np.float64)
        rows = {one.channel: row for row, one in enumerate(self.derivations)}
        ends = np.zeros((len(rows), len(rows)))
        for row, one in enumerate(self.derivations):
            ends[row, [rows[name] for name in one.ends]] = 1
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            means = np.where(known, values, 0) @ ends / (known @ ends)
        return np.asarray(means, np.float64)


def in_lines(recording: Recording, channels: Sequence[Channel]) -> int:
    """Count the channels that are on a shaft or a strip."""
    shapes = {**guess_shapes(recording.channels), **recording.shapes}
    own = (shapes.get(contacts[0].electrode) for contacts in contacts_of(channels))
    return sum(min(shape.rows, shape.columns) == 1 for shape in own if shape)


def _partners(recording: Recording, channels: Sequence[Channel]) -> dict[str, str]:
    """Pair each contact with the next good one along its shaft, strip or row of a grid, across any that are bad.

    The last of a line has no next, and takes the one that is two before it, so that no trace is another's mirror.
    """
    shapes = {**guess_shapes(recording.channels), **recording.shapes}
    lines: dict[tuple[str, int], list[tuple[int, str]]] = {}
    for channel, (contact,) in zip(channels, contacts_of(channels), strict=True):
        if shape := shapes.get(contact.electrode):
            row, column = shape.cell(contact.number)
            line = 0 if min(shape.rows, shape.columns) == 1 else column if shape.along_columns else row
            lines.setdefault((contact.electrode, line), []).append((contact.number, channel.name))
    partners: dict[str, str] = {}
    for names in ([name for _, name in sorted(line)] for line in lines.values()):
        partners |= dict(zip(names, [*names[1:], *names[-3:-2]], strict=False))
    return partners
