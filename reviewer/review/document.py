"""The review file's JSON. Every later version must open what this one writes."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, Literal

import msgspec

from reviewer.anatomy import Implant, Shape
from reviewer.errors import ReviewerError
from reviewer.recording import Correction
from reviewer.recording.text import decode_file
from reviewer.review.events import Mark
from reviewer.review.onset_reading import OnsetReading
from reviewer.review.opinions import Verdict
from reviewer.review.report_form import Figure, MapFigure, PageFigure, ReportForm, Signature
from reviewer.review.review import Review, Viewing
from reviewer.review.spikes import SpikeOpinion, SpikeSet, SpikeVerdicts
from reviewer.review.videos import Placement, Video, Videos
from reviewer.settings import Value
from reviewer.spans import Span

SUFFIX = ".review.json"
FORMAT = "seizure-reviewer review"
FORMAT_VERSION = 3

_LARGEST = 1e9
_Seconds = Annotated[float, msgspec.Meta(ge=-_LARGEST, le=_LARGEST)]
_Stretches = list[tuple[_Seconds, _Seconds]]
_OPTIONAL_KEYS = {
    "mri_file",
    "labels_file",
    "ct_file",
    "file_places",
    "generalised",
    "possible",
    "id",
    "reading",
    "start_s",
    "side",
    "frequency_hz",
    "opinions",
}
"""The keys that an event of an earlier version, or a video that is not placed, may lack."""
_LATER_ANATOMY_KEYS = {"places", "line_type"}


@dataclass(frozen=True)
class Document:
    """All that a review file holds."""

    review: Review
    viewing: Viewing
    identity: str
    """The identity of its recording."""
    likeness: str | None = None
    location: str | None = None
    """The recording's path. With its ``likeness``, this serves to find the review again after a move."""
    version: int = FORMAT_VERSION


class _StoredSpikeOpinion(msgspec.Struct):
    by: str
    at: str
    verdict: Verdict | None
    spikes: dict[str, str]
    settles: bool
    drops: bool


class _StoredSpikes(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1, 2]
    accepted: dict[str, str]
    rejected: dict[str, str]
    dropped: dict[str, str]
    merged: list[dict[str, str]]
    named: list[tuple[str, dict[str, str]]] = []  # Since format 2.
    opinions: list[_StoredSpikeOpinion] = []


class _StoredBaseline(msgspec.Struct):
    seizure_s: _Seconds
    onset_s: _Seconds
    duration_s: _Seconds


class _StoredForm(msgspec.Struct):
    texts: Mapping[str, str]
    figures: list[dict[str, Any]]
    deidentified: bool
    appendix: bool = True
    blanked_words: Mapping[str, bool] = {}
    signatures: tuple[Signature, ...] = ()
    timelines: tuple[str, ...] = ()


class _Stored(msgspec.Struct, kw_only=True):
    """The file's keys, in the order in which they are written. Those with a default are not in version 1."""

    format: str = FORMAT
    format_version: int
    recording: str
    likeness: str | None = None
    location: str | None = None
    events: tuple[Mark, ...]
    channels: Mapping[str, Correction]
    spikes: _StoredSpikes
    implant: Implant
    baselines: list[_StoredBaseline]
    conclusion: str
    report: _StoredForm | None = None
    videos: tuple[Video, ...] | None = None
    read: _Stretches
    read_on: list[tuple[tuple[str, ...], _Stretches]] = []
    settings: dict[str, Value]
    view: dict[str, Value]


def _with(fields: dict[str, Any], **others: Any) -> dict[str, Any]:
    return fields | others


def encode(document: Document) -> bytes:
    review, viewing, spikes = document.review, document.viewing, document.review.spikes
    figures = [
        {"kind": "page" if isinstance(one, PageFigure) else "map", **vars(one)}
        for one in review.report.figures
    ]
    stored = _Stored(
        format_version=FORMAT_VERSION,
        recording=document.identity,
        likeness=document.likeness,
        location=document.location,
        events=review.marks,
        channels=review.corrections,
        spikes=_StoredSpikes(
            2,
            spikes.accepted.texts,
            spikes.rejected.texts,
            spikes.dropped.texts,
            [own.texts for own in spikes.merged],
            [(name, own.texts) for name, own in spikes.named],
            [_StoredSpikeOpinion(**_with(vars(one), spikes=one.spikes.texts)) for one in spikes.opinions],
        ),
        implant=review.implant,
        baselines=[_StoredBaseline(at_s, span.onset_s, span.duration_s) for at_s, span in review.baselines],
        conclusion=review.conclusion,
        report=_StoredForm(**_with(vars(review.report), figures=figures)),
        videos=review.videos.files,
        read=_pairs(viewing.read),
        read_on=[(shown, _pairs(own)) for shown, own in viewing.read_on],
        settings=dict(viewing.settings),
        view=dict(viewing.view),
    )
    # The text is the standard library's, which can spell a file name that is not valid Unicode.
    # Indenting is ten times slower, which tells only with thousands of marks.
    plain, indent = msgspec.to_builtins(stored, enc_hook=_as_builtin), 1 if len(review.marks) < 1000 else None
    for mark, event in zip(review.marks, plain["events"], strict=True):
        if mark.reading.is_empty:
            del event["reading"]
        for key in ("side", "frequency_hz", "opinions"):
            if not event[key]:
                del event[key]
    return json.dumps(plain, indent=indent, allow_nan=False).encode() + b"\n"


