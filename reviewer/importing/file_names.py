"""Finds which file of the recording each row of a table belongs to."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.importing.target import Part, Target
from reviewer.recording.tables import TableRow, TextTable

IGNORING = "have the column ignored (in the window's preview, or with --column)"
_EXTENSION = re.compile(
    r"\.(edf\+?|bdf|rec|eeg|vhdr|vmrk|set|fdt|fif|trc|nwb|lay|dat|mefd|mff|cnt|cdt|ncs|ns\d|erd|mat|e"
    r"|tse(_bi)?|csv(_bi)?|tsv|lbl)(\.gz|\.seizures)?$"
)
_ENDING = re.compile(r"[._-](i?eeg|events|annotations|seizures|reference|ref|hypothesis|hyp|detections)$")


def has_extension(text: str) -> bool:
    return bool(_EXTENSION.search(text.casefold()))


def stem(text: str) -> str:
    """Return a file's name as it is compared: ``D:\\eeg\\Night1.EDF`` and ``night1_events.tsv`` give ``night1``."""
    return _split_path(text)[0]


def _split_path(text: str) -> list[str]:
    """Return a path's stem, and then its folders from the innermost."""
    *folders, name = re.split(r"[/\\]+", text.casefold().strip("\"' ").rstrip("/\\"))
    return [_ENDING.sub("", _EXTENSION.sub("", name)), *reversed(folders)]


def parts_by_stem(target: Target) -> dict[str, list[Part]]:
    """Return the recording's files under each ``stem`` by which a table may name them."""
    found = defaultdict(list)
    for part in target.files:
        if part.path:
            for name in {stem(part.path.name), stem(part.path.stem)}:
                found[name].append(part)
    if target.whole.path:
        found.setdefault(stem(target.whole.path.name), [target.whole])
    return dict(found)


def rows_of_files(
    table: TextTable, column: int, target: Target, warnings: list[str]
) -> list[tuple[TableRow, Part]]:
    """Return the rows that name one of the recording's files, each with that file."""
    names = list(dict.fromkeys(filter(None, (row.text(column) for row in table.rows))))
    heading, listed = table.headings[column], wording.listing([name[-60:] for name in names])
    if not names or (not target.files and len(set(map(stem, names))) == 1):
        return [(row, target.whole) for row in table.rows]
    if not target.files:
        raise ReviewerError(f"{table.path}: {heading!r} names {listed}. Keep one recording to a file.")
    parts = _match(table, heading, names, target)
    near = near_matches(names, target)
    pairs = wording.listing([f"{name[-60:]} for {name_of(part)}" for name, part in near.items()])
    offer = (
        f"The list may have {pairs}. If so, tick that in the window's preview, or import with --near-names."
    )
    if near and target.takes_near_names:
        parts |= near
        warnings.append(f"Taken as misspelt: {pairs}.")
    elif near and (parts or target.is_one_of_many):
        warnings.append(offer)
    elif near:
        raise ReviewerError(f"{table.path}: the column {heading!r} does not name this recording. {offer}")
    if not parts and not target.is_one_of_many:
        own = wording.listing([part.path.name for part in target.files if part.path])
        raise ReviewerError(
            f"{table.path}: the column {heading!r} names {listed}, and not this recording ({own}). "
            f"If the rows are all for this one recording, correct the name or {IGNORING}."
        )
    if names[1:] or target.files[1:]:
        for row in table.rows:
            if not row.text(column):
                raise table.fault(row, column, "names no file, though other rows do. Fill it in.")
    named = [(row, row.text(column) or names[0]) for row in table.rows]
    kept = [(row, parts[name]) for row, name in named if name in parts]
    if not target.is_one_of_many and (others := [name[-60:] for name in names if name not in parts]):
        left_out = wording.count(len(table.rows) - len(kept), "row")
        warnings.append(f"Left out, as of other recordings: {left_out} ({wording.listing(others)}).")
    return kept


