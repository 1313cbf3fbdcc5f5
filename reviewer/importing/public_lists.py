"""Turns the seizure lists of CHB-MIT, Siena and TUSZ, and the markers of AnyWave and BrainVision, into tables."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from reviewer.errors import ReviewerError
from reviewer.importing.clocks import DAY_S
from reviewer.recording.tables import TableRow, TextTable

_FILE = re.compile(r"^[ \t]*file ?name[ \t]*:", re.IGNORECASE | re.MULTILINE)
_SUMMARY = re.compile(
    r"^[ \t]*(number of seizures in file|seizure n\W{0,3}\d|seizure[ \d]{1,6}start time[ \t]*:)",
    re.IGNORECASE | re.MULTILINE,
)
_TUSZ = re.compile(r"^[ \t]*version *= *(tse|lbl)_v", re.MULTILINE)
_EDGE = re.compile(r"(?:seizure ?\d* ?)?(start|end) time")
_CLOCK = re.compile(r"(\d\d?)[.:](\d\d)[.:](\d\d)")
_REMARKED = re.compile(r"(\d\d?[.:]\d\d[.:]\d\d) ?\(([^)]*)\)")


def read_list(path: Path, text: str) -> TextTable | None:
    """Return the text as a table, or None if it is not laid out as one of these corpora's lists."""
    if version := _TUSZ.search(text[:5000]):
        lines = [
            (number, line.strip()) for number, line in enumerate(text.split("\n"), start=1) if line.strip()
        ]
        rows = _terms(path, lines) if version[1] == "tse" else _labels(path, lines)
        headings: tuple[str, ...] = ("start (s)", "stop (s)", "label", "confidence", "channel")
        return TextTable(path, (version[0],), headings, tuple(rows), "\t")
    if re.match(r"\s*//\s*AnyWave Marker", text, re.IGNORECASE):
        headings = ("label", "onset (s)", "duration (s)", "channels")
        return TextTable(path, (), headings, tuple(_anywave_markers(path, text)), "\t")
    if re.match(r"\s*Brain ?Vision Data Exchange Marker File", text, re.IGNORECASE):
        headings = ("file", "label", "latency (samples)", "duration (samples)")
        return TextTable(path, (), headings, tuple(_brainvision_markers(path, text)), "\t")
    if _FILE.search(text) and _SUMMARY.search(text):
        headings = ("file", "file start", "recording duration", "start", "end", "type", "note")
        rows = (row for block in _blocks(path, text) for row in _seizures(path, block))
        return TextTable(path, (), headings, tuple(rows), "\t")
    return None


def _anywave_markers(path: Path, text: str) -> Iterator[TableRow]:
    """Yield the markers, whose lines have a label, a value, seconds, a duration, and perhaps a colour and channels."""
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.lstrip().startswith("//"):
            if len(cells := [cell.strip() for cell in line.split("\t")]) < 3:
                raise _unreadable(path, number, line, "AnyWave's label, value and seconds, with tabs between")
            channels = ",".join(cell for cell in cells[4:] if cell and not cell.startswith("#"))
            yield TableRow(number, (cells[0], cells[2], "".join(cells[3:4]), channels))


def _brainvision_markers(path: Path, text: str) -> Iterator[TableRow]:
    """Yield the markers, whose lines have a type, a text, a sample and a length. A length of 1 is an instant."""
    file = re.search(r"^DataFile=(?!\$b)(.*)", text, re.MULTILINE)
    for number, line in enumerate(text.split("\n"), start=1):
        if marker := re.match(r"Mk\d+=(.*)", line):
            if len(cells := [cell.strip().replace("\\1", ",") for cell in marker[1].split(",")]) < 4:
                raise _unreadable(path, number, line, "BrainVision's type, text, position and length")
            if cells[0] != "New Segment":
                length = "0" if cells[3] == "1" else cells[3]
                yield TableRow(
                    number, (file[1].strip() if file else "", cells[1] or cells[0], cells[2], length)
                )


