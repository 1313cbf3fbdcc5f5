"""DTF's maps: a seizure's summary, and P and the outflow through time."""

from functools import partial

from reviewer import wording
from reviewer.analyses.onset import fitting
from reviewer.analyses.onset.case import Case, Scores
from reviewer.analyses.onset.flow import Flow
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.analyses.onset.parameters import DTF_PARAMETERS, TWO_SIDED, M
from reviewer.engine import Control
from reviewer.engine.entries import Map
from reviewer.settings import Settings


def _score(
    case: Case, settings: Settings, workers: int | None, control: Control | None, *, final: bool = True
) -> Scores:
    flow = next(fitting.flows(case, settings, (final, True), workers=workers, control=control))
    return scores_of(flow, case, settings)


def scores_of(flow: Flow, case: Case, settings: Settings) -> Scores:
    model, orders = flow.model, flow.model.band_orders
    kind = f"filter bank of order {min(orders)} to {max(orders)}" if orders else f"order {model.order}"
    measure = "Two-sided P" if settings.of(TWO_SIDED) else "One-sided P × rise in DTF outflow"
    description = (
        f"{measure} near the onset; {model.bands[0][0]:g}–{model.bands[-1][1]:.0f} Hz, {kind}, "
        f"{'whitened, ' * model.whiten}ridge {model.ridge:g}, windows of {model.window} samples, M {settings.of(M):g}, "
        f"baseline of {wording.duration(case.baseline.duration_s)} "
        f"from {case.baseline.onset_s - case.seizure.onset_s:+.0f} s"
    )
    return Scores(
        flow.scores(settings), description, flow.warnings, flow.recruitment(settings), not flow.final
    )


P_ESTIMATE = Map(
    "dtf.p", "DTF P-estimate", uses_baseline=True,
    sentence="P is the share of the nearby seconds in which a contact drove the others more than in the baseline.",
)  # fmt: skip
OUTFLOW = Map("dtf.outflow", "DTF outflow", uses_baseline=True)
MAP = OnsetMap(
    "onset.dtf", "Onset: DTF, early and lasting P", DTF_PARAMETERS, uses_baseline=True, is_slow=True,
    title="DTF", heading="Directed transfer function (DTF)", unit="Early and lasting P", compute=_score,
    estimate=partial(_score, final=False),
    sentence="Bright contacts’ influence on the others left its baseline early, and stayed high.",
)  # fmt: skip
