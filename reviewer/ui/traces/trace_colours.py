"""The colour of each trace."""

from functools import lru_cache

from PySide6.QtGui import QColor

from reviewer.anatomy import electrode_of
from reviewer.recording import Channel, Kind, labels, ten_twenty
from reviewer.ui.theme import Theme


@lru_cache(maxsize=2)
def trace_colours(channels: tuple[Channel, ...], palette: Theme) -> tuple[tuple[int, int, int], ...]:
    """Return each trace's RGB.

    On the scalp, left is blue and right is red. In an implant, the ink changes from one electrode to the next.
    """
    colours = []
    electrodes: dict[str, int] = {}
    for channel, contacts in zip(channels, labels.sites([channel.name for channel in channels]), strict=True):
        if channel.bad:
            ink = palette.rejected
        elif channel.kind is Kind.SCALP:
            side = sum(place[0] for place in map(ten_twenty.position, contacts) if place)
            ink = palette.second_ink if side < -1e-6 else palette.other_signal if side > 1e-6 else palette.ink
        elif channel.kind is Kind.INTRACRANIAL:
            ink = (palette.ink, palette.second_ink)[
                electrodes.setdefault(electrode_of(channel), len(electrodes)) % 2
            ]
        else:
            ink = palette.accepted
        colour = QColor(ink)
        colours.append((colour.red(), colour.green(), colour.blue()))
    return tuple(colours)
