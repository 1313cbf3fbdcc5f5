"""The review file's JSON. Every later version must open what this one writes."""

import json
import math
import re
from dataclasses import asdict
from typing import Any, TypeVar

from reviewer.analyses.spikes import Verdicts
from reviewer.analysis.settings import DEFAULTS
from reviewer.anatomy import Implant, Shape
from reviewer.errors import ReviewerError, SettingError
from reviewer.recording import Correction, Kind
from reviewer.recording.model import Positions
from reviewer.recording.text import decode_file
from reviewer.review.report_form import ReportForm
from reviewer.review.review import Mark, Review, Verdict
from reviewer.review.videos import Videos
from reviewer.spans import Span

SUFFIX = ".review.json"
FORMAT = "seizure-reviewer review"
FORMAT_VERSION = 3

_T = TypeVar("_T")


def encode(
    review: Review, identity: str, *, likeness: str | None = None, location: str | None = None
) -> bytes:
    """The recording's ``likeness`` and ``location`` serve to find the review again after a move."""
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "recording": identity,
        "likeness": likeness,
        "location": location,
        "events": [vars(mark) for mark in review.marks],
        "channels": {name: asdict(correction) for name, correction in review.corrections.items()},
        "spikes": review.spikes.to_json(),
        "implant": asdict(review.implant),
        "baselines": [{"seizure_s": onset_s, **asdict(span)} for onset_s, span in review.baselines],
        "conclusion": review.conclusion,
        "report": review.report.to_json(),
        "videos": review.videos.to_json(),
        "read": [(span.onset_s, span.duration_s) for span in review.read],
        "read_on": [(shown, [(s.onset_s, s.duration_s) for s in own]) for shown, own in review.read_on],
        "settings": dict(review.settings),
        "view": dict(review.view),
    }
    # Indenting is ten times slower, which tells only with thousands of marks.
    return (
        json.dumps(document, indent=1 if len(review.marks) < 1000 else None, allow_nan=False).encode() + b"\n"
    )


def decode(content: bytes) -> tuple[Review, str]:
    """The review, and the identity of its recording."""
    try:
        document = json.loads(decode_file(content))
        if _typed(document["format_version"], int) > FORMAT_VERSION:
            raise ReviewerError("a newer Seizure Reviewer wrote it")
        review = Review(
            corrections={
                name: _correction(entry) for name, entry in _typed(document["channels"], dict).items()
            },
            spikes=_spike_verdicts(document["spikes"]),
            implant=_implant(document["implant"]),
            baselines=tuple(
                (_number(entry["seizure_s"]), Span(_number(entry["onset_s"]), _number(entry["duration_s"])))
                for entry in _typed(document["baselines"], list)
            ),
            conclusion=_typed(document["conclusion"], str),
            # Version 1 lacks the next three.
            report=ReportForm.from_json(document.get("report")),
            videos=Videos.from_json(document.get("videos")),
            read_on=tuple(
                (_names(shown), _spans(own)) for shown, own in _typed(document.get("read_on", []), list)
            ),
            read=_spans(document["read"]),
            settings=DEFAULTS.changed(_typed(document["settings"], dict)),
            view=_plain(document["view"]),
        )
        marks = map(_mark, _typed(document["events"], list))
        return review.with_marks(add=marks), _typed(document["recording"], str)
    except KeyError as error:
        raise ReviewerError(f"it is damaged ({error} is missing)") from error
    except (ValueError, TypeError, OverflowError, RecursionError, SettingError) as error:
        raise ReviewerError(f"it is damaged ({str(error).rstrip('.')})") from error


def is_by_clock(content: bytes) -> bool:
    """Whether a sound review's times are those of files that were put in order by their clocks alone."""
    return bool(json.loads(decode_file(content))["format_version"] == 1)


def identity_in(head: bytes) -> str | None:
    """The recording's identity, from the first bytes of what may be a review."""
    found = re.search(rb'"recording":\s*"(\w+)"', head)
    return found[1].decode() if found else None


