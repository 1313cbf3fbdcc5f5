"""The values of a feature that outlast a change of the analysed channels, such as marking one bad.

Pops and disconnections are told by comparing the channels, so every mask must be made again. An average touches all
of its members, and PSI, the screening, spikes and patterns compare channels. What is left are the columns of the
separable features, which are also the expensive ones, on traces that are recorded or bipolar.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.engine.feature import Feature, SeparableFeature
from reviewer.recording import Channel
from reviewer.signals.derivations import AVERAGE, Derivation


@dataclass(frozen=True, eq=False)
class Columns:
    """A feature's (segments, layers, columns) values on some channels, which are NaN where they are not known."""

    feature: SeparableFeature
    channels: tuple[Channel, ...]
    values: NDArray[np.float32]


def kept(
    earlier: Sequence[Columns], features: Iterable[Feature], channels: Sequence[Channel]
) -> list[Columns]:
    """Return what the ``earlier`` values of the same runs say of these features on these channels."""
    found = []
    for feature in features:
        if isinstance(feature, SeparableFeature) and (one := _gather(earlier, feature, tuple(channels))):
            found.append(one)
    return found


def _gather(
    earlier: Sequence[Columns], feature: SeparableFeature, channels: tuple[Channel, ...]
) -> Columns | None:
    keys, values = _keys(feature, channels), None
    for one in (one for one in earlier if _recipe(one.feature) == _recipe(feature)):
        places = {key: column for column, key in enumerate(_keys(one.feature, one.channels)) if key}
        for column, key in enumerate(keys):
            if key in places:
                if values is None:
                    values = np.full((len(keys), *one.values.shape[:2]), np.nan, np.float32)
                np.copyto(values[column], one.values[..., places[key]], where=np.isnan(values[column]))
    return None if values is None else Columns(feature, channels, values.transpose(1, 2, 0))


def _recipe(feature: SeparableFeature) -> Hashable:
    return type(feature), feature.method, replace(feature.preparation, derivations=None)


def _keys(feature: SeparableFeature, channels: Sequence[Channel]) -> list[Hashable]:
    """Return the channels that each column is made of, or None for one that involves an average."""
    by_name = {channel.name: channel for channel in channels}
    traces = [
        None if one.reference == AVERAGE else tuple(by_name[name] for name in one.ends)
        for one in feature.preparation.derivations or map(Derivation, by_name)
    ]
    sources = (tuple(traces[row] for row in rows) for rows in feature.sources(len(traces)).tolist())
    return [own if all(own) else None for own in sources]
