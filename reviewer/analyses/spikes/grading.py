"""Looking at each of a tile's discharges as a reader would: in the average montage on the scalp, or on its contact."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.spikes import epileptiform, packing
from reviewer.analyses.spikes.epileptiform import Extent
from reviewer.anatomy import Contact, contacts_of
from reviewer.methods import scalp_field, wave_shape
from reviewer.methods.scalp_field import Scalp
from reviewer.methods.wave_shape import RATE_HZ, REACH, Shapes, Values
from reviewer.recording import Channel, Kind, ten_twenty

_FEWEST_ELECTRODES = 6
_FARTHEST = 1.38
"""How far from Cz an electrode may lie. The ears and the nasopharynx have no neighbour that shares their field."""
_AT_ONCE = 128
_FOLLOWER = 0.75


@dataclass(frozen=True)
class Electrodes:
    """The scalp electrodes that the channels record, and how they are wired to them."""

    sites: tuple[tuple[Contact, ...], ...]
    """Each channel's scalp contacts: one if it is referential, two if bipolar, and none inside the skull."""
    bipolar: tuple[bool, ...]

    @classmethod
    def of(cls, channels: Sequence[Channel]) -> "Electrodes":
        contacts = contacts_of(channels)
        on_scalp = tuple(own if own[0].kind is Kind.SCALP else () for own in contacts)
        return cls(on_scalp, tuple(len(own) == 2 for own in contacts))

    @cached_property
    def _placed(self) -> dict[str, Contact]:
        """The electrodes that have a place on the head, from the referential or the bipolar channels, by name."""
        placed = [
            own for own in self.sites if all(c.position and np.hypot(*c.position) < _FARTHEST for c in own)
        ]
        inputs = max((1, 2), key=[len(own) for own in placed].count)
        return {contact.name: contact for own in placed if len(own) == inputs for contact in own}

    @cached_property
    def names(self) -> list[str]:
        """The names of the placed electrodes, in the order of the wiring's columns."""
        return sorted(self._placed)

    @cached_property
    def wiring(self) -> tuple[Values, NDArray[np.float64]]:
        """A (channels, electrodes) matrix with 1 and -1 for each channel's inputs, and the electrodes' places."""
        placed = [own if all(contact.name in self._placed for contact in own) else () for own in self.sites]
        inputs = max((1, 2), key=[len(own) for own in placed].count)
        matrix = np.zeros((len(placed), len(self.names)), np.float32)
        for row, own in zip(matrix, placed, strict=True):
            if len(own) == inputs:
                row[[self.names.index(contact.name) for contact in own]] = (1, -1)[:inputs]
        return matrix, np.array([self._placed[name].position for name in self.names])

    @cached_property
    def judged(self) -> NDArray[np.intp]:
        """The electrodes, as columns of the wiring, on which a field is judged."""
        return np.flatnonzero(np.isin(self.names, list(ten_twenty.thinned(self.names))))

    @cached_property
    def in_between(self) -> NDArray[np.bool_]:
        """The channels of a dense cap that lie between the judged electrodes."""
        matrix = self.wiring[0]
        return np.asarray(matrix.any(axis=1) & ~matrix[:, self.judged].any(axis=1))

    @cached_property
    def averaged(self) -> NDArray[np.bool_]:
        """The channels whose waveforms are taken against their average."""
        matrix, places = self.wiring
        return np.asarray((matrix.sum(axis=1) > 0) & (len(places) >= _FEWEST_ELECTRODES))

    def scalp(self, samples: Values, usable: NDArray[np.bool_]) -> Scalp | None:
        """Return the potentials at the judged electrodes, or None if there are too few to show a field."""
        matrix, places = self.wiring
        if len(places) < _FEWEST_ELECTRODES:
            return None
        sound = np.abs(matrix).T @ usable.astype(np.float32) > 0
        return Scalp(
            scalp_field.unmixing(matrix, places)[self.judged] @ samples,
            sound[self.judged],
            places[self.judged],
        )


