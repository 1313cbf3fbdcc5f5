"""The table of a batch's studies, as a CSV that Excel opens properly."""

from collections.abc import Iterable
from itertools import starmap

from reviewer.batch.outcome import Outcome
from reviewer.export.table import as_csv, as_text

_COLUMNS = (
    "recording",
    "status",
    "duration_h",
    "judged_h",
    "detections",
    "file",
    "method",
    "settings",
    "caveats",
    "error",
    "possible",
)


def render(rows: Iterable[tuple[str, str, str, Outcome]]) -> bytes:
    """From each study's path, status, file of detections and outcome."""
    return as_csv([_COLUMNS, *starmap(_row, rows)])


def _row(recording: str, status: str, file: str, outcome: Outcome) -> tuple[object, ...]:
    texts = (file, outcome.method, outcome.settings, " ".join(outcome.caveats), outcome.error)
    return (
        _cell(recording),
        status,
        _hours(outcome.duration_s),
        _hours(outcome.judged_s),
        "n/a" if outcome.detections is None else outcome.detections,
        *map(_cell, texts),
        "n/a" if outcome.possible is None else outcome.possible,
    )


def _hours(seconds: float | None) -> str:
    return "n/a" if seconds is None else f"{seconds / 3600:.4f}"


def _cell(text: str) -> str:
    return as_text("".join(character if character.isprintable() else " " for character in text))
