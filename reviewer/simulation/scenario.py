"""The settings of a simulation."""

import zlib
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from reviewer.errors import SettingError

_MOST_HOURS = 720


@dataclass(frozen=True)
class Scenario:
    """What to simulate.

    ``channels`` counts the intracranial contacts; the ECG is one more. The seed picks the patient.
    """

    hours: float = 1.0
    channels: int = 72
    rate_hz: int = 256
    seed: int = 0

    def __post_init__(self) -> None:
        if not (_is_a(self.hours, Real) and 1 / 3600 <= self.hours <= _MOST_HOURS):
            raise SettingError(
                f"hours is {self.hours!r}, but must be from 0.0003 (one second) to {_MOST_HOURS} (30 days)."
            )
        for name, value, least, most in (
            ("channels", self.channels, 1, 512),
            ("rate_hz", self.rate_hz, 64, 4096),
        ):
            if not (_is_a(value, Integral) and least <= value <= most):
                raise SettingError(f"{name} is {value!r}, but must be a whole number from {least} to {most}.")
        if not (_is_a(self.seed, Integral) and self.seed >= 0):
            raise SettingError(f"seed is {self.seed!r}, but must be a whole number, 0 or more.")

    @property
    def duration_s(self) -> int:
        """The length in whole seconds, since a data record holds one."""
        return round(self.hours * 3600)

    def random(self, purpose: str, index: int = 0) -> np.random.Generator:
        """Return a random stream for one purpose, so that a change to one part of the model leaves the rest alone."""
        return np.random.default_rng([zlib.crc32(purpose.encode()), index, self.seed])


def _is_a(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
