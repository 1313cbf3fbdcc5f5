"""The default detector: evolving rhythms, spike-wave and sustained discharges, supported by PSI on many contacts."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from reviewer import spans
from reviewer.analyses.seizures import adaptive, detector, psi
from reviewer.analyses.seizures.detector import Detection, Detector, Findings
from reviewer.analyses.seizures.joining import events_of
from reviewer.analyses.seizures.not_ruled_out import find_not_ruled_out
from reviewer.analyses.seizures.prolonged import follow, without_states
from reviewer.analyses.seizures.screening import Candidate, Screen, candidates_in
from reviewer.engine import Feature, Store, Table, psi_segments
from reviewer.engine.entries import MASK_ARTEFACTS, Curve, Inputs, Measure, Timeline
from reviewer.methods import screening
from reviewer.settings import Number, Settings
from reviewer.spans import Span

SENSITIVITY = Number(
    "combined.sensitivity", "Sensitivity",
    "Higher lists weaker events too; each 25 halves the evidence that is needed.",
    50.0, least=0, most=100, step=1,
)  # fmt: skip


def least_score(settings: Settings) -> float:
    return float(2 ** ((SENSITIVITY.default - settings.of(SENSITIVITY)) / 25))


def _features(inputs: Inputs, settings: Settings) -> Mapping[str, Feature]:
    own = {"screen": Screen.of(inputs, settings)}
    return {**own, **psi.DETECTOR.features(inputs, settings)} if psi.suits(inputs) else own


def detect(
    inputs: Inputs, stores: Mapping[str, Store], settings: Settings, rules: screening.Rules = screening.RULES
) -> Findings:
    """Turn the screening's candidates into likely and possible events at the chosen sensitivity."""
    store, outflow = stores["screen"], stores.get("outflow")
    segments, table, threshold = store.segments, store.table("strength"), least_score(settings)

    def gather() -> list[Candidate]:
        found = candidates_in(store, inputs.channels, rules)
        if outflow is not None:
            # PSI's own sliders must not move this detector's, so its threshold is as the paper has it.
            as_published = settings.changed(
                {
                    p.key: p.default
                    for p in (psi.C, adaptive.BASELINE, adaptive.LOOK_AHEAD, adaptive.PROLONGED)
                }
            )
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
    return Findings(
        {
            "score": replace(
                store.derive("scores", scores, given=outflow and outflow.revision), thresholds=threshold
            )
        },
        {"rhythm": table},
        detections,
        tuple(spans.union(segments.onsets_s[analysed], segments.ends_s[analysed])),
        f"it needs at least {screening.SHORTEST_S:.0f} s of unbroken signal that is not flat or clipped",
        excerpt,
        possible=possible,
        not_ruled_out=store.derive(
            "doubts", lambda: find_not_ruled_out(store.table("abnormal"), rules)
        ).words(detections),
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
    candidates: Sequence[Candidate], detections: Sequence[Detection], rules: screening.Rules
) -> list[Candidate]:
    """Each PSI detection adds its weight to the strongest candidate that it overlaps."""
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
        () if candidate.generalised else candidate.channels,
        detector.confidence(candidate.score, 1.0),
        candidate.evidence,
        generalised=candidate.generalised,
        possible=possible,
    )


DETECTOR = Detector(
    name="combined",
    title="Combined",
    timelines=(Timeline("score", "Evidence", logarithmic=True),),
    measures=(Measure("rhythm", "Rhythm, dB", least_top=lambda _: 20.0),),
    sliders=(SENSITIVITY,),
    parameters=(SENSITIVITY, psi_segments.SEGMENT, psi_segments.STEP, MASK_ARTEFACTS),
    features=_features,
    results=detect,
    higher_finds_more=True,
    grades=True,
)
