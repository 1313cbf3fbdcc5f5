"""The detectors, which of them are ticked, and the one list that those make. A new detector is a line here."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from reviewer import spans
from reviewer.analyses.seizures import bpsd, combined, lyapunov, power, psi
from reviewer.analyses.seizures.detector import Findings
from reviewer.engine.entries import Inputs
from reviewer.review import Detection
from reviewer.settings import Choice, Choices, Settings
from reviewer.spans import Span

DETECTORS = {
    detector.name: detector
    for detector in (combined.DETECTOR, psi.DETECTOR, power.DETECTOR, lyapunov.DETECTOR, bpsd.DETECTOR)
}
METHOD = Choice(
    "events.method", "Events from", "The detector whose detections are listed for review.",
    "combined", options=tuple(DETECTORS),
)  # fmt: skip
ALSO = Choices(
    "events.also", "Also from",
    "Other detectors that feed the list: automatically PSI, beside Combined on 16 or more intracranial contacts.",
    "auto", options=tuple(DETECTORS),
)  # fmt: skip


def ticked(inputs: Inputs, settings: Settings) -> tuple[str, ...]:
    """Return the detectors that feed the list. The first describes an event that several raise."""
    method, also = settings.of(METHOD), settings.of(ALSO).split(",")
    if also == ["auto"] and DETECTORS[method].grades and psi.suits(inputs):
        also = [psi.DETECTOR.name]
    return tuple(name for name in DETECTORS if name == method or name in also)


def ticking(names: Collection[str]) -> dict[str, str]:
    """Return the settings that tick exactly these detectors."""
    first, *others = (name for name in DETECTORS if name in names)
    return {METHOD.key: first, ALSO.key: ",".join(others) or "none"}


def only(method: str | None) -> dict[str, str]:
    """Return the settings for a detector that is named in a call, whatever a preset ticks."""
    return {} if method is None else {METHOD.key: method, ALSO.key: ALSO.default}


def combine(each: Mapping[str, Findings]) -> Findings:
    """Return the first detector's findings, with one detection for each event that any of them raised."""
    (name, first), *others = each.items()
    graded = DETECTORS[name].grades
    found = [replace(one, detectors=(name,)) for one in (*first.detections, *first.possible)]
    analysed = first.analysed
    for other, findings in others:
        found = _with_those_of(other, findings.detections, found, possible=graded)
        for span in () if graded else findings.analysed:
            analysed = spans.including(analysed, span)
    found.sort(key=lambda one: one.onset_s)
    index = spans.Index(found)

    def excerpt(span: Span) -> Detection:
        whole = index.overlapping(span)[0]
        part = each[whole.detectors[0]].excerpt(span)
        return replace(part, possible=whole.possible, detectors=whole.detectors)

    def near_miss() -> Detection | None:
        miss = first.near_miss()
        return miss and replace(miss, possible=True)

    return replace(
        first,
        detections=tuple(one for one in found if not one.possible),
        possible=tuple(one for one in found if one.possible),
        analysed=analysed,
        complete=all(findings.complete for findings in each.values()),
        excerpt=excerpt,
        near_miss=near_miss,
    )


def _with_those_of(
    name: str, detections: Sequence[Detection], found: Sequence[Detection], *, possible: bool
) -> list[Detection]:
    own, earlier = spans.Index(detections), spans.Index(sorted(found, key=lambda one: one.onset_s))
    shared = [
        replace(one, detectors=(*one.detectors, name)) if own.overlapping(one) else one for one in found
    ]
    alone = (one for one in detections if not earlier.overlapping(one))
    return [*shared, *(_alone(one, name, possible=possible) for one in alone)]


def _alone(found: Detection, name: str, *, possible: bool) -> Detection:
    """Describe an event that one detector alone raised. If it is only possible, its confidence stays under a half."""
    confidence = found.confidence / 2 if possible else found.confidence
    return replace(found, confidence=confidence, possible=possible, detectors=(name,))