def name_of(part: Part) -> str:
    return Path(part.path or "").name


def near_matches(names: Collection[str], target: Target) -> dict[str, Part]:
    """Return the names that are no file's but are a slip away from just one, each with that file.

    A slip is a letter for the digit that it resembles, a separator, a leading zero or a missing last "-1". Another
    number is never one, since it names another recording.
    """
    by_stem, found = parts_by_stem(target), {}
    loose: dict[tuple[str, ...], set[Part]] = defaultdict(set)
    for own, parts in by_stem.items():
        pieces = _pieces(own)
        loose[pieces].update(parts)
        if pieces[-1:] == ("1",) and pieces[-2:-1] and pieces[-2].isdigit():
            loose[pieces[:-1]].update(parts)
    for name in names:
        if name and stem(name) not in by_stem and len(fitting := loose[_pieces(stem(name))]) == 1:
            (found[name],) = fitting
    return found


def _pieces(name: str) -> tuple[str, ...]:
    """Return a name's words and numbers, with an O, I or L beside a digit read as the digit that it resembles."""
    name = re.sub(r"[oil]+(?=\d)|(?<=\d)[oil]+", lambda m: m[0].translate(str.maketrans("oil", "011")), name)
    return tuple(piece.lstrip("0") or "0" for piece in re.findall(r"\d+|[^\W\d_]+", name))


def _match(table: TextTable, heading: str, names: Sequence[str], target: Target) -> dict[str, Part]:
    """Return the file that each name stands for. Files of one name are told apart by their folders."""
    by_stem = parts_by_stem(target)
    claims: dict[Part, list[str]] = defaultdict(list)
    for name in names:
        parts = by_stem.get(stem(name), [])
        most = max((_shared_folders(name, part) for part in parts), default=0)
        best = [part for part in parts if _shared_folders(name, part) == most]
        if best[1:]:
            raise ReviewerError(
                f"{table.path}: {heading} {name!r} fits several files of the study. Add its folder."
            )
        if best:
            claims[best[0]].append(name)
    found: dict[str, Part] = {}
    for part, rivals in claims.items():
        most = max(_shared_folders(name, part) for name in rivals)
        best_names = [
            name for name in rivals if _shared_folders(name, part) == most or not _split_path(name)[1:]
        ]
        if len({tuple(_split_path(name)) for name in best_names if _split_path(name)[1:]}) > 1:
            raise ReviewerError(
                f"{table.path}: in {heading!r}, each of {wording.listing(best_names)} could be this "
                "recording. Delete the rows of the others."
            )
        found |= dict.fromkeys(best_names, part)
    return found


def _shared_folders(name: str, part: Part) -> int:
    """Count how many of their innermost folders a name and a file share."""
    pairs = list(zip(_split_path(name)[1:], _split_path(str(part.path))[1:], strict=False))
    return next((index for index, (one, other) in enumerate(pairs) if one != other), len(pairs))


def part_named_by(table: TextTable, target: Target, warnings: list[str]) -> Part:
    """Return the file of a study that a whole table is for, by TUSZ's ``bname`` or by the table's own name."""
    stated = re.search(r"^#\s*bname\s*=\s*([^\s,;]+)", "\n".join(table.title), re.MULTILINE)
    by_stem = parts_by_stem(target)
    if stated and target.channels and stem(stated[1]) not in by_stem:
        warnings.append(f"The file was made for {stated[1]}. Check that this is that recording.")
    for name in (*(stated.groups() if stated else ()), table.path.name, table.path.stem):
        parts = by_stem.get(stem(name), [])
        if len(parts) == 1 and target.files[1:] and (parts[0].onset_s or stated):
            warnings.append(
                f"It is named after {Path(parts[0].path or '').name}, so its times count from that file's "
                "start. If they count from the study's, undo this and rename it."
            )
            return parts[0]
    return target.whole
