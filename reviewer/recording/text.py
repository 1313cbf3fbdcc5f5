"""Decoding text from files that may not say how it is encoded."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from reviewer import atomic, folders
from reviewer.errors import SettingError

WESTERN = "cp1252"
ALPHABETS = {
    WESTERN: "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_LATIN, _ONLY_IF_CHOSEN = (WESTERN, "cp1250"), ("cp1253", "cp1254")
_ENOUGH_BYTES = 20_000


@dataclass
class Undeclared:
    """The text of a recording that was not in UTF-8.

    One note is too short to tell its encoding, so all are judged together.
    """

    fields: set[bytes] = field(default_factory=set)
    """These short texts were read as Western, until their encoding is known."""
    files: list[bytes] = field(default_factory=list)
    """These are the telling parts of whole files, each of which is read in its own encoding."""

    @cached_property
    def encoding(self) -> str:
        return _encoding_of(b"\n".join(sorted(self.fields) or self.files))

    def mended(self, text: str) -> str:
        """Return a text in the encoding that was found, if it came from a field that was read as Western."""
        raw = bytes(map(_BYTES.get, text, [0] * len(text)))
        is_field = not text.isascii() and (raw in self.fields or any(raw in one for one in self.fields))
        return raw.decode(self.encoding, errors="replace") if is_field and self.encoding != WESTERN else text

    def warnings(self) -> list[str]:
        """Return a warning if the encoding was guessed and is not Western."""
        if not (self.fields or self.files) or self.encoding == WESTERN or chosen_encoding():
            return []
        return [
            f"The notes state no encoding, and are read as {ALPHABETS[self.encoding]}. If they look wrong, "
            "choose File \N{BLACK RIGHT-POINTING SMALL TRIANGLE} Alphabet of the notes."
        ]


_noted: ContextVar[Undeclared | None] = ContextVar("undeclared", default=None)
_CHARACTERS = [bytes([byte]).decode(WESTERN, errors="ignore") or chr(byte) for byte in range(256)]
_BYTES = {character: byte for byte, character in enumerate(_CHARACTERS)}


@contextmanager
def noting(undeclared: Undeclared) -> Iterator[None]:
    """Gather in ``undeclared`` the text that this thread decodes during the block and that is not in UTF-8."""
    token = _noted.set(undeclared)
    try:
        yield
    finally:
        _noted.reset(token)


def chosen_encoding() -> str | None:
    """Return the encoding that the user chose for all text that is not in UTF-8, or None."""
    if given := os.environ.get("REVIEWER_TEXT_ENCODING"):
        try:
            b"a".decode(given, errors="ignore")
        except LookupError:
            raise SettingError(
                f"REVIEWER_TEXT_ENCODING cannot be {given!r}: try one of {', '.join(ALPHABETS)}."
            ) from None
        return given
    with suppress(OSError, ValueError):
        if (stored := _choice_file().read_text("ascii").strip()) in ALPHABETS:
            return stored
    return None


def choose_encoding(encoding: str | None) -> None:
    """Store the user's choice of encoding. None means that it is guessed."""
    with suppress(OSError):
        folders.make_private(folders.data_folder())
    atomic.write_bytes(_choice_file(), (encoding or "automatic").encode())


def decode(raw: bytes) -> str:
    """Decode as UTF-8 where the bytes are valid as that, which other text almost never is, and otherwise as Western."""
    with suppress(UnicodeDecodeError):
        return raw.decode()
    if undeclared := _noted.get():
        undeclared.fields.add(raw)
    return _western(raw)


def decode_field(raw: bytes) -> str:
    """Decode a header's fixed-width field, which ends at its first NUL, and strip it."""
    return decode(raw.partition(b"\0")[0]).strip()


def decode_file(raw: bytes) -> str:
    """Decode a whole text file as Notepad or Excel may have saved it, and give it plain line ends."""
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = raw.decode("utf-32", errors="replace")
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    elif raw[:64].count(0) * 3 > len(raw[:64]):  # UTF-16 without its mark
        text = raw.decode("utf-16-le" if raw[0] else "utf-16-be", errors="replace")
    else:
        text = _eight_bit(raw.removeprefix(codecs.BOM_UTF8))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _eight_bit(raw: bytes) -> str:
    with suppress(UnicodeDecodeError):
        return raw.decode()
    cells = re.split(
        rb"[\r\n\t,;=]", b"\n".join(line for line in raw.splitlines() if not line.isascii())[:_ENOUGH_BYTES]
    )
    telling = b"\n".join(cell for cell in cells if not cell.isascii())
    if undeclared := _noted.get():
        undeclared.files.append(telling)
    return (
        _western(raw)
        if (encoding := _encoding_of(telling)) == WESTERN
        else raw.decode(encoding, errors="replace")
    )


def _western(raw: bytes) -> str:
    return raw.decode("latin-1").translate(_CHARACTERS)


def _encoding_of(raw: bytes) -> str:
    if chosen := chosen_encoding():
        return chosen
    import chardet

    # In a Latin alphabet, the words that have an accent are still mostly plain letters.
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", raw[:_ENOUGH_BYTES]) if not word.isascii()]
    accented = b"".join(words)
    is_latin = 2 * sum(byte > 127 for byte in accented) < len(accented) or not re.search(
        rb"[\x80-\xff].?[\x80-\xff]", raw
    )
    candidates = _LATIN if is_latin else [name for name in ALPHABETS if name not in _ONLY_IF_CHOSEN]
    found = chardet.detect(raw[:_ENOUGH_BYTES], include_encodings=candidates)["encoding"]
    return (
        name if (name := codecs.lookup(found or WESTERN).name.replace("hkscs", "")) in ALPHABETS else WESTERN
    )


def _choice_file() -> Path:
    return folders.data_folder() / "text-encoding.txt"
