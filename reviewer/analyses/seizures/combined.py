"""The default detector: evolving rhythms, spike-wave and sustained discharges, supported by PSI on many contacts."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reviewer import spans, wording
from reviewer.analyses.seizures import adaptive, detector, psi
from reviewer.analyses.seizures.detector import Detector, Findings
from reviewer.analyses.seizures.prolonged import arises_from, follow, without_states
from reviewer.analyses.seizures.screening import Candidate, Screen, candidates_in
from reviewer.engine import Feature, Store, Table, psi_segments
from reviewer.engine.entries import MASK_ARTEFACTS, Curve, Inputs, Measure, Threshold, Timeline
from reviewer.methods.screening import RULES, SHORTEST_S, Rules
from reviewer.review import Detection
from reviewer.settings import Number, Settings
from reviewer.spans import Span

SENSITIVITY = Number(
    "combined.sensitivity", "Detection sensitivity",
    "Higher lists weaker events too; each 25 halves the evidence that is needed.",
    50.0, least=0, most=100, step=1,
)  # fmt: skip

EVIDENCE = Threshold(
    SENSITIVITY,
    "Evidence needed",
    "How much evidence makes an event likely; lower finds more. From half of it, an event is possible.",
    strength_at=lambda sensitivity: float(2 ** ((SENSITIVITY.default - sensitivity) / 25)),
    setting_for=lambda score: SENSITIVITY.default - 25 * math.log2(score),
)

_FIRM_SCORE = 1.0
"""The score from which a candidate is listed at the default sensitivity."""


def least_score(settings: Settings) -> float:
    """Return the score that a likely event needs at the chosen sensitivity."""
    return EVIDENCE.strength_at(settings.of(SENSITIVITY))


def _features(inputs: Inputs, settings: Settings) -> Mapping[str, Feature]:
    own = {"screen": Screen.of(inputs, settings)}
    return {**own, **psi.DETECTOR.features(inputs, settings)} if psi.suits(inputs) else own


def detect(inputs: Inputs, stores: Mapping[str, Store], settings: Settings, rules: Rules = RULES) -> Findings:
    """Turn the screening's candidates into likely and possible events at the chosen sensitivity."""
    store, outflow = stores["screen"], stores.get("outflow")
    segments, table, threshold = store.segments, store.table("strength"), least_score(settings)

    def gather() -> list[Candidate]:
        found = candidates_in(store, inputs.channels, rules)
        if outflow is not None:
            # PSI's own sliders must not move this detector's, so its threshold is as the paper has it.
            fixed = (psi.C, adaptive.BASELINE, adaptive.LOOK_AHEAD, adaptive.PROLONGED)
            as_published = settings.changed({parameter.key: parameter.default for parameter in fixed})
            found = _with_psi(found, psi.DETECTOR.results(inputs, stores, as_published).detections, rules)
        return without_states(follow(found, store, rules), rules)

    candidates = store.derive("candidates", gather, given=outflow and outflow.revision)
    detections = tuple(map(_detection, events_of([s for s in candidates if s.score >= threshold], rules)))
    likely = spans.Index(detections)
    weaker = events_of([s for s in candidates if s.score >= threshold * rules.possible_share], rules)
    possible = tuple(_detection(s, possible=True) for s in weaker if not likely.overlapping(s))

    def scores() -> Curve:
        values = np.where(
            table.usable > 0, least_score(settings.changed({SENSITIVITY.key: SENSITIVITY.most})) * 0.8, np.nan
        )
        for candidate in candidates:
            first, stop = segments.onsets_s.searchsorted(
                [candidate.onset_s - segments.length_s + 1e-6, candidate.end_s]
            )
            values[first:stop] = np.maximum(values[first:stop], candidate.score)
        return Curve(segments, values)

    def excerpt(span: Span) -> Detection:
        whole = next(found for found in (*detections, *possible) if found.overlaps(span))
        return whole.part(span)

    def near_miss() -> Detection | None:
        if candidates:
            return _detection(max(candidates, key=lambda candidate: candidate.score), possible=True)
        return _strongest_rhythm(table)

    analysed = table.usable > 0
    curve = store.derive("scores", scores, given=outflow and outflow.revision)
    short, uniform = store.derive("doubts", lambda: _not_ruled_out(store.table("abnormal"), rules))
    return Findings(
        {"score": replace(curve, thresholds=threshold)},
        {"rhythm": table},
        detections,
        tuple(spans.union(segments.onsets_s[analysed], segments.ends_s[analysed])),
        f"it needs at least {SHORTEST_S:.0f} s of unbroken signal that is not flat or clipped",
        excerpt,
        possible=possible,
        not_ruled_out=_caveats(short, uniform, detections),
        near_miss=near_miss,
    )


def _strongest_rhythm(strength: Table) -> Detection | None:
    if not strength.usable.any():
        return None
    row, column = np.unravel_index(np.nanargmax(strength.values), strength.values.shape)
    name, segments = strength.channels[column], strength.segments
    evidence = f"Activity {strength.values[row, column]:.0f} dB above the background on {name}"
    return Detection(float(segments.onsets_s[row]), segments.length_s, (name,), 0.0, evidence, possible=True)


def _with_psi(
    candidates: Sequence[Candidate], detections: Sequence[Detection], rules: Rules
) -> list[Candidate]:
    """Add the weight of each PSI detection to the strongest candidate that it overlaps."""
    merged, ends_s = list(candidates), [candidate.end_s for candidate in candidates]
    for found in detections:
        score = psi.C.default * found.confidence / (1 - found.confidence) / rules.psi_sd
        first = bisect_left(ends_s, found.onset_s)
        near = [n for n in range(first, min(first + 50, len(merged))) if merged[n].overlaps(found)]
        if not near:
            continue
        strongest = max(near, key=lambda n: merged[n].score)
        own = merged[strongest]
        # Only PSI that is convincing by itself may say that the event went on for longer.
        end_s = max(own.end_s, found.end_s - found.delay_s) if score >= 1 else own.end_s
        merged[strongest] = replace(
            own,
            duration_s=end_s - own.onset_s,
            score=math.hypot(own.score, score),
            evidence=f"{own.evidence}; {found.summary}",
        )
    return merged


