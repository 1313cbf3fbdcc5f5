"""The contacts that each channel records, as far as the channels' names and kinds tell."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from reviewer.recording import Channel, Kind, labels, ten_twenty


@dataclass(frozen=True)
class Contact:
    """One piece of metal on the scalp or inside the skull."""

    name: str
    kind: Kind
    electrode: str = ""
    """The grid, strip or shaft that it is on. It is empty unless the contact is implanted and numbered."""
    number: int = 0
    """Its number on that electrode, or 0 if it is on none."""
    position: tuple[float, float] | None = None
    """Where a scalp site lies on the flat head: to the right and to the front, with Cz at 0 and T8 at (1, 0)."""


def contacts_of(channels: Sequence[Channel]) -> list[tuple[Contact, ...]]:
    """Return each channel's contacts: one, or two for a channel that was recorded bipolar.

    The names are read together, since a contact that many of them end in is only their reference. A channel whose
    name gives no contact has one of its own name, with no electrode or position.
    """
    sites = labels.sites([channel.name for channel in channels])
    return [
        tuple(_contact(name, channel) for name in names or (channel.name,))
        for channel, names in zip(channels, sites, strict=True)
    ]


@lru_cache(maxsize=1024)
def electrode_of(channel: Channel) -> str:
    """Return the grid, strip or shaft that a channel is on, or "" if it is on none."""
    return contacts_of([channel])[0][0].electrode


def region_of(channel: Channel) -> str:
    """Return a scalp channel's side of the head, or an implanted one's electrode, whose side no name tells."""
    contact = contacts_of([channel])[0][0]
    if contact.position is None:
        return contact.electrode
    return "left" if contact.position[0] < 0 else "right" if contact.position[0] > 0 else "midline"


def _contact(name: str, channel: Channel) -> Contact:
    """Parse a name. The kind decides whether C3 is a 10-20 site or the third contact of electrode C."""
    kind = channel.kind
    if kind is Kind.INTRACRANIAL and (numbered := labels.electrode_and_number(name)):
        is_run_together = channel.electrode.casefold() in {f"{numbered[0]}{n}".casefold() for n in range(10)}
        electrode, number = labels.split_again(*numbered) if is_run_together else numbered
        is_own = electrode.casefold() == channel.electrode.casefold()
        return Contact(name, kind, channel.electrode if is_own else electrode, number)
    return Contact(name, kind, position=ten_twenty.position(name) if kind is Kind.SCALP else None)