def _terms(path: Path, lines: Iterable[tuple[int, str]]) -> Iterator[TableRow]:
    for number, line in lines:
        if not line.startswith(("#", "version")):
            if len(cells := line.split(maxsplit=4)) not in (3, 4):
                raise _unreadable(path, number, line, "TUSZ's start, stop, label and probability")
            yield TableRow(number, (*cells, "", "")[:5])


def _labels(path: Path, lines: Iterable[tuple[int, str]]) -> Iterator[TableRow]:
    channels: dict[str, str] = {}
    symbols: dict[str, list[str]] = {}
    for number, line in lines:
        if found := re.match(r"montage *= *(\d+), *([^:]+):", line):
            channels[found[1]] = found[2].strip()
        elif found := re.match(r"symbols\[(\d+)\]", line):
            symbols[found[1]] = re.findall(r"'([^']*)'", line)
        elif re.match(r"label *=", line):
            try:
                level, _, start, stop, channel, *rest = re.findall(r"-?[\d.]+", line)
                chance, label = max(zip(map(float, rest), symbols[level], strict=True))
                yield TableRow(number, (start, stop, label, str(chance), channels[channel]))
            except (ValueError, KeyError) as error:
                raise _unreadable(path, number, line, "a TUSZ label with known symbols") from error


def _blocks(path: Path, text: str) -> list[list[tuple[int, str, str]]]:
    """Return the line, name and value of each field, in a block from each "File name" to the next."""
    blocks: list[list[tuple[int, str, str]]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        name, _, value = " ".join(line[:500].split()).partition(":")
        name = name.strip().lower()
        if _FILE.match(line):
            blocks.append([])
        if blocks:
            blocks[-1].append((number, name, value.strip()))
        elif _EDGE.fullmatch(name):
            raise _unreadable(path, number, line, "below a line that names its file")
    return blocks


def _seizures(path: Path, block: Sequence[tuple[int, str, str]]) -> list[TableRow]:
    """Return the rows of one file's block. Starts and ends are paired by their order, since CHB-MIT misnumbers some."""
    first, _, file = block[0]
    fields = {
        name.removeprefix("file ").removeprefix("registration "): v
        for _, name, v in block
        if not _EDGE.fullmatch(name)
    }
    began, ended = (_seconds(fields.get(name, "")) for name in ("start time", "end time"))
    length = "" if began is None or ended is None else str((ended - began) % DAY_S or "")
    start = "" if began is None else f"{began // 3600 % 24:02}:{began // 60 % 60:02}:{began % 60:02}"
    edges = [(number, edge[1], value) for number, name, value in block if (edge := _EDGE.fullmatch(name))]
    count = len(edges) // 2
    stated = fields.get("number of seizures in file", str(count))
    if [edge for _, edge, _ in edges] != ["start", "end"] * count or stated != str(count):
        raise ReviewerError(
            f"{path}, row {first}: the seizures of {file} do not each have a start and an end, "
            "or are not as many as is stated. Correct the list."
        )
    rows = []
    for (number, _, onset), (_, _, end) in zip(edges[::2], edges[1::2], strict=True):
        note = "; ".join(value for value in (onset, end) if "(" in value)
        rows.append(TableRow(number, (file, start, length, _time(onset), _time(end), "sz", note)))
    return rows or [TableRow(first, (file, start, length, "0", "", "bckg", ""))]


def _time(value: str) -> str:
    """Return the time in a field. Of a clinical and an electrical time, the electrical one is taken."""
    remarked = _REMARKED.findall(value)
    chosen = [time for time, remark in remarked if len(remarked) == 1 or "electr" in remark.lower()]
    if len(chosen) == 1 and not _REMARKED.sub("", value).strip(" ;,"):
        value = chosen[0]
    return value.replace(".", ":") if _CLOCK.fullmatch(value) else value  # Siena mixes the two.


def _seconds(value: str) -> int | None:
    found = _CLOCK.fullmatch(value.replace(" ", ""))
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3]) if found else None


def _unreadable(path: Path, number: int, line: str, expected: str) -> ReviewerError:
    return ReviewerError(f"{path}, row {number}: {line[:60]!r} is not {expected}. Correct it.")
