"""The study in words: what was recorded, analysed and read, and with which settings."""

from collections import Counter
from collections.abc import Collection, Sequence

from reviewer import spans, wording
from reviewer.analyses import spikes
from reviewer.analyses.seizures import Findings
from reviewer.analysis.lookup import DETECTORS, ONSET_PARAMETERS
from reviewer.recording import Kind, Recording
from reviewer.report.job import Job, clock
from reviewer.settings import Number, Parameter, Settings, Value
from reviewer.spans import Span

Fact = tuple[str, str]
_MOST_NAMED = 40
_ABBREVIATED = (Kind.ECG, Kind.EMG, Kind.EOG)


def summary(recording: Recording, exclude: Collection[str]) -> list[Fact]:
    kinds = Counter(channel.kind for channel in recording.channels)
    counts = ", ".join(f"{n} {kind.upper() if kind in _ABBREVIATED else kind}" for kind, n in kinds.items())
    bad = [channel.name for channel in recording.channels if channel.bad]
    facts = [
        ("Length", wording.duration(recording.duration_s) + ", gaps included" * bool(recording.gaps)),
        ("Channels", counts),
        ("Bad channels", wording.listing(bad, most=_MOST_NAMED)),
        ("Excluded", wording.listing(list(exclude), most=_MOST_NAMED)),
    ]
    return [fact for fact in facts if fact[1]]


def describe(recording: Recording, *, deidentified: bool) -> list[Fact]:
    rates = [f"{hz:g}" for hz in sorted({channel.rate_hz for channel in recording.channels})]
    start = wording.clock(0, recording.start)
    if recording.start and not deidentified:
        start = f"{recording.start:%Y-%m-%d} {start}"
    return [
        *[("File", recording.name)] * (not deidentified),
        ("Start in the file", start if recording.start else "No date; times count from the first sample"),
        ("Gaps", _stretches(recording, recording.gaps) or "None"),
        ("Sampled at", f"{wording.listing(rates)} Hz"),
    ]


def coverage(job: Job, findings: Findings) -> list[Fact]:
    recording = job.analysis.recording
    title = " with ".join(DETECTORS[name].title for name in job.analysis.ticked(job.settings))
    channels = f"{len(job.analysis.inputs.channels)} of {wording.count(len(recording.channels), 'channel')}"
    analysed = f"{_share(recording, findings.analysed)}, on {channels}. Detector: {title}."
    facts = [
        ("Analysed", analysed if findings.analysed else "None of it. A seizure would not have been found.")
    ]
    if findings.analysed and (unanalysed := job.analysis.unanalysed(findings)):
        facts.append(("Not analysed", _stretches(recording, unanalysed)))
    return [*facts, ("Read", _read(job))]


def _read(job: Job) -> str:
    recording, review = job.analysis.recording, job.review
    if not review.read:
        return "No page is on record as read."
    names = [channel.name for channel in recording.channels if channel.kind.is_brain and not channel.bad]
    if not review.read_on or not names:
        return f"{_share(recording, review.read)} has been on the screen. On which channels is not on record."
    whole_s = sum(run.duration_s for run in recording.runs)
    seen_s = {name: whole_s - _missed_s(recording, review.read_of(name)) for name in names}
    mean_s, never = sum(seen_s.values()) / len(names), [name for name in names if seen_s[name] < 0.1]
    paged = wording.duration(max(whole_s - _missed_s(recording, review.read), 0))
    return (
        f"{_percent(whole_s - mean_s, whole_s)} of the EEG, counting each channel while it was on the screen. "
        f"The pages shown cover {paged}."
        + f" Never shown: {wording.listing(never, most=_MOST_NAMED)}."
        * bool(never)
    )


def settings_used(job: Job, *, mapped: bool) -> list[Fact]:
    settings = job.settings
    detectors = (DETECTORS[name] for name in job.analysis.ticked(settings))
    groups: dict[str, Sequence[Parameter[Value]]] = {
        **{f"Detector: {detector.title}": detector.parameters for detector in detectors},
        **({"Onset maps": ONSET_PARAMETERS} if mapped else {}),
        "Spikes": spikes.PARAMETERS,
    }
    return [(title, "; ".join(_setting(p, settings) for p in group)) for title, group in groups.items()]


def _setting(parameter: Parameter[Value], settings: Settings) -> str:
    def words(value: Value) -> str:
        if isinstance(parameter, Number):
            return (not value and parameter.zero_means) or f"{value:g} {parameter.unit}".strip()
        return ("on" if value else "off") if isinstance(value, bool) else str(value)

    value = settings[parameter.key]
    changed = f" (changed from {words(parameter.default)})" * (value != parameter.default)
    return f"{parameter.label}: {words(value)}{changed}"


def _share(recording: Recording, covered: Sequence[Span]) -> str:
    whole_s = sum(run.duration_s for run in recording.runs)
    missed_s = _missed_s(recording, covered)
    share = f"{wording.duration(max(whole_s - missed_s, 0))} of the {wording.duration(whole_s)} recorded"
    return f"{share} ({_percent(missed_s, whole_s)})"


def _missed_s(recording: Recording, covered: Sequence[Span]) -> float:
    return sum(piece.duration_s for run in recording.runs for piece in spans.subtract(run, covered))


def _percent(missed_s: float, whole_s: float) -> str:
    """Rounding must turn neither most into all, nor little into none."""
    percent = 100 * (1 - missed_s / whole_s)
    return "100%" if missed_s < 0.1 else "under 1%" if percent < 1 else f"{min(percent, 99):.0f}%"


def _stretches(recording: Recording, stretches: Sequence[Span]) -> str:
    each = [f"{clock(recording, span.onset_s)} for {wording.duration(span.duration_s)}" for span in stretches]
    total = f"{wording.duration(sum(span.duration_s for span in stretches))} in all: " * (len(each) > 1)
    return total + wording.listing(each, most=8)