def decode(content: bytes) -> Document:
    """Read a review file of any version, or raise ``ReviewerError`` with what is wrong."""
    try:
        plain = json.loads(decode_file(content), parse_float=_finite, parse_constant=_finite)
        if plain["format_version"] > FORMAT_VERSION:
            raise ReviewerError("a newer Seizure Reviewer wrote it")
        stored = msgspec.convert(plain, _Stored)
        _require_keys(Mark, plain["events"])
        _require_keys(OnsetReading, [event["reading"] for event in plain["events"] if "reading" in event])
        _require_keys(Correction, plain["channels"].values())
        _require_keys(Implant, [plain["implant"]])
        _require_keys(Shape, plain["implant"]["shapes"].values())
        _require_keys(Video, plain.get("videos") or ())
        _check(stored)
        _check_sizes([plain["events"], plain["implant"], plain["view"]])
        viewing = Viewing(
            stored.settings,
            stored.view,
            _spans(stored.read),
            tuple((shown, _spans(own)) for shown, own in stored.read_on),
        )
        return Document(
            _review(stored),
            viewing,
            stored.recording,
            stored.likeness,
            stored.location,
            stored.format_version,
        )
    except KeyError as error:
        raise ReviewerError(f"it is damaged ({error} is missing)") from error
    except (ValueError, TypeError, OverflowError, RecursionError, msgspec.ValidationError) as error:
        raise ReviewerError(f"it is damaged ({str(error).rstrip('.')})") from error


def identity_in(head: bytes) -> str | None:
    """Return the recording's identity from the first bytes of what may be a review."""
    found = re.search(rb'"recording":\s*"(\w+)"', head)
    return found[1].decode() if found else None


def _review(stored: _Stored) -> Review:
    spikes, form = stored.spikes, stored.report or _StoredForm({}, [], deidentified=False)
    return Review(
        corrections=stored.channels,
        spikes=SpikeVerdicts(
            SpikeSet.from_texts(spikes.accepted),
            SpikeSet.from_texts(spikes.rejected),
            SpikeSet.from_texts(spikes.dropped),
            tuple(map(SpikeSet.from_texts, spikes.merged)),
            tuple((name, SpikeSet.from_texts(own)) for name, own in spikes.named),
            tuple(
                SpikeOpinion(
                    one.by, one.at, one.verdict, SpikeSet.from_texts(one.spikes), one.settles, one.drops
                )
                for one in spikes.opinions
            ),
        ),
        implant=stored.implant,
        baselines=tuple((one.seizure_s, Span(one.onset_s, one.duration_s)) for one in stored.baselines),
        conclusion=stored.conclusion,
        report=ReportForm(**_with(msgspec.structs.asdict(form), figures=tuple(map(_figure, form.figures)))),
        videos=Videos().including(map(_video, stored.videos or ())),
    ).with_marks(add=stored.events)


def _require_keys(kind: type, entries: Iterable[Mapping[str, object]]) -> None:
    """Refuse an entry that lacks a field of its dataclass, since the field's default could change a finding."""
    keys = {field.name for field in fields(kind)} - _OPTIONAL_KEYS - _LATER_ANATOMY_KEYS
    if missing := {key for entry in entries for key in keys - entry.keys()}:
        raise KeyError(min(missing))


def _check(stored: _Stored) -> None:
    """Refuse values that have the right type but cannot be true."""
    for mark in stored.events:
        if min(mark.onset_s, mark.duration_s) < 0:
            raise ValueError(f"an event has onset {mark.onset_s} s and duration {mark.duration_s} s")
        if both := set(mark.reading.onset_contacts) & set(mark.reading.spread_contacts):
            raise ValueError(f"{min(both)} is both an onset contact and early spread of one seizure")
    for shape in stored.implant.shapes.values():
        if not (1 <= shape.rows <= 64 and 1 <= shape.columns <= 64):
            raise ValueError(f"an electrode has {shape.rows} rows and {shape.columns} columns")


def _check_sizes(values: Iterable[object]) -> None:
    """Refuse a number, at any depth, that is too large to be a time, a threshold or a position."""
    for value in values:
        if isinstance(value, dict | list):
            _check_sizes(value.values() if isinstance(value, dict) else value)
        elif isinstance(value, int | float) and abs(value) > _LARGEST:
            raise ValueError(f"the number {value} is too large")


def _figure(entry: dict[str, Any]) -> Figure:
    if entry["kind"] not in ("page", "map"):
        raise ValueError(f"a figure of the report is a page or a map, not {entry['kind']!r}")
    kind: type[Figure] = PageFigure if entry["kind"] == "page" else MapFigure
    _require_keys(kind, [entry])
    return msgspec.convert(entry, kind)


def _video(video: Video) -> Video:
    if video.placement in (Placement.UNPLACED, Placement.REMOVED):
        return replace(video, start_s=None)
    if video.start_s is None:
        raise ValueError("a placed video has no time")
    return video


def _as_builtin(value: Any) -> object:
    """Turn one of numpy's numbers into Python's."""
    return value.item()


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text} stands where a number belongs")
    return number


def _pairs(stretches: tuple[Span, ...]) -> _Stretches:
    return [(span.onset_s, span.duration_s) for span in stretches]


def _spans(pairs: _Stretches) -> tuple[Span, ...]:
    return tuple(Span(*pair) for pair in pairs)
