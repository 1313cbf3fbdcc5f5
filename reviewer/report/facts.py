"""The study in words: who was recorded, what was analysed and read, and with which settings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date

from reviewer import spans, wording
from reviewer.analyses.seizures import DETECTORS, list_seizures
from reviewer.analyses.state import StudyState
from reviewer.recording import Kind, Recording
from reviewer.recording.patient import is_placeholder, parse_patient
from reviewer.report.days import within
from reviewer.review.report_form import DETAILS, ReportForm
from reviewer.settings import Number, Parameter, Settings, Value
from reviewer.spans import Span

Fact = tuple[str, str]
_MOST_NAMED = 40
_OLDEST_STATED = 89
_ABBREVIATED = (Kind.ECG, Kind.EMG, Kind.EOG)


def file_details(recording: Recording) -> dict[str, str]:
    recorded = f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else ""
    return dict.fromkeys(DETAILS, "") | asdict(parse_patient(recording.patient)) | {"recorded": recorded}


def typed_details(recording: Recording, form: ReportForm) -> dict[str, str]:
    return {key: form.texts.get(key, given).strip() for key, given in file_details(recording).items()}


def printed_details(recording: Recording, form: ReportForm) -> dict[str, str]:
    """Return the details that the report prints, by the keys of ``DETAILS`` and by ``age``."""
    details = typed_details(recording, form)
    details["age"] = _age(details["birth_date"], details["recorded"], exact=not form.deidentified)
    if form.deidentified:
        return dict.fromkeys(details, "") | {"sex": details["sex"], "age": details["age"]}
    return details


def patient_in_brief(recording: Recording, form: ReportForm) -> tuple[str, str]:
    """Return the patient's name or else their ID, and their age. Each is empty if it is not known."""
    details = printed_details(recording, replace(form, deidentified=False))
    return next(
        (text for text in (details["name"], details["code"]) if not is_placeholder(text)), ""
    ), details["age"]


def _age(birth_date: str, recorded: str, *, exact: bool) -> str:
    """Return the age if both dates are written year first. Others can be read in two ways."""
    try:
        born, day = date.fromisoformat(birth_date), date.fromisoformat(recorded[:10])
    except ValueError:
        return ""
    months = 12 * (day.year - born.year) + day.month - born.month - (day.day < born.day)
    if months < 0:
        return ""
    if months < 24:
        return f"{months} months" if months >= 2 else f"{(day - born).days} days"
    return f"{months // 12} years" if exact or months // 12 <= _OLDEST_STATED else f"Over {_OLDEST_STATED}"


def summary(state: StudyState) -> list[Fact]:
    recording = state.recording
    kinds = Counter(channel.kind for channel in recording.channels)
    counts = ", ".join(f"{n} {kind.upper() if kind in _ABBREVIATED else kind}" for kind, n in kinds.items())
    bad = [channel.name for channel in recording.channels if channel.bad]
    day = within(recording.runs, state.period)
    covered = f"{state.clock(day[0].onset_s)} to {state.clock(day[-1].end_s - 1e-3)}" if state.period else ""
    facts = [
        ("This report", covered),
        ("Length", wording.duration(recording.duration_s) + (", gaps included" if recording.gaps else "")),
        ("Channels", counts),
        ("Bad channels", wording.listing(bad, most=_MOST_NAMED)),
        ("Excluded", wording.listing(list(state.analysis.exclude), most=_MOST_NAMED)),
    ]
    return [fact for fact in facts if fact[1]]


def describe(state: StudyState, *, deidentified: bool) -> list[Fact]:
    recording = state.recording
    rates = [f"{hz:g}" for hz in sorted({channel.rate_hz for channel in recording.channels})]
    start = wording.clock(0, recording.start)
    if recording.start and not deidentified:
        start = f"{recording.start:%Y-%m-%d} {start}"
    facts = [
        ("Start in the file", start if recording.start else "No date; times count from the first sample"),
        ("Gaps", _stretches(state, within(recording.gaps, state.period)) or "None"),
        ("Sampled at", f"{wording.listing(rates)} Hz"),
    ]
    return facts if deidentified else [("File", recording.name), *facts]