def grade(
    samples: Values,
    usable: NDArray[np.bool_],
    electrodes: Electrodes,
    leaders: NDArray[np.float64],
    involved: NDArray[np.intp],
    rate_hz: int,
) -> tuple[NDArray[np.void], NDArray[np.intp]]:
    """Return the discharges' facts, and the samples of their peaks.

    ``leaders`` are rows of spikes, with their times in samples. ``involved`` counts each discharge's channels.
    """
    facts, step = np.zeros(len(leaders), packing.FACTS), rate_hz // RATE_HZ
    if step > 1:
        samples = samples[:, : samples.shape[1] // step * step].reshape(len(samples), -1, step).mean(axis=2)
    channels = leaders[:, packing.CHANNEL].astype(np.intp)
    at = np.rint(leaders[:, packing.TIME] / step).astype(np.intp)
    signs = np.where(leaders[:, packing.AMPLITUDE] > 0, 1, -1).astype(np.float32)
    on_contact = np.array([not own for own in electrodes.sites])[channels]
    scalp = None if on_contact.all() else electrodes.scalp(samples, usable)
    facts["place"] = np.where(on_contact, Extent.CONTACT, Extent.FOCAL if scalp else Extent.TRACE)

    for own in _chunks(on_contact):
        shapes = _measure(samples, channels[own], at[own], signs[own])
        # One contact is in two bipolar channels.
        is_alone = involved[own] <= np.where(electrodes.bipolar, 2, 1)[channels[own]]
        strengths = leaders[own, packing.STRENGTH].astype(np.float32)
        _fill(facts, own, shapes, epileptiform.grade_contact(shapes, strengths, is_alone))
    for own in _chunks(facts["place"] == Extent.TRACE):
        shapes = _measure(samples, channels[own], at[own], signs[own])
        _fill(facts, own, shapes, epileptiform.grade_trace(shapes))
    for own in _chunks(facts["place"] == Extent.FOCAL):
        assert scalp
        peaks, at[own], signs[own] = scalp.peaks(at[own])
        shapes, spread = _measure(scalp.traces, peaks, at[own], signs[own]), scalp.spread(at[own])
        fields, centres = scalp.fields(peaks, at[own], signs[own], shapes)
        _fill(facts, own, shapes, epileptiform.grade_scalp(shapes, fields, spread, signs[own], centres))
        facts["centre"][own] = np.rint(centres / packing.CENTRE_STEP)
        facts["place"][own[epileptiform.is_generalised(spread)]] = Extent.GENERALISED
        channels[own] = _peak_channels(electrodes, peaks, samples[:, at[own]] * signs[own])
    facts["channel"] = channels
    return facts, at * step


def _peak_channels(electrodes: Electrodes, peaks: NDArray[np.intp], heights: Values) -> NDArray[np.intp]:
    """Name the channel of each peak, which on a dense cap may lie between the judged electrodes.

    ``peaks`` index the judged electrodes, and ``heights`` is (channels, peaks).
    """
    (matrix, places), columns = electrodes.wiring, electrodes.judged[peaks]
    own = np.maximum(matrix, -_FOLLOWER * matrix).argmax(axis=0)[columns]
    apart = np.linalg.norm((matrix @ places)[:, None] - places[columns], axis=2)
    rivals = (electrodes.in_between & electrodes.averaged)[:, None] & (apart < ten_twenty.SPACING)
    rivals[own, np.arange(len(own))] = True
    return np.asarray(np.where(rivals, heights, -np.inf).argmax(axis=0))


def _chunks(chosen: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    indices = np.flatnonzero(chosen)
    return [indices[first : first + _AT_ONCE] for first in range(0, len(indices), _AT_ONCE)]


def _measure(traces: Values, rows: NDArray[np.intp], at: NDArray[np.intp], signs: Values) -> Shapes:
    """Measure the wave around each peak. Beyond an end of the traces, the background is their mirror image."""
    last = traces.shape[1] - 1
    columns = np.abs((at[:, None] + np.arange(-REACH, REACH + 1) + last) % (2 * last) - last)
    return wave_shape.measure(traces[rows[:, None], columns] * signs[:, None])


def _fill(facts: NDArray[np.void], own: NDArray[np.intp], shapes: Shapes, grades: dict[str, Values]) -> None:
    facts["grades"][own] = np.rint(255 * epileptiform.as_rows(grades))
    facts["contrast"][own] = np.clip(shapes.over_background * np.maximum(shapes.over_neighbours, 0), 0, 255)
