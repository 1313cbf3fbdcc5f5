"""DTF's maps: a seizure's summary, and P and the outflow through time."""

from dataclasses import dataclass, replace

import numpy as np

from reviewer import wording
from reviewer.analyses.maps import PROVISIONAL, Course, Map, MapRequest, Scale, Scores, strongest_links
from reviewer.analyses.onset import fitting
from reviewer.analyses.onset.case import SHIFTS_S, Case
from reviewer.analyses.onset.flow import SCORED_S, Flow
from reviewer.analyses.onset.onset_map import OnsetMap, requested_cases
from reviewer.analyses.onset.parameters import DTF_PARAMETERS, P_THRESHOLD, RIDGE, TWO_SIDED, M
from reviewer.analyses.state import StudyState
from reviewer.answers import Answer, Ready
from reviewer.engine import Control
from reviewer.methods.masked import known_median
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE

_LEAST_CHANCE = 1e-9


def ask_flow(state: StudyState, case: Case) -> Answer[Flow]:
    """Return a seizure's DTF through time, coarse at first. Its two sliders need no new one."""
    settings = state.settings
    key = (case, *(settings[p.key] for p in (MONTAGE, *DTF_PARAMETERS) if p not in (M, P_THRESHOLD)))
    return state.ask(
        "flow", key, lambda control: fitting.dtf_flows(case, settings, workers=state.workers, control=control)
    )


def requested_flow(state: StudyState, request: MapRequest) -> Answer[tuple[Case, Flow]]:
    """Return the case of the selected event with its DTF through time."""
    if not isinstance(cases := requested_cases(state, replace(request, second_scope=False)), Ready):
        return cases
    (case,) = cases.value
    return ask_flow(state, case).then(lambda flow: Ready((case, flow)))


@dataclass(frozen=True, kw_only=True)
class FlowMap(Map):
    """The selected event's DTF through time, as the P-estimate or as the outflow itself."""

    as_p: bool

    def course(self, state: StudyState, request: MapRequest) -> Answer[Course]:
        if not isinstance(answer := requested_flow(state, request), Ready):
            return answer
        (case, flow), m = answer.value, state.settings.of(M)
        table = (
            state.keep("p", (flow, m), lambda: flow.p_estimate(state.settings)) if self.as_p else flow.outflow
        )
        scale = Scale(0, 1, root=False) if self.as_p else Scale.spanning(table.values)
        words = [
            f"Order {flow.order}, M = {m:g}, baseline {case.baseline.onset_s:.1f} to {case.baseline.end_s:.1f} s."
        ]
        if not flow.final:
            words.append("Provisional: a coarse first result.")
        warnings = flow.warnings if flow.final else (PROVISIONAL, *flow.warnings)
        return Ready(Course(table, scale, " ".join([*words, *flow.warnings]), warnings))

    def links(self, state: StudyState, request: MapRequest) -> list[tuple[str, str]]:
        if not isinstance(answer := requested_flow(state, request), Ready):
            return []
        (case, flow), time_s = answer.value, round(request.cursor_s * 2) / 2
        matrix = state.ask(
            "links", (case, flow.order, time_s), lambda _: [fitting.dtf_links(case, flow, time_s)]
        )
        return strongest_links(matrix.value, state.inputs.names, 0)


class DtfMap(OnsetMap):
    """DTF's summary. That of one seizure is made from its flow, so that the sliders act at once."""

    def ask(self, state: StudyState, cases: tuple[Case, ...]) -> Answer[Scores]:
        if len(cases) > 1:
            return super().ask(state, cases)
        flow, settings = ask_flow(state, cases[0]), state.settings
        key = (flow, *(settings[parameter.key] for parameter in self.parameters))
        return state.keep(
            self.key,
            key,
            lambda: flow.then(lambda one: Ready(self._judged(_scores_of(one, cases[0], settings), cases[0]))),
        )


def _score(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    return _scores_of(
        next(fitting.flows(case, settings, (True,), workers=workers, control=control)), case, settings
    )


def _scores_of(flow: Flow, case: Case, settings: Settings) -> Scores:
    model, orders = flow.model, flow.model.band_orders
    kind = f"filter bank of order {min(orders)} to {max(orders)}" if orders else f"order {model.order}"
    measure = "Two-sided P" if settings.of(TWO_SIDED) else "One-sided P × rise in DTF outflow"
    whitened = "whitened, " if model.whiten else ""
    start_s, *shifted_s = (flow.start_s(settings, case.searched(shift_s)) for shift_s in (0.0, *SHIFTS_S))
    description = (
        f"{measure} for {SCORED_S:g} s from {start_s - flow.onset_s:+.1f} s, {model.referencing.words}; "
        f"{model.bands[0][0]:g}–{model.bands[-1][1]:.0f} Hz, {kind}, {whitened}ridge {settings.of(RIDGE):g}, "
        f"windows of {model.window} samples, M {settings.of(M):g}, "
        f"baseline of {wording.duration(case.baseline.duration_s)} from {case.baseline.onset_s - flow.onset_s:+.0f} s"
    )
    values = flow.scores(settings, start_s)
    strength = known_median(flow.clear_rise[flow.scored(start_s)])[np.nanargmax(values)]
    return Scores(
        values,
        description,
        flow.warnings,
        flow.recruitment(settings),
        not flow.final,
        shifted=tuple(flow.scores(settings, other_s) for other_s in shifted_s),
        contrast=float(strength / np.fmax.reduce(flow.chance, initial=_LEAST_CHANCE)),
    )


P_ESTIMATE = FlowMap(
    "dtf.p", "DTF P-estimate", uses_baseline=True, as_p=True,
    sentence="P is the share of the nearby seconds in which a contact drove the others more than in the baseline.",
)  # fmt: skip
OUTFLOW = FlowMap("dtf.outflow", "DTF outflow", uses_baseline=True, as_p=False)
MAP: OnsetMap = DtfMap(
    "onset.dtf", "Onset: DTF, P × outflow at the start", DTF_PARAMETERS, uses_baseline=True, is_slow=True,
    title="DTF", heading="Directed transfer function (DTF)", unit="P × outflow at the start", compute=_score,
    sentence="Bright contacts’ influence on the others left its baseline first.",
)  # fmt: skip