def coverage(state: StudyState) -> list[Fact]:
    recording, findings = state.recording, list_seizures(state)
    title = " with ".join(DETECTORS[name].title for name in findings.ticked)
    channels = f"{len(state.inputs.channels)} of {wording.count(len(recording.channels), 'channel')}"
    runs, unanalysed = within(recording.runs, state.period), within(findings.unanalysed, state.period)
    analysed = f"{_share(runs, findings.analysed)}, on {channels}. Detector: {title}."
    facts = [
        ("Analysed", analysed if findings.analysed else "None of it. A seizure would not have been found.")
    ]
    if findings.analysed and unanalysed:
        facts.append(("Not analysed", _stretches(state, unanalysed)))
    return [*facts, ("Read", _read(state))]


def share_read(runs: Sequence[Span], read: Sequence[Span]) -> str:
    """Return how much of the recorded time has been on the screen, as a percentage."""
    return _percent(_missed_s(runs, read), sum(run.duration_s for run in runs)) if read else "none"


def _read(state: StudyState) -> str:
    recording, viewing = state.recording, state.viewing
    runs = within(recording.runs, state.period)
    if not within(viewing.read, state.period):
        return "No page is on record as read."
    names = [channel.name for channel in recording.channels if channel.kind.is_brain and not channel.bad]
    if not viewing.read_on or not names:
        return f"{_share(runs, viewing.read)} has been on the screen. On which channels is not on record."
    whole_s = sum(run.duration_s for run in runs)
    seen_s = {name: whole_s - _missed_s(runs, viewing.read_of(name)) for name in names}
    mean_s, never = sum(seen_s.values()) / len(names), [name for name in names if seen_s[name] < 0.1]
    paged = wording.duration(max(whole_s - _missed_s(runs, viewing.read), 0))
    unseen = f" Never shown: {wording.listing(never, most=_MOST_NAMED)}." if never else ""
    return (
        f"{_percent(whole_s - mean_s, whole_s)} of the EEG, counting each channel while it was on the screen. "
        f"The pages shown cover {paged}.{unseen}"
    )


def settings_used(state: StudyState, others: Mapping[str, Sequence[Parameter[Value]]]) -> list[Fact]:
    """List the settings of the ticked detectors, and then the other groups of settings by their titles."""
    detectors = (DETECTORS[name] for name in list_seizures(state).ticked)
    groups = {**{f"Detector: {detector.title}": detector.parameters for detector in detectors}, **others}
    return [
        (title, "; ".join(_setting(p, state.settings) for p in own)) for title, own in groups.items() if own
    ]


def _setting(parameter: Parameter[Value], settings: Settings) -> str:
    def words(value: Value) -> str:
        if isinstance(parameter, Number):
            return (not value and parameter.zero_means) or f"{value:g} {parameter.unit}".strip()
        return ("on" if value else "off") if isinstance(value, bool) else str(value)

    value = settings[parameter.key]
    changed = f" (changed from {words(parameter.default)})" if value != parameter.default else ""
    return f"{parameter.label}: {words(value)}{changed}"


def _share(runs: Sequence[Span], covered: Sequence[Span]) -> str:
    whole_s = sum(run.duration_s for run in runs)
    missed_s = _missed_s(runs, covered)
    share = f"{wording.duration(max(whole_s - missed_s, 0))} of the {wording.duration(whole_s)} recorded"
    return f"{share} ({_percent(missed_s, whole_s)})"


def _missed_s(runs: Sequence[Span], covered: Sequence[Span]) -> float:
    return sum(piece.duration_s for run in runs for piece in spans.subtract(run, covered))


def _percent(missed_s: float, whole_s: float) -> str:
    """Return the share that was not missed, rounded so that most is never all and little is never none."""
    percent = 100 * (1 - missed_s / whole_s)
    return "100%" if missed_s < 0.1 else "under 1%" if percent < 1 else f"{min(percent, 99):.0f}%"


def _stretches(state: StudyState, stretches: Sequence[Span]) -> str:
    each = [f"{state.clock(span.onset_s)} for {wording.duration(span.duration_s)}" for span in stretches]
    total = (
        f"{wording.duration(sum(span.duration_s for span in stretches))} in all: " if len(each) > 1 else ""
    )
    return total + wording.listing(each, most=8)
