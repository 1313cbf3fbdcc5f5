"""Decides what each column of a table holds: by the user's choice, by its heading, or else by its cells."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from reviewer import wording
from reviewer.errors import SettingError
from reviewer.importing import file_names, flags, stages
from reviewer.importing.headings import SECONDS_PER, Heading, understand, words_of
from reviewer.importing.target import Target
from reviewer.importing.vocabulary import (
    denies_seizure,
    describes_seizure,
    meaning,
    mentions_seizure,
    word_set,
)
from reviewer.recording.tables import TextTable, key

ROLES = {
    "ignore": "Not used",
    "onset": "Onset",
    "end": "End",
    "duration": "Duration",
    "date": "Date or day",
    "end_date": "Date of the end",
    "type": "Type",
    "flag": "Seizure: yes or no",
    "subclinical": "Subclinical: yes or no",
    "stage": "Sleep stage of a hypnogram",
    "note": "Note",
    "channels": "Channels",
    "file": "Recording’s file",
    "confidence": "Confidence",
    "status": "Verdict",
    "confirmed": "Confirmed: yes or no",
    "rejected": "Rejected: yes or no",
    "length": "Recording’s length",
    "origin": "Recording’s date and time",
    "file_start": "File’s time of day",
}
ColumnsByRole = Mapping[str, Sequence[int]]
"""For each role, the numbers of the columns that have it, the best first."""
TIME_ROLES = ("onset", "end", "duration")
UNITS = {
    "": "Automatic",
    "s": "Seconds",
    "ms": "Milliseconds",
    "min": "Minutes",
    "samples": "Samples, from 0",
    "samples1": "Samples, from 1",
    "elapsed": "h:m:s since the start",
    "days": "Spreadsheet days",
}
_FILE_HEADING = re.compile(r"(edf|eeg|source|data|recording|raw)?(file|fname|path|edf)(name|path)?|basename")
_OWNER = re.compile(
    r"(patient|pat|pt|subject|subj|sub|participant|case|recording|record|rec|study)(id|name|no)?"
)
# Text under these says something about a seizure, and not whether the row is one.
_DETAILS = word_set(
    "id no nr number reviewer reviewed rater reader annotator scorer author user by initials source "
    "side hemisphere lateralization lateralisation location localization localisation lobe region "
    "zone focus state stage sleep vigilance aura awareness video evidence pattern patient subject "
    "unit units"
)
_LABEL_HEADINGS = word_set("label class target y annotation groundtruth")
_ROUTINE = re.compile(
    r"eyes? (open|clos)|photic|hyperventilation|hv\b|impedance|calibration|montage|lights o"
    r"|recording (begin|start|end|stop)|(start|end|stop) (of )?recording",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class ColumnChoice:
    """What the user says a column holds: a key of ``ROLES`` and, for a time, one of ``UNITS``."""

    role: str
    unit: str = ""


@dataclass
class Columns:
    """The meaning of each column that is understood, by its number, and the warnings about guesses."""

    headings: dict[int, Heading]
    warnings: list[str]
    doubt: str = ""
    """The reason why the table cannot be read until the user chooses, or ""."""

    def having(self, role: str) -> list[int]:
        """Return the numbers of the columns with this role, the best first."""
        found = [column for column, heading in self.headings.items() if heading.role == role]
        return sorted(found, key=lambda column: (self.headings[column].rank, column))


def column_names(table: TextTable) -> list[str]:
    """Return the headings, with a name for those that are blank or repeated."""
    return [
        text if text and table.headings.count(text) == 1 else f"{text} column {column + 1}".strip()
        for column, text in enumerate(table.headings)
    ]


def find_columns(table: TextTable, target: Target, choices: Mapping[str, ColumnChoice]) -> Columns:
    """Return what each column holds. ``choices`` are the user's, by column name, and override any guess."""
    names = column_names(table)
    columns = Columns({i: found for i, text in enumerate(table.headings) if (found := understand(text))}, [])
    # In SzCORE this is the recording's start; in anyone else's table it is the event's.
    is_szcore = (
        table.column("onset") is not None and table.column("recordingDuration", "eventType") is not None
    )
    if is_szcore and (origin := table.column("dateTime")) is not None:
        columns.headings[origin] = Heading("origin")
    chosen = {_column_called(table, names, name): choice for name, choice in choices.items()}
    for column, choice in chosen.items():
        columns.headings[column] = _chosen_heading(choice, columns.headings.get(column))
    _prefer_seconds(table, columns, set(chosen))
    values = {
        column: list(dict.fromkeys(filter(None, (row.text(column) for row in table.rows))))
        for column in range(len(names))
        if column not in chosen
    }
    values = {column: cells for column, cells in values.items() if cells}
    _find_file(table, columns, values, target)
    _find_flags(table, columns, values)
    _find_stages(table, columns, values)
    if table.rows and not any(map(columns.having, ("type", "flag", "stage"))):
        for column, heading in enumerate(table.headings):
            if flags.asks_for_seizure(heading) and column not in {*values, *columns.headings}:
                _ask_about(table, columns, column, "")  # It may be a flag that no row has.
        _find_type(table, columns, values)
    return columns


