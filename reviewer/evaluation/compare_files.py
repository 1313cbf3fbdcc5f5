"""Scoring two annotation files, or two folders of them."""

import re
from collections.abc import Iterator
from pathlib import Path

from reviewer import wording
from reviewer.errors import ReviewerError
from reviewer.evaluation.scoring import Score, rana, szcore
from reviewer.importing import Entry, Imported
from reviewer.importing.file_names import stem
from reviewer.importing.formats import listed_files, open_annotations, read_for
from reviewer.importing.target import Part, Target
from reviewer.importing.time_axis import TimeAxis
from reviewer.recording.tables import TextTable
from reviewer.review.events import is_seizure_type

# Of TUSZ's files for one recording, that with the earlier ending is used.
_TUSZ = (".csv_bi", ".tse_bi", ".tse")
_NO_RECORDING = TimeAxis(None, None)
_ROLE = re.compile(r"[._-](reference|ref|hypothesis|hyp|detections|seizures|events)$", re.IGNORECASE)


def compare(
    reference: Path, hypothesis: Path, rules: str, duration_s: float | None, segment_s: float
) -> tuple[Score, list[str]]:
    """Return the total score, and warnings. ``duration_s`` is the recording's length, for files that don't state it."""
    total = Score()
    warnings: list[str] = []
    for paths, files in _recordings(reference, hypothesis, warnings):
        stated = [file.duration_s for file in files if file.duration_s]
        if len(stated) == 2 and abs(stated[0] - stated[1]) > 1:
            raise ReviewerError(
                f"{paths[1]}: its recording lasts {stated[1]:g} s, but that of {paths[0]} lasts {stated[0]:g} s."
            )
        length_s = next(iter(stated), duration_s)
        if length_s is None:
            raise ReviewerError(f"{paths[0]}: neither file has a recordingDuration. Give it with --duration.")
        truth, found = map(_seizures, files)
        if late := [entry for entry in (*truth, *found) if not 0 <= entry.onset_s <= length_s]:
            raise ReviewerError(
                f"{paths[0]}, {paths[1]}: an onset at {late[0].onset_s:g} s is outside the {length_s:g} s."
            )
        own = rana(truth, found, length_s, segment_s) if rules == "rana" else szcore(truth, found, length_s)
        total += own
        if own.seizures != len(truth):
            warnings.append(
                f"{paths[0].name}: its seizures count as {own.seizures}, and not {len(truth)}, since "
                "SzCORE joins events less than 90 s apart and splits those longer than 5 minutes."
            )
        for path, file in zip(paths, files, strict=True):
            if others := list(
                dict.fromkeys(e.text or e.type for e in file.entries if not is_seizure_type(e.type))
            ):
                warnings.append(f"{path.name}: not counted as seizures: {wording.listing(others)}.")
        warnings += [warning for file in files for warning in file.warnings]
    return total, list(dict.fromkeys(warnings))


def _recordings(
    reference: Path, hypothesis: Path, warnings: list[str]
) -> Iterator[tuple[tuple[Path, Path], list[Imported]]]:
    """Yield each recording's reference and detections. One file may list many recordings."""
    if reference.is_file() and hypothesis.is_dir():
        listing = open_annotations(reference)
        if names := listed_files(listing):
            founds = _tables(hypothesis)
            for name in _one_each(names):
                paths = [path for place, path in founds.items() if stem(place.name) == stem(name)]
                if len(paths) != 1:
                    raise ReviewerError(f"{hypothesis}: there is not exactly one file to match {name}.")
                yield (
                    (reference, paths[0]),
                    [_read(listing, name, quietly=True), _read(open_annotations(paths[0]), None)],
                )
            if extra := [p.name for at, p in founds.items() if stem(at.name) not in map(stem, names)]:
                warnings.append(f"Not scored, having no reference: {wording.listing(extra)}.")
            return
    for pair in _pairs(reference, hypothesis, warnings):
        sources = list(map(open_annotations, pair))
        listed = [_one_each(listed_files(source)) for source in sources]
        if all(listed):
            if not set(map(stem, listed[0])) & set(map(stem, listed[1])):
                raise ReviewerError(
                    f"{pair[1]}: it names {wording.listing(listed[1])}, "
                    f"but {pair[0]} names {wording.listing(listed[0])}."
                )
            for name in _one_each([*listed[0], *listed[1]]):
                yield pair, [_read(source, name, quietly=True) for source in sources]
        else:  # A list of several is read for the recording that the other file is named after.
            yield (
                pair,
                [
                    _read(source, other.stem if own[1:] else None)
                    for source, own, other in zip(sources, listed, reversed(pair), strict=True)
                ],
            )


def _one_each(names: list[str]) -> list[str]:
    """Return one spelling for each recording. Names that differ in their folders are refused when they are read."""
    return list({stem(name): re.split(r"[/\\]", name)[-1] for name in names}.values())


def _read(source: TextTable | Path, name: str | None, *, quietly: bool = False) -> Imported:
    """Read the entries for the named recording. With ``quietly``, there is no warning of a list's other recordings."""
    files = (Part(Path(name), _NO_RECORDING),) if name else ()
    return read_for(source, Target(Part(None, _NO_RECORDING), files, is_one_of_many=quietly))


def _seizures(file: Imported) -> list[Entry]:
    return [entry for entry in file.entries if is_seizure_type(entry.type) and entry.status != "rejected"]


def _pairs(reference: Path, hypothesis: Path, warnings: list[str]) -> list[tuple[Path, Path]]:
    if reference.is_dir() != hypothesis.is_dir():
        raise ReviewerError(f"{reference}, {hypothesis}: give two files that exist, or two folders.")
    if not reference.is_dir():
        return [(reference, hypothesis)]
    truths, founds = _tables(reference), _tables(hypothesis)
    if not truths:
        raise ReviewerError(f"{reference}: this folder holds no .tsv, .csv, .xlsx or TUSZ file.")
    # Leaving these out would flatter the detector, and counting them as empty would hide a failed run.
    if lacking := [truths[name].name for name in truths if name not in founds]:
        raise ReviewerError(f"{hypothesis}: there is no file to match {wording.listing(lacking)}.")
    if extra := [founds[name].name for name in founds if name not in truths]:
        warnings.append(f"Not scored, having no reference: {wording.listing(extra)}.")
    return [(truths[name], founds[name]) for name in truths]


def _tables(folder: Path) -> dict[Path, Path]:
    """Return a folder's annotation files, keyed by their relative path less an ending such as ``.reference``."""
    paths = [
        path for path in sorted(folder.rglob("*")) if path.suffix.lower() in (".tsv", ".csv", ".xlsx", *_TUSZ)
    ]
    taken = {path.with_suffix("") for path in paths if path.suffix.lower() in (".tsv", ".csv")}
    has_text = bool(taken)
    for ending in _TUSZ:
        paths = [path for path in paths if path.suffix.lower() != ending or path.with_suffix("") not in taken]
        taken |= {path.with_suffix("") for path in paths if path.suffix.lower() == ending}
    # Beside text tables, a workbook is more likely a summary than a recording's annotations.
    paths = [path for path in paths if not (has_text and path.suffix.lower() == ".xlsx")]
    bids = [path for path in paths if path.name.startswith("sub-") and path.stem.endswith("_events")]
    tables: dict[Path, Path] = {}
    for path in bids or paths:
        name = path.relative_to(folder).parent / _ROLE.sub("", path.stem)
        if name in tables:
            raise ReviewerError(
                f"{folder}: both {tables[name].name} and {path.name} could be meant. Move one away."
            )
        tables[name] = path
    return tables
