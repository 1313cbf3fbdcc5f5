"""Finding the files of one recording from any one of them, and reading their text."""

from collections.abc import Callable, Iterator
from pathlib import Path, PureWindowsPath

from reviewer.recording.text import decode_file

Sections = dict[str, list[str]]


def opening_bytes(path: Path, count: int = 1024) -> bytes:
    """Return the first ``count`` bytes of a file."""
    with path.open("rb") as file:
        return file.read(count)


def sibling(path: Path, *suffixes: str) -> Path | None:
    """Return the file with the same stem and one of these suffixes, in lower or upper case, or None."""
    spellings = (path.with_suffix(s) for suffix in suffixes for s in (suffix.lower(), suffix.upper()))
    found = next((spelling for spelling in spellings if spelling.is_file()), None)
    return found and _as_listed(found)


def named_file(header: Path, stated: str, *suffixes: str) -> Path | None:
    """Return the file that a header names, or the one that was renamed along with the header, or None."""
    named = header.parent / PureWindowsPath(stated).name
    renamed = sibling(header, *filter(None, [PureWindowsPath(stated).suffix]), *suffixes)
    if not named.is_file():
        return renamed
    # A renamed copy still names the original's files, which may since hold another recording.
    return renamed if renamed and sibling(named, header.suffix) else named


def substitution(stated: str, used: Path) -> list[str]:
    """Return a warning if the file that is ``used`` is not the one that the header names."""
    name = PureWindowsPath(stated).name
    if not name or name.casefold() == used.name.casefold():
        return []
    return [f"The files seem to have been renamed: the header names {name}, but {used.name} is read."]


def owner(path: Path, suffix: str, owns: Callable[[Path], bool], *, usual: tuple[str, ...]) -> Path | None:
    """Return the header that ``owns`` a file, or None. Only for a ``usual`` suffix is the whole folder searched."""

    def headers() -> Iterator[Path]:
        if header := sibling(path, suffix):
            yield header
        if path.suffix.lower() in usual:
            yield from sorted(p for p in path.parent.iterdir() if p.suffix.lower() == suffix and p.is_file())

    return next(filter(owns, headers()), None)


def is_same(found: Path | None, path: Path) -> bool:
    """Tell whether a file was found and is the one at ``path``."""
    return found is not None and found.samefile(path)


def read_sections(path: Path) -> Sections:
    """Return the lines under each lower-cased [heading]. Unlike configparser, take free text and repeated keys."""
    lines: list[str] = []
    sections = {"": lines}
    for line in map(str.strip, decode_file(path.read_bytes()).split("\n")):
        if line.startswith("[") and line.endswith("]"):
            lines = sections.setdefault(line[1:-1].lower(), [])
        elif line and not line.startswith(";"):
            lines.append(line)
    return sections


def settings(sections: Sections, heading: str) -> dict[str, str]:
    """Return a section's values by lower-cased key."""
    pairs = (line.split("=", 1) for line in sections.get(heading, []) if "=" in line)
    return {key.strip().lower(): value.strip() for key, value in pairs}


def _as_listed(path: Path) -> Path:
    """Return a path as its folder spells it. Where case is ignored, two spellings would put a file in a study twice."""
    other = path.with_suffix(path.suffix.swapcase())
    if not (other.exists() and other.samefile(path)):
        return path
    return next((p for p in path.parent.iterdir() if p.name.casefold() == path.name.casefold()), path)