def _column_called(table: TextTable, names: list[str], name: str) -> int:
    fitting = (
        [names.index(name)] if name in names else [i for i, n in enumerate(names) if key(n) == key(name)]
    )
    if len(fitting) != 1:
        raise SettingError(
            f"{table.path}: there is no column {name!r}. It has {wording.listing(names, most=20)}."
        )
    return fitting[0]


def _chosen_heading(choice: ColumnChoice, own: Heading | None) -> Heading:
    if (
        choice.role not in ROLES
        or choice.unit not in UNITS
        or (choice.unit and choice.role not in TIME_ROLES)
    ):
        raise SettingError(
            f"A column cannot be {f'{choice.role}:{choice.unit}'.rstrip(':')!r}. Choose from {', '.join(ROLES)}; "
            f"and for a time, from {', '.join(filter(None, UNITS))}."
        )
    if not choice.unit:
        return replace(own or Heading(choice.role), role=choice.role, rank=-1)
    counts = choice.unit if choice.unit in ("samples", "samples1", "days") else ""
    return Heading(choice.role, -1, SECONDS_PER.get(choice.unit), None, choice.unit == "elapsed", counts)


def _prefer_seconds(table: TextTable, columns: Columns, chosen: set[int]) -> None:
    """Drop columns that count samples where another gives the same time in seconds, as in BIDS."""
    for role in TIME_ROLES:
        rivals = columns.having(role if role == "onset" else "end") + columns.having(role)
        rivals += columns.having("duration") if role == "end" else []
        counted = {c for c in rivals if columns.headings[c].counts or key(table.headings[c]) == "latency"}
        if set(rivals) - counted:
            for column in counted - chosen:
                del columns.headings[column]


def _find_file(table: TextTable, columns: Columns, values: Mapping[int, list[str]], target: Target) -> None:
    """Find the column that names each row's recording, if there is one."""
    own, found = file_names.parts_by_stem(target), []
    for column, cells in values.items():
        heading, is_free = key(table.headings[column]), column not in columns.headings
        is_called_so, is_owner = bool(_FILE_HEADING.fullmatch(heading)), bool(_OWNER.fullmatch(heading))
        are_days = all(re.fullmatch(r"d(ay)? ?\d{1,3}", cell, re.IGNORECASE) for cell in cells)
        if is_free and are_days and not (table.headings[column] or columns.having("date")):  # As Natus logs
            columns.headings[column] = Heading("date")
            continue
        if heading in ("reviewedby", "evidence"):  # Our exports name the file that a mark came from.
            continue
        are_files = all(map(file_names.has_extension, cells)) and (is_free or " " not in "".join(cells))
        names_ours = (is_free or are_files or heading == "name") and any(
            file_names.stem(cell) in own
            and (
                is_called_so or is_owner or are_files or (not cell.isdigit() and meaning(cell).type == "note")
            )
            for cell in cells
        )
        if names_ours or are_files or (is_called_so and not all(map(str.isdigit, cells))):
            found.append((not names_ours, not are_files, not is_called_so, column))
        elif (is_owner or is_called_so) and cells[1:]:
            found.append((True, True, True, column))
        elif re.fullmatch(r"(session|run|night|part|segment)(id|no)?", heading) and cells[1:]:
            columns.warnings.append(
                f"The column {table.headings[column]!r} has several values and names no file. "
                "Check that all rows count from this recording's start."
            )
    if found and not columns.having("file"):
        columns.headings[min(found)[-1]] = Heading("file")


def _find_flags(table: TextTable, columns: Columns, values: Mapping[int, list[str]]) -> None:
    """Find the columns of yes and no that give a row's type or verdict."""
    has_seizure_flag = any(map(flags.asks_for_seizure, table.headings))
    for column, cells in values.items():
        heading = table.headings[column]
        if column in columns.headings:
            continue
        # Without a no, 1, 2 and 3 under "Seizure" only number the seizures.
        has_a_no = any(flags.answer(cell) is False for cell in cells)
        is_counter = len(cells) == len(table.rows) > 2 and all(map(str.isdigit, cells))
        is_other_kind = has_seizure_flag and flags.flagged_type(heading) in ("spike", "artefact")
        if (flags.asks_for_seizure(heading) or is_other_kind) and (
            flags.are_answers(cells) or (has_a_no and not is_counter)
        ):
            columns.headings[column] = Heading("flag")
        elif flags.are_answers(cells) and (role := flags.verdict_role(heading)):
            columns.headings[column] = Heading(role)
        elif flags.are_answers(cells) and key(heading).removeprefix("is") in ("subclinical", "subclin"):
            columns.headings[column] = Heading("subclinical")
    types = [
        column
        for column in columns.having("type")
        if column not in values or not flags.are_answers(values[column])
    ]
    if any(column in values or columns.headings[column].rank < 0 for column in types):
        return
    for column, cells in values.items():
        if (
            key(table.headings[column]) in _LABEL_HEADINGS
            and flags.are_answers(cells)
            and not columns.having("flag")
        ):
            columns.headings[column] = Heading("flag")
            columns.warnings.append(
                f"The column {table.headings[column]!r} is read as yes or no, with 1 or yes for a seizure."
            )


