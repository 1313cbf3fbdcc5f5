"""Declared parameters and their values. Sliders, ``--set``, presets and help all come from these."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from reviewer.errors import SettingError

Value = float | bool | str
_V = TypeVar("_V", bound=Value, covariant=True)


@dataclass(frozen=True)
class Parameter(Generic[_V]):
    """A setting's declaration: its key, its label and help for users, and its default."""

    key: str
    label: str
    help: str
    default: _V

    @property
    def allowed(self) -> str:
        """Return the allowed values in words, to follow "it must be"."""
        raise NotImplementedError

    def parse(self, value: object) -> _V:
        """Return an allowed value, given itself or its text as typed on a command line.

        Raise SettingError otherwise.
        """
        raise NotImplementedError

    def _refusal(self, value: object) -> SettingError:
        return SettingError(f"{self.key} cannot be {value!r}: it must be {self.allowed}.")


@dataclass(frozen=True)
class Number(Parameter[float]):
    """A parameter that is a number from ``least`` to ``most``."""

    least: float
    most: float
    step: float
    unit: str = ""
    zero_means: str = ""
    """If this is set, 0 is allowed too, and this says what it means."""

    @property
    def allowed(self) -> str:
        zero = f", or 0 for {self.zero_means}" if self.zero_means else ""
        return f"a number from {self.least:g} to {self.most:g}{zero}"

    def parse(self, value: object) -> float:
        with suppress(TypeError, ValueError, OverflowError):
            number = float(cast("str", value))
            in_range = self.least <= number <= self.most or (number == 0 and self.zero_means)
            if in_range and not isinstance(value, bool):
                return number
        raise self._refusal(value)


@dataclass(frozen=True)
class Switch(Parameter[bool]):
    """A parameter that is true or false."""

    @property
    def allowed(self) -> str:
        return "true or false"

    def parse(self, value: object) -> bool:
        if str(value).lower() not in ("true", "false"):
            raise self._refusal(value)
        return str(value).lower() == "true"


@dataclass(frozen=True)
class Choice(Parameter[str]):
    """A parameter that is one of its options."""

    options: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return f"one of {', '.join(self.options)}"

    def parse(self, value: object) -> str:
        if value not in self.options:
            raise self._refusal(value)
        return str(value)


@dataclass(frozen=True)
class Choices(Parameter[str]):
    """A parameter that is several of its options with commas between them, ``none``, or ``auto``."""

    options: tuple[str, ...]

    @property
    def allowed(self) -> str:
        return f"auto, none, or some of {', '.join(self.options)} with commas between them"

    def parse(self, value: object) -> str:
        if value in ("auto", "none"):
            return str(value)
        names = {name.strip() for name in str(value).split(",")}
        if not isinstance(value, str) or not names <= set(self.options):
            raise self._refusal(value)
        return ",".join(option for option in self.options if option in names)


class Settings(Mapping[str, Value]):
    """An allowed value for every parameter. It is never changed in place."""

    def __init__(
        self, parameters: Iterable[Parameter[Value]], values: Mapping[str, object] | None = None
    ) -> None:
        self.parameters = {parameter.key: parameter for parameter in parameters}
        self._values = {key: parameter.default for key, parameter in self.parameters.items()}
        for key, value in (values or {}).items():
            if key not in self.parameters:
                near = difflib.get_close_matches(str(key), self.parameters, n=1)
                hint = f"Did you mean {near[0]}?" if near else f"There are {', '.join(self.parameters)}."
                raise SettingError(f"There is no setting {key!r}. {hint}")
            self._values[key] = self.parameters[key].parse(value)

    def changed(self, values: Mapping[str, object]) -> "Settings":
        """Return a copy with these values, each of which is checked."""
        return Settings(self.parameters.values(), {**self._values, **values})

    def of(self, parameter: Parameter[_V]) -> _V:
        """Return a parameter's value, with the parameter's type."""
        return cast("_V", self._values[parameter.key])

    def __getitem__(self, key: str) -> Value:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
