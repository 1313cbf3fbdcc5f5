"""The groups in which traces are read: a scalp montage's chains, and an implant's electrodes."""

from collections.abc import Sequence
from itertools import groupby

from reviewer.anatomy import electrode_of
from reviewer.recording import Channel, Kind, labels, ten_twenty

_CHAINS = {
    "Left temporal": {"F7", "T7", "P7"},
    "Right temporal": {"F8", "T8", "P8"},
    "Left parasagittal": {"F3", "C3", "P3"},
    "Right parasagittal": {"F4", "C4", "P4"},
    "Midline": {"FZ", "CZ", "PZ"},
    "Frontopolar": {"FP1", "FP2"},
    "Frontal": {"F3", "F4"},
    "Central": {"C3", "C4"},
    "Parietal": {"P3", "P4"},
    "Occipital": {"O1", "O2"},
}
"""The sites by which each chain is known."""
_MOST_SIDE_GROUPS = 3


def headings(traces: Sequence[Channel], recorded: Sequence[Channel]) -> dict[int, str]:
    """Return the row at which each group begins, with its heading. ``recorded`` has each trace's first contact.

    There are none if the traces are so mixed that most groups would be a single trace.
    """
    sites, row = labels.sites([trace.name for trace in traces]), 0
    found: dict[int, str] = {}
    for kind, run in groupby(recorded, _kind_of_group):
        count = len(list(run))
        own = _on_the_scalp(sites[row : row + count]) if kind is None else {0: kind}
        found |= {row + first: heading for first, heading in own.items()}
        row += count
    return found if 1 < len(found) <= (len(traces) + 1) // 2 else {}


def _kind_of_group(channel: Channel) -> str | None:
    """Return the heading of a channel's group, or None on the scalp, where that depends on its neighbours."""
    if channel.kind is Kind.INTRACRANIAL:
        return electrode_of(channel) or "Other contacts"
    return None if channel.kind is Kind.SCALP else "Other signals"


def _on_the_scalp(sites: Sequence[tuple[str, ...]]) -> dict[int, str]:
    if all(len(pair) == 2 for pair in sites):
        firsts = [row for row in range(len(sites)) if not row or sites[row - 1][1] != sites[row][0]]
        chains = zip(firsts, [*firsts[1:], len(sites)], strict=True)
        return {
            first: _name_of_chain([site for pair in sites[first:stop] for site in pair])
            for first, stop in chains
        }
    sides = [_side_of(own[:1]) for own in sites]
    changes = {row: side for row, side in enumerate(sides) if not row or side != sides[row - 1]}
    return changes if len(changes) <= _MOST_SIDE_GROUPS else {0: "Scalp"}


def _name_of_chain(sites: Sequence[str]) -> str:
    present = {ten_twenty.modern_name(site.upper()).upper() for site in sites}
    return next((name for name, known_by in _CHAINS.items() if known_by <= present), _side_of(sites))


def _side_of(sites: Sequence[str]) -> str:
    places = [place[0] for place in map(ten_twenty.position, sites) if place]
    sides = {"Left" if right < -1e-6 else "Right" if right > 1e-6 else "Midline" for right in places}
    return sides.pop() if len(sides) == 1 else "Scalp"
