"""The letterhead and each reader's saved phrases, which are kept in the user's data folder for every study."""

from dataclasses import dataclass
from pathlib import Path

import msgspec

from reviewer import atomic, folders
from reviewer.errors import ReviewerError, file_errors
from reviewer.recording.text import decode_file

MOST_LETTERHEAD_LINES = 6
_Phrases = dict[str, dict[str, list[str]]]
"""The phrases by reader, and then by the part of the report."""


@dataclass(frozen=True)
class Letterhead:
    """The department's name and address, and its logo as a PNG. Either may be empty."""

    text: str = ""
    logo: bytes = b""


def load_letterhead() -> Letterhead:
    return Letterhead(decode_file(_read("letterhead.txt")).strip(), _read("letterhead.png"))


def save_letterhead(letterhead: Letterhead) -> None:
    if (count := len(letterhead.text.strip().splitlines())) > MOST_LETTERHEAD_LINES:
        raise ReviewerError(f"A letterhead has at most {MOST_LETTERHEAD_LINES} lines, not {count}.")
    _write("letterhead.txt", letterhead.text.strip().encode(errors="replace"))
    _write("letterhead.png", letterhead.logo)


def load_phrases(reader: str, part: str) -> list[str]:
    """Return a reader's phrases for one part of the report."""
    return _all_phrases().get(reader, {}).get(part, [])


def save_phrases(reader: str, part: str, phrases: list[str]) -> None:
    everything = _all_phrases()
    everything.setdefault(reader, {})[part] = list(dict.fromkeys(phrases))
    _write("phrases.json", msgspec.json.format(msgspec.json.encode(everything)))


def _all_phrases() -> _Phrases:
    try:
        return msgspec.json.decode(_read("phrases.json") or b"{}", type=_Phrases)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise ReviewerError(
            f"{_path('phrases.json')}: it is damaged ({error}), and is left as it is."
        ) from error


def _path(name: str) -> Path:
    return folders.data_folder() / name


def _read(name: str) -> bytes:
    path = _path(name)
    with file_errors(path, "cannot be read"):
        return path.read_bytes() if path.exists() else b""


def _write(name: str, content: bytes) -> None:
    with file_errors(folders.data_folder(), "cannot be created"):
        folders.make_private(folders.data_folder())
    atomic.write_bytes(_path(name), content)