def _detection(candidate: Candidate, *, possible: bool = False) -> Detection:
    return Detection(
        candidate.onset_s,
        candidate.duration_s,
        () if candidate.generalised else candidate.leading or candidate.channels,
        detector.confidence(candidate.score, 1.0),
        candidate.evidence,
        generalised=candidate.generalised,
        possible=possible,
    )


def events_of(candidates: Sequence[Candidate], rules: Rules) -> list[Candidate]:
    """Turn candidates, in order of onset, into events.

    A weak candidate is listed beside the firm events, and never moves, joins or renames them. Otherwise a higher
    sensitivity would turn three absences in hyperventilation into one long focal event.
    """
    absences = spans.Index([one for one in candidates if one.spike_wave and one.generalised])

    def is_firm(one: Candidate) -> bool:
        within = () if one.generalised else absences.overlapping(one)
        return one.score >= _FIRM_SCORE and all(other.score <= one.score for other in within)

    firm = joined([one for one in candidates if is_firm(one)], rules)
    index, beside = spans.Index(firm), []
    for weak in joined([one for one in candidates if not is_firm(one)], rules):
        near = index.overlapping(spans.between(weak.onset_s - rules.gap_s, weak.end_s + rules.gap_s))
        least_s = rules.gap_s if weak.score >= _FIRM_SCORE else rules.fringe_s
        pieces = [piece for piece in spans.subtract(weak, near) if not near or piece.duration_s > least_s]
        beside += [replace(weak, onset_s=piece.onset_s, duration_s=piece.duration_s) for piece in pieces]
    return sorted([*firm, *beside], key=lambda one: one.onset_s)


def joined(candidates: Sequence[Candidate], rules: Rules) -> list[Candidate]:
    """Join close candidates into one event, which begins as the first did and has the strongest one's score."""
    events: list[Candidate] = []
    for candidate in candidates:
        if events and _continues(events[-1], candidate, rules):
            first = events[-1]
            duration_s = max(first.end_s, candidate.end_s) - first.onset_s
            events[-1] = replace(first, duration_s=duration_s, score=max(first.score, candidate.score))
        else:
            events.append(candidate)
    return events


def _continues(event: Candidate, candidate: Candidate, rules: Rules) -> bool:
    # An absence starts abruptly. Slowing before it, as in hyperventilation, must not be given as its onset.
    abrupt = (candidate.spike_wave and not event.spike_wave) or arises_from(candidate, event, rules)
    return candidate.onset_s < event.end_s + (-1e-6 if abrupt else rules.gap_s)


def _caveats(short: Sequence[Span], uniform: Sequence[Span], likely: Sequence[Span]) -> tuple[str, ...]:
    """Say where a seizure cannot be ruled out, less the stretches that are mostly a likely seizure already."""
    reasons = (
        "Too short to rule out a seizure: {}. With so little background, only a plain one is found.",
        "Too uniformly abnormal to rule out a seizure: {}. Among its discharges or slow rhythms, one "
        "need not stand out.",
    )
    left = ([span for span in own if _is_mostly_outside(span, likely)] for own in (short, uniform))
    return tuple(r.format(wording.stretches(own)) for r, own in zip(reasons, left, strict=True) if own)


def _not_ruled_out(abnormal: Table, rules: Rules) -> tuple[list[Span], list[Span]]:
    """Return the analysed stretches that are too short, and those too uniformly abnormal, to rule out a seizure.

    ``abnormal`` is 1 or more where a channel has repeated discharges or a rhythm slower than alpha.
    """
    segments, short, uniform = abnormal.segments, [], []
    in_places = (abnormal.values >= 1).sum(axis=1) > rules.abnormal_channel_share * abnormal.usable
    for run in segments.runs:
        rows = run.start + np.flatnonzero(abnormal.usable[run])
        if not len(rows):
            continue
        onset_s, ends_s = float(segments.onsets_s[rows[0]]), segments.onsets_s[rows] + segments.length_s
        whole = spans.between(onset_s, float(ends_s[-1]))
        if min(whole.duration_s, len(rows) * segments.length_s) < rules.ample_s:
            short.append(whole)
        # Only from the start on: a pattern that begins later has a background to stand out from.
        mostly = np.cumsum(in_places[rows]) >= rules.abnormal_time_share * np.arange(1, len(rows) + 1)
        if mostly[-1]:
            uniform.append(whole)
        elif (end_s := ends_s[mostly & in_places[rows]].max(initial=0)) >= onset_s + rules.ample_s:
            uniform.append(spans.between(onset_s, float(end_s)))
    return short, uniform


def _is_mostly_outside(span: Span, events: Sequence[Span]) -> bool:
    return sum(piece.duration_s for piece in spans.subtract(span, events)) > span.duration_s / 2


DETECTOR = Detector(
    name="combined",
    title="Combined",
    timelines=(Timeline("score", "Evidence", logarithmic=True, threshold=EVIDENCE),),
    measures=(Measure("rhythm", "Rhythm, dB", montage="between neighbours", least_top=lambda _: 20.0),),
    sliders=(SENSITIVITY,),
    parameters=(SENSITIVITY, psi_segments.SEGMENT, psi_segments.STEP, MASK_ARTEFACTS),
    features=_features,
    results=detect,
    higher_finds_more=True,
    grades=True,
)
