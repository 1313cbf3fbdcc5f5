"""Finding the stretches that a recording's notes mark as electrical stimulation or as hyperventilation."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from reviewer import spans
from reviewer.recording.model import Annotation
from reviewer.spans import Span

_STIMULATION = r"e?stims?|(?:electro|neuro|e)?stimulat(?:ions?|ing|ed|e|or)|stimolazione|spes|ccep|tms"
_ELECTRICAL = r"electric(?:al)?|electro\w+|ma|spes|ccep|tms|vns|dbs|rns"
_OF_THE_SENSES = (
    r"photi[cq]\w*|photo|ips|sli|lumineuse|visual|auditory|acoustic|verbal|tactile|noxious|painful|sternal"
)
_HYPERVENTILATION = r"hvt?|hpn|hyper-?vent\w*|hiperventila\w+|hyperpn\w+|iperpnea|overbreath\w*"
_STARTS = r"start(?:s|ed|ing)?|beg[iau]ns?|on|onset|d[eé]but"
_STOPS = r"stop(?:s|ped)?|end(?:s|ed|e)?|off|offset|done|fin|finished"
_ANOTHER_TIME = r"no|without|pre|post|before|after", r"induced|refused|omitted|planned|not"
"""These words say that a note is about another time, if they come just before its subject and just after it."""
_RATE = re.compile(r"\d\s*hz", re.IGNORECASE)
_LENGTH = re.compile(r"(?<![\w.,-])(\d+(?:\.\d+)?)\s*(?:s|secs?|seconds?)\b", re.IGNORECASE)

_LONGEST_S = 600.0
"""A start and a stop that lie further apart are not a pair."""
_PULSE_S, _TRAIN_S, _HYPERVENTILATION_S = 0.5, 5.0, 180.0
"""These are the usual lengths, for a note that gives none."""
_MARGIN_S = 0.5
"""A note may be this late, and an amplifier takes this long to recover."""
_SLOWING_LASTS_S = 120.0


@dataclass(frozen=True)
class Procedures:
    """The stretches of stimulation and hyperventilation in a recording. Each field's are in order of time and apart."""

    stimulation: tuple[Span, ...] = ()
    """These are all the stretches of stimulation, except by flashes, sounds and touch."""
    electrical_stimulation: tuple[Span, ...] = ()
    """These are the stretches whose notes say that they are electrical.

    On the scalp, a bare "stim" is usually touch.
    """
    hyperventilation: tuple[Span, ...] = ()
    """Each stretch includes the two minutes in which the slowing fades."""

    @classmethod
    def in_notes(cls, notes: Sequence[Annotation]) -> "Procedures":
        """Find the procedures that these notes mark."""
        pulses = [note for note in _notes_about(_STIMULATION, notes) if not _says(note, _OF_THE_SENSES)]
        electrical = [
            note for note in pulses if _says(note, _ELECTRICAL) or _beside(note, _STIMULATION, _STOPS)
        ]
        stimulation, electrical_stimulation = (
            _joined(_stretches(own, _STIMULATION, _PULSE_S, _TRAIN_S), _MARGIN_S, _MARGIN_S)
            for own in (pulses, electrical if any(_says(note, _ELECTRICAL) for note in pulses) else [])
        )
        breaths = _stretches(
            _notes_about(_HYPERVENTILATION, notes),
            _HYPERVENTILATION,
            _HYPERVENTILATION_S,
            _HYPERVENTILATION_S,
        )
        return cls(stimulation, electrical_stimulation, _joined(breaths, 0.0, _SLOWING_LASTS_S))


def _says(note: Annotation, pattern: str) -> bool:
    """Look for whole words in any case. Digits and underscores part words, as in ``stim_on`` and ``3mA``."""
    return bool(re.search(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", note.text, re.IGNORECASE))


def _beside(note: Annotation, subject: str, before: str, after: str = "") -> bool:
    """Tell whether one of these words stands next to the subject. Elsewhere, "no" or "stopped" is about the patient."""
    return _says(note, rf"(?:{before})[\W_]*(?:of )?(?:{subject})|(?:{subject})[\W\d_]*(?:{after or before})")


def _notes_about(subject: str, notes: Sequence[Annotation]) -> list[Annotation]:
    # Most notes are about something else, and this one search tells so quickly.
    mentions = re.compile(subject, re.IGNORECASE).search
    return [
        note
        for note in notes
        if mentions(note.text)
        if _says(note, subject) or _beside(note, subject, f"{_STARTS}|{_STOPS}")
        if not _beside(note, subject, *_ANOTHER_TIME)
    ]


def _stretches(notes: Sequence[Annotation], subject: str, moment_s: float, usual_s: float) -> list[Span]:
    """Return each note's own stretch, or that from a start to the stop that follows it.

    A note with no length lasts ``usual_s`` if it is a start or names a rate, and otherwise ``moment_s``.
    A stop also ends the stretches that are still going on.
    """
    found: list[Span] = []
    started_s, since_stop = -math.inf, 0
    for note in sorted(notes, key=lambda note: note.onset_s):
        if _beside(note, subject, _STOPS) and note.duration_s <= 1:
            found[since_stop:] = [
                spans.between(s.onset_s, min(s.end_s, note.onset_s)) for s in found[since_stop:]
            ]
            found.append(
                spans.between(
                    started_s if note.onset_s - started_s <= _LONGEST_S else note.onset_s, note.onset_s
                )
            )
            started_s, since_stop = -math.inf, len(found)
            continue
        is_start, stated = _beside(note, subject, _STARTS), _LENGTH.search(note.text)
        length_s = usual_s if is_start or _RATE.search(note.text) else moment_s
        found.append(
            Span(note.onset_s, note.duration_s or (min(float(stated[1]), _LONGEST_S) if stated else length_s))
        )
        started_s = note.onset_s if is_start else started_s
    return found


def _joined(stretches: Iterable[Span], before_s: float, after_s: float) -> tuple[Span, ...]:
    joined: list[Span] = []
    for one in sorted(stretches, key=lambda span: span.onset_s):
        onset_s, end_s = max(one.onset_s - before_s, 0.0), one.end_s + after_s
        if joined and onset_s <= joined[-1].end_s:
            earlier = joined.pop()
            onset_s, end_s = earlier.onset_s, max(end_s, earlier.end_s)
        joined.append(spans.between(onset_s, end_s))
    return tuple(joined)
