"""A set of spikes named by channel and time, which mean the same whatever is computed again."""

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

LATEST_MS = 1 << 40
_MOST_BYTES = 1 << 28


@dataclass(frozen=True, repr=False)
class SpikeSet:
    channels: tuple[tuple[str, bytes], ...] = ()
    """By name, each with its peaks' rising milliseconds as 64-bit integers. Bytes can be hashed and compared."""

    @classmethod
    def of(cls, times_ms: Mapping[str, NDArray[np.int64]]) -> "SpikeSet":
        ordered = ((name, np.sort(times_ms[name])) for name in sorted(times_ms) if len(times_ms[name]))
        return cls(
            tuple((name, ms[np.diff(ms, prepend=-1) > 0].astype("<i8").tobytes()) for name, ms in ordered)
        )

    @classmethod
    def at(
        cls, names: Sequence[str], channels: NDArray[np.int16], times_s: NDArray[np.float64]
    ) -> "SpikeSet":
        order = np.argsort(channels, kind="stable")
        cuts = channels[order].searchsorted(np.arange(1, len(names)))
        return cls.of(dict(zip(names, np.split(milliseconds(times_s[order]), cuts), strict=True)))

    @property
    def times_ms(self) -> dict[str, NDArray[np.int64]]:
        return {name: np.frombuffer(data, "<i8") for name, data in self.channels}

    def __len__(self) -> int:
        return sum(len(times) for times in self.times_ms.values())

    def __repr__(self) -> str:
        return f"<Marks of {len(self)} spikes>"

    def __or__(self, other: "SpikeSet") -> "SpikeSet":
        ours, theirs = self.times_ms, other.times_ms
        return SpikeSet.of(
            ours | theirs | {name: np.r_[ours[name], theirs[name]] for name in ours.keys() & theirs}
        )

    def only(self, keep: NDArray[np.bool_]) -> "SpikeSet":
        """``keep`` has a value for each mark, channel after channel."""
        if keep.all():
            return self
        kept, first = {}, 0
        for name, times in self.times_ms.items():
            kept[name] = times[keep[first : first + len(times)]]
            first += len(times)
        return SpikeSet.of(kept)

    def to_json(self) -> dict[str, str]:
        """Each channel's intervals, deflated, in base 64: a cluster may have hundreds of thousands."""
        return dict(self._texts)

    @cached_property
    def _texts(self) -> dict[str, str]:
        return {
            name: base64.b64encode(zlib.compress(np.diff(ms, prepend=0).astype("<i8").tobytes(), 1)).decode()
            for name, ms in self.times_ms.items()
        }

    @classmethod
    def from_json(cls, value: object) -> "SpikeSet":
        """Raises ValueError with what is wrong."""
        if not isinstance(value, dict) or not all(isinstance(x, str) for x in (*value, *value.values())):
            raise ValueError("spikes must be listed as text under their channel's name")
        return cls.of({name: _decoded(name, text) for name, text in value.items()})


def milliseconds(times_s: NDArray[np.float64]) -> NDArray[np.int64]:
    return np.asarray(np.rint(times_s * 1000), np.int64)


def _decoded(name: str, text: str) -> NDArray[np.int64]:
    damaged, inflater = ValueError(f"the times on {name} are damaged"), zlib.decompressobj()
    try:
        steps = np.frombuffer(inflater.decompress(base64.b64decode(text, validate=True), _MOST_BYTES), "<i8")
    except (ValueError, zlib.error):
        raise damaged from None
    if not inflater.eof or (steps < 0).any() or steps.sum(dtype=float) >= LATEST_MS:
        raise damaged
    return np.cumsum(steps)
