"""The analysis montage: what each analysed channel is compared with, and how values come back onto contacts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reviewer.anatomy import contacts_of, guess_shapes
from reviewer.recording import Channel, Kind, Recording
from reviewer.settings import Choice, Settings
from reviewer.signals.derivations import AVERAGE, Derivation

RECORDED, BIPOLAR = "recorded", "bipolar"
MONTAGE = Choice(
    "analysis.montage", "Analysis montage",
    "What the detectors, spikes and maps compare each contact with: automatically, what suits each method best.",
    "automatic", options=("automatic", RECORDED, BIPOLAR, AVERAGE),
)  # fmt: skip

_LEAST_FOR_AN_AVERAGE = 3
_AMPLE_FOR_AN_AVERAGE = 16
"""With fewer contacts a seizure can hold most of them, and would then reach the rest through their average."""
_LEAST_TO_CHOOSE = 10
"""With fewer contacts, any reference that is made of them mixes the few that there are."""
_WORDS = {RECORDED: "as recorded", BIPOLAR: "in bipolar pairs", AVERAGE: "against a robust average"}


@dataclass(frozen=True)
class Referencing:
    """One trace for each analysed channel, which has that channel's name and place in every result."""

    name: str = RECORDED
    derivations: tuple[Derivation, ...] | None = None
    """Each channel's derivation, in the channels' order. It is None if all are analysed as recorded."""

    @classmethod
    def of(
        cls, recording: Recording, channels: Sequence[Channel], settings: Settings, best: str
    ) -> "Referencing":
        """Return the montage that the settings ask for, where ``best`` is the method's automatic one.

        A channel that was recorded bipolar stays as it is.
        """
        name = settings.of(MONTAGE)
        single = [c for c, own in zip(channels, contacts_of(channels), strict=True) if len(own) == 1]
        if name == "automatic":
            name, single = best, [channel for channel in single if channel.kind is Kind.INTRACRANIAL]
            if len(single) < _LEAST_TO_CHOOSE:
                return cls()
            name = BIPOLAR if name == AVERAGE and len(single) < _AMPLE_FOR_AN_AVERAGE else name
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


def _partners(recording: Recording, channels: Sequence[Channel]) -> dict[str, str]:
    """Pair each contact with the next good one along its shaft, strip or row of a grid, across any that are bad.

    The last of a line has no next, and takes the one that is two before it, so that no trace is another's mirror.
    """
    shapes = {**guess_shapes(recording.channels), **recording.shapes}
    lines: dict[tuple[str, int], list[tuple[int, str]]] = {}
    for channel, (contact,) in zip(channels, contacts_of(channels), strict=True):
        if shape := shapes.get(contact.electrode):
            row, column = shape.cell(contact.number)
            line = column if shape.along_columns else row
            lines.setdefault(
                (contact.electrode, line if min(shape.rows, shape.columns) > 1 else 0), []
            ).append((contact.number, channel.name))
    partners = {}
    for names in ([name for _, name in sorted(line)] for line in lines.values()):
        partners |= dict(zip(names, [*names[1:], *names[-3:-2]], strict=False))
    return partners
