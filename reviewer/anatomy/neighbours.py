"""Which channels lie next to each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from reviewer.anatomy.contacts import electrode_of
from reviewer.anatomy.layout import infer_layout
from reviewer.recording import Channel
from reviewer.recording.model import Shape

_SCALP_REACH = 1.3
"""A scalp site's neighbours lie within this many times the distance to its nearest one."""


def neighbours(
    channels: Sequence[Channel], shapes: Mapping[str, Shape] | None = None
) -> tuple[tuple[int, int], ...]:
    """Return the index pairs of channels that are adjacent on a shaft, strip, grid's row or column, or the scalp."""
    index = {channel.name: number for number, channel in enumerate(channels)}
    groups: dict[str, list[tuple[int, float, float]]] = {}
    for site in infer_layout(channels, shapes=shapes).sites:
        channel = channels[index[site.channel]]
        groups.setdefault(electrode_of(channel), []).append((index[site.channel], site.x, site.y))
    pairs = set()
    for electrode, members in groups.items():
        places = np.array([member[1:] for member in members])
        distances = np.linalg.norm(places[:, None] - places, axis=2) + np.diag(np.full(len(places), np.inf))
        reach = 1.01 if electrode else _SCALP_REACH * distances.min(axis=1, keepdims=True)
        for a, b in np.argwhere((distances <= reach) & np.isfinite(distances)):
            pairs.add((min(members[a][0], members[b][0]), max(members[a][0], members[b][0])))
    return tuple(sorted(pairs))
