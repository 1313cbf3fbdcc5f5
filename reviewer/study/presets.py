"""Settings as a TOML file, with a table for each detector."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

import tomli_w

from reviewer import atomic, folders
from reviewer.errors import ReviewerError, SettingError, cause
from reviewer.recording.text import decode_file
from reviewer.settings import Settings, Value

FORMAT_VERSION = 2
_MOST_BYTES = 100_000
PAPERS = {
    "rana": "Rana: PSI",
    "venkataraman": "Venkataraman: Lyapunov and Teager",
    "janca": "Janca: DTF",
    "chan": "Chan: spikes and PDC",
    "schachinger": "Schachinger: BPSD",
}
"""The presets that come with the program, each of which sets a method as its paper has it."""


def paper_preset(name: str) -> Path:
    return folders.resources_folder() / "presets" / f"{name}.toml"


def save_preset(path: Path, settings: Settings) -> None:
    tables: dict[str, dict[str, Value]] = {}
    for key, value in settings.items():
        table, _, name = key.partition(".")
        tables.setdefault(table, {})[name] = value
    atomic.write_bytes(path, tomli_w.dumps({"format_version": FORMAT_VERSION, **tables}).encode())


def load_preset(path: Path, base: Settings) -> Settings:
    """Return ``base`` with the values that the file names."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
        if len(raw) > _MOST_BYTES:
            raise ReviewerError(
                f"{path}: this is too large for a preset, which can have {_MOST_BYTES:,} bytes."
            )
        content = tomllib.loads(decode_file(raw))
        version, values = content.pop("format_version", FORMAT_VERSION), dict(_flatten(content))
    except OSError as error:
        raise ReviewerError(f"{path}: cannot be opened: {cause(error)}.") from error
    except RecursionError:
        raise ReviewerError(
            f"{path}: this is nested too deeply for a preset, which is tables of plain values."
        ) from None
    except ValueError as error:
        raise ReviewerError(f"{path}: this is not a preset in TOML: {error}.") from error
    if not re.fullmatch(r"[1-9]\d{0,8}(\.0)?", str(version)):
        raise ReviewerError(
            f"{path}: format_version cannot be {version!r}: it must be a whole number, such as 1."
        )
    if float(version) > FORMAT_VERSION:
        raise ReviewerError(f"{path}: a newer Seizure Reviewer wrote this preset. Update to use it.")
    try:
        return base.changed(values)
    except SettingError as error:
        raise ReviewerError(f"{path}: {error}") from error


def _flatten(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value