def read_owner(content: bytes) -> tuple[str | None, str | None]:
    """The recording's likeness and location, as far as a sound review has them."""
    document = json.loads(decode_file(content))
    likeness, location = (document.get(key) for key in ("likeness", "location"))
    return likeness if isinstance(likeness, str) else None, location if isinstance(location, str) else None


def _spike_verdicts(entry: Any) -> Verdicts:
    try:
        return Verdicts.from_json(entry)
    except ReviewerError as error:
        raise ValueError(error) from error


def _mark(entry: Any) -> Mark:
    entry = _typed(entry, dict)
    mark = Mark(
        onset_s=_number(entry["onset_s"]),
        duration_s=_number(entry["duration_s"]),
        verdict=Verdict(entry["verdict"]),
        by=_typed(entry["by"], str),
        at=_typed(entry["at"], str),
        channels=_names(entry["channels"]),
        confidence=None if entry["confidence"] is None else _number(entry["confidence"]),
        evidence=_typed(entry["evidence"], str),
        detector=None if entry["detector"] is None else _typed(entry["detector"], str),
        thresholds=_plain(entry["thresholds"]),
        note=_typed(entry["note"], str),
        type=_typed(entry["type"], str),
        # Version 1 has neither.
        generalised=_typed(entry.get("generalised", False), bool),
        possible=_typed(entry.get("possible", False), bool),
    )
    if min(mark.onset_s, mark.duration_s) < 0:
        raise ValueError(f"an event has onset {mark.onset_s} s and duration {mark.duration_s} s")
    return mark


def _correction(entry: Any) -> Correction:
    return Correction(
        kind=None if entry["kind"] is None else Kind(entry["kind"]),
        unit=None if entry["unit"] is None else _typed(entry["unit"], str),
        bad=None if entry["bad"] is None else _typed(entry["bad"], bool),
    )


def _implant(entry: Any) -> Implant:
    positions = entry["positions"] and Positions(
        None if entry["positions"]["space"] is None else _typed(entry["positions"]["space"], str),
        {name: _point(point) for name, point in _typed(entry["positions"]["points_mm"], dict).items()},
    )
    shapes = {name: _shape(shape) for name, shape in _typed(entry["shapes"], dict).items()}
    return Implant(shapes, positions or None, _names(entry["surface_files"]), _names(entry["onset_contacts"]))


def _shape(entry: Any) -> Shape:
    shape = Shape(
        rows=_typed(entry["rows"], int),
        columns=_typed(entry["columns"], int),
        from_right=_typed(entry["from_right"], bool),
        from_bottom=_typed(entry["from_bottom"], bool),
        along_columns=_typed(entry["along_columns"], bool),
        order=_typed(entry["order"], int),
        centre_mm=None if entry["centre_mm"] is None else _point(entry["centre_mm"]),
        rotation=_number(entry["rotation"]),
        pitch_mm=_number(entry["pitch_mm"]),
    )
    if not (1 <= shape.rows <= 64 and 1 <= shape.columns <= 64):
        raise ValueError(f"an electrode has {shape.rows} rows and {shape.columns} columns")
    return shape


def _point(value: object) -> tuple[float, float, float]:
    x, y, z = map(_number, _typed(value, list))
    return x, y, z


def _typed(value: object, kind: type[_T]) -> _T:
    if not isinstance(value, kind):
        raise TypeError(f"a {type(value).__name__} stands where a {kind.__name__} belongs")
    return value


def _number(value: object) -> float:
    if not isinstance(value, int | float) or not math.isfinite(value) or abs(value) > 1e9:
        raise TypeError(f"{value!r} stands where a number belongs")
    return float(value)


def _spans(value: object) -> tuple[Span, ...]:
    return tuple(Span(*map(_number, _typed(span, list))) for span in _typed(value, list))


def _names(value: object) -> tuple[str, ...]:
    return tuple(_typed(name, str) for name in _typed(value, list))


def _plain(value: object) -> dict[str, Any]:
    return {k: v if isinstance(v, str | bool) else _number(v) for k, v in _typed(value, dict).items()}
