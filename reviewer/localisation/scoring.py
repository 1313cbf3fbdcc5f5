"""One number for each channel from any method, for one seizure."""

from dataclasses import replace

import numpy as np

from reviewer import wording
from reviewer.engine import Control
from reviewer.errors import ReviewerError, SettingError
from reviewer.localisation import energy, fitting
from reviewer.localisation.case import Case, Scores
from reviewer.localisation.evolution import psi_evolution
from reviewer.localisation.parameters import METHODS, TWO_SIDED, M
from reviewer.methods import psi
from reviewer.recording import Kind
from reviewer.settings import Settings
from reviewer.spans import Span

_ON_THE_SCALP = (
    "Made for intracranial contacts. On the scalp, even a generalised seizure shows a highest site."
)


def score(
    method: str, case: Case, settings: Settings, *, workers: int | None = None, control: Control | None = None
) -> Scores:
    """``method`` is a key of ``METHODS``. Raises ``CancelledError`` if ``control`` cancels the work."""
    scores = _score(method, case, settings, workers, control)
    if method != "amplitude" and any(channel.kind is Kind.SCALP for channel in case.channels):
        return replace(scores, warnings=(_ON_THE_SCALP, *scores.warnings))
    return scores


def _score(
    method: str, case: Case, settings: Settings, workers: int | None, control: Control | None
) -> Scores:
    match method:
        case "psi":
            return _psi(case, workers, control)
        case "dtf":
            return _dtf(case, settings, workers, control)
        case "ei":
            return energy.epileptogenicity(case, settings, workers=workers, control=control)
        case "amplitude":
            return energy.amplitude(case)
    raise SettingError(f"There is no onset method {method!r}. There are {', '.join(METHODS)}.")


def _psi(case: Case, workers: int | None, control: Control | None) -> Scores:
    found = psi_evolution(
        case.recording, case.channels, [case.seizure.onset_s], workers=workers, control=control
    )
    early = found.outflow[(found.offsets_s >= 0) & (found.counts > 0)][:2]
    warnings = [*found.warnings, *case.masking(found.scores, early)]
    summed = Span(case.seizure.onset_s + found.offsets_s[0], len(found.offsets_s) * found.segment_s)
    if any(other.overlaps(summed) for other in case.others):
        warnings.append("PSI's sum takes in another seizure, which may have begun elsewhere.")
    if not np.nansum(found.scores):
        raise ReviewerError(
            f"{case.recording.name}: no pair of channels has significant PSI in this seizure."
        )
    description = (
        f"PSI outflow at {psi.BAND_HZ[0]:g}–{psi.BAND_HZ[1]:g} Hz in {found.segment_s:g} s segments, summed from "
        f"{found.offsets_s[0] + 0:g} s to {found.offsets_s[-1] + found.segment_s:g} s after the onset"
    )
    return Scores(found.scores, description, tuple(warnings))


def _dtf(case: Case, settings: Settings, workers: int | None, control: Control | None) -> Scores:
    (flow,) = fitting.flows(case, settings, (True,), workers=workers, control=control)
    model, orders = flow.model, flow.model.band_orders
    kind = f"filter bank of order {min(orders)} to {max(orders)}" if orders else f"order {model.order}"
    measure = "Two-sided P" if settings.of(TWO_SIDED) else "One-sided P × rise in DTF outflow"
    description = (
        f"{measure} near the onset; {model.bands[0][0]:g}–{model.bands[-1][1]:.0f} Hz, {kind}, "
        f"ridge {model.ridge:g}, windows of {model.window} samples, M {settings.of(M):g}, "
        f"baseline of {wording.duration(case.baseline.duration_s)} "
        f"from {case.baseline.onset_s - case.seizure.onset_s:+.0f} s"
    )
    return Scores(flow.scores(settings), description, flow.warnings)