def _find_stages(table: TextTable, columns: Columns, values: Mapping[int, list[str]]) -> None:
    """Find the column of a hypnogram's stages, in a table in which nothing else says what the rows are."""
    onset, end, duration = (next(iter(columns.having(role)), None) for role in TIME_ROLES)
    types = [cell for column in columns.having("type") for cell in values.get(column, ["sz"])]
    if (
        onset is None
        or columns.having("flag")
        or columns.having("stage")
        or mentions_seizure(table.headings[onset])
    ):
        return
    if not all(
        stages.stage_named(cell) or stages.is_stage_heading(cell) or key(cell) == "epoch" for cell in types
    ):
        return
    for column, cells in values.items():
        heading = table.headings[column]
        if column in columns.headings or not stages.are_stages(heading, cells):
            continue
        if stages.is_hypnogram(table, column, onset, duration, end):
            columns.headings[column] = Heading("stage")
            return
        if stages.is_stage_heading(heading) and not types:
            columns.doubt = (
                f"{table.path}: the column {heading!r} has sleep stages, but the rows do not follow on from each "
                "other. If this is a hypnogram, give that column the role 'stage'. "
                f"If every row is a seizure, {file_names.IGNORING}."
            )


def _find_type(table: TextTable, columns: Columns, values: Mapping[int, list[str]]) -> None:
    """Look for a column that says which rows are seizures. Without one, every row is taken for a seizure."""
    timed = [column for role in TIME_ROLES for column in columns.having(role)]
    if any(mentions_seizure(table.headings[column]) for column in timed):
        return
    unknown = [column for column in values if column not in columns.headings]
    unknown = [column for column in unknown if not all(map(_suits_a_seizure, values[column]))]
    plain = {column: sum(map(_names_a_type, values[column])) for column in unknown}
    best = max(unknown, key=plain.__getitem__, default=None)
    if best is not None and plain[best]:
        _take_as_type(table, columns, best)
        return
    for column in filter(values.__contains__, columns.having("note")):
        cells = values[column]
        others = [
            cell
            for cell in cells
            if not (_names_a_type(cell) or denies_seizure(cell) or describes_seizure(cell))
        ]
        is_mixed = bool(others) and any(
            meaning(cell).type.startswith("sz") and _names_a_type(cell) for cell in cells
        )
        if mentions_seizure(table.headings[column]) or key(table.headings[column]) == "semiology":
            return
        if any(map(_ROUTINE.match, cells)) or (is_mixed and any(meaning(cell).edge for cell in cells)):
            _take_as_type(table, columns, column)
            return
        if is_mixed:
            _ask_about(table, columns, column, others[0])
    for column in unknown:
        cells, heading = values[column], table.headings[column]
        words = set(words_of(heading))
        if words & _DETAILS or describes_seizure(heading) or _OWNER.fullmatch(key(heading)):
            continue
        is_flag = flags.are_answers(cells) and any(flags.answer(cell) is False for cell in cells)
        texts = [
            cell
            for cell in cells
            if re.search(r"[^\W\d_]{2}|[^\x00-\xff]", cell) and not describes_seizure(cell)
        ]
        is_code = bool(words & {"code", "codes", "marker", "trigger", "type"}) and len(cells) > 1
        if (is_flag and words) or is_code or (texts and not flags.are_answers(cells)):
            _ask_about(table, columns, column, (texts or cells)[0])


def _suits_a_seizure(cell: str) -> bool:
    said = meaning(cell)
    return not said.edge and (said.type.startswith("sz") or (describes_seizure(cell) and not cell.isdigit()))


def _names_a_type(cell: str) -> bool:
    """Tell whether a cell says what its row is. "Tonic-clonic" may only describe a row that is a seizure anyway."""
    only_describes = describes_seizure(cell) and not mentions_seizure(cell)
    return (meaning(cell).type != "note" and not only_describes) or cell.lower() in ("bckg", "background")


def _take_as_type(table: TextTable, columns: Columns, column: int) -> None:
    columns.headings[column] = Heading("type")
    columns.warnings.append(
        f"The column {column_names(table)[column]!r} is taken for the type. "
        "Rows that it does not plainly call a seizure are not seizures."
    )


def _ask_about(table: TextTable, columns: Columns, column: int, cell: str) -> None:
    columns.doubt = columns.doubt or (
        f"{table.path}: no column is called 'type', and the column {column_names(table)[column]!r} has "
        f"{repr(cell[:60]) if cell else 'no values'}. "
        "If it tells which rows are seizures, call it 'type', or 'seizure' for yes and no. "
        f"If every row is a seizure, {file_names.IGNORING}."
    )
