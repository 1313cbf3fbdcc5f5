"""Computing DTF around a seizure, coarsely and then in full, and comparing it with the baseline."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer import wording
from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import Case, recorded, run_at
from reviewer.analyses.onset.flow import SCORED_S, Flow
from reviewer.analyses.onset.model import Model, choose
from reviewer.analyses.onset.onset_map import ranks
from reviewer.analyses.onset.parameters import P_THRESHOLD, TWO_SIDED, M
from reviewer.engine import Control, Store, Table
from reviewer.engine.pool import default_workers
from reviewer.errors import ReviewerError
from reviewer.methods import blas, dtf, p_estimate
from reviewer.methods.masked import highest_running, known_median
from reviewer.settings import Settings
from reviewer.spans import Span, between

_BEFORE_S, _AFTER_S, _LONGEST_S = 15.0, 10.0, 300.0
_HELD_OUT_SHARE = 0.3
_ONSET_S = 5.0
_LEADERS = 5
_WIDE_COST = 120**3 / 0.04
"""A second costs the cube of the channels for each window. Beyond that of 120 channels at 1 kHz, fewer are fitted."""


@dataclass(frozen=True)
class _Sampling:
    """Which windows a pass fits. Neighbours share nine tenths of their samples, so few say nearly as much as all."""

    stride: int
    most_baseline_windows: int
    before_s: float = _BEFORE_S
    most_after_s: float = math.inf
    """How far past the onset the windows may reach."""


_FINAL, _COARSE = _Sampling(1, 1000), _Sampling(5, 150)
_WIDE_FINAL = _Sampling(2, 300, before_s=11.0)
_WIDE_COARSE = _Sampling(10, 60, before_s=8.5, most_after_s=15.5)
"""The coarse pass covers only where the start is sought, and the seconds for which its rise must last."""


def dtf_flows(
    case: Case, settings: Settings, *, workers: int | None = None, control: Control | None = None
) -> Iterator[Flow]:
    """Yield a flow from a few windows and frequencies, then the final one. When cancelled, it ends without the rest."""
    with suppress(signals.CancelledError):
        yield from flows(case, settings, (False, True), workers=workers, control=control)


def flows(
    case: Case, settings: Settings, passes: tuple[bool, ...], *, workers: int | None, control: Control | None
) -> Iterator[Flow]:
    """Yield a flow for each of ``passes``, which is True for a final one and False for a coarse one."""
    with blas.one_thread():
        model, akaike, warnings = choose(case, settings, workers=workers, control=control)
    channels, back = signals.by_name(case.channels)
    onset_s = case.seizure.onset_s
    end_s = min(case.ictal.end_s, onset_s + _LONGEST_S)
    if end_s < case.ictal.end_s:
        warnings.append(f"Only the first {wording.duration(_LONGEST_S)} of the seizure are analysed.")
    searched = between(case.searched().onset_s, max(end_s, onset_s + model.window_s))
    baseline_windows = sum(part.duration_s for part in recorded(case.recording, case.baseline)) / model.step_s
    is_wide = len(channels) ** 3 / model.step_s > _WIDE_COST
    coarse, fine = (_WIDE_COARSE, _WIDE_FINAL) if is_wide else (_COARSE, _FINAL)
    for final in passes:
        sampling = fine if final else coarse
        shown = between(
            max(onset_s - sampling.before_s, 0.0), min(end_s + _AFTER_S, onset_s + sampling.most_after_s)
        )
        features = (
            model.feature(
                case.baseline, math.ceil(baseline_windows / sampling.most_baseline_windows), rough=not final
            ),
            model.feature(shown, sampling.stride, rough=not final),
        )
        stores, notes = signals.compute(case.recording, channels, features, workers=workers, control=control)
        normal, tested = (_by_contact(model, store)[:, :, back] for store in stores)
        outliers, held_out = _classify(normal, tested, workers, control)
        table = Table(
            stores[1].segments, tuple(c.name for c in case.channels), tested.mean(axis=1), stores[1].done
        )
        rise, risen = p_estimate.rises(normal, tested)
        usual, was_risen = p_estimate.rises(normal, normal)
        count = max(round(SCORED_S / stores[0].segments.step_s), 1)
        chance = highest_running(usual * was_risen, count, known_median)
        flow = Flow(final, model, akaike, (), table, outliers, rise, risen, chance, onset_s, searched)
        if not (flow.times_s >= onset_s).any():
            if not final:
                continue
            raise ReviewerError(f"{case.recording.name}: too little was recorded after the onset for DTF.")
        if not settings.of(TWO_SIDED):
            held_out *= was_risen[len(normal) - len(held_out) :]
        m = max(round(settings.of(M) * model.step_s / stores[0].segments.step_s), 1)
        notes += _false_alarms(case, held_out, m, settings) + _recruitment_warnings(case, flow, settings)
        yield replace(flow, warnings=(*warnings, *notes))


def dtf_links(case: Case, flow: Flow, time_s: float) -> NDArray[np.float32]:
    """Return the broadband DTF in the window centred on a time: (from, to), 0 on the diagonal, NaN where masked."""
    model, run = flow.model, run_at(case.recording, time_s)
    if run.duration_s < model.window_s:
        raise ReviewerError(f"{case.recording.name}: too little was recorded around {time_s:.1f} s for DTF.")
    channels, back = signals.by_name(case.channels)
    start_s = max(min(time_s - model.window_s / 2, run.end_s - model.window_s), run.onset_s)
    window = model.scaled(
        signals.read(case.recording, channels, Span(start_s, model.window_s), model.cleaning)
    )
    good = np.asarray(np.isfinite(window).all(axis=1))
    links = np.full((len(good), len(good)), np.nan, np.float32)
    if good.sum() >= 2:
        transfer = dtf.in_bands(
            model.fit(window[good], model.order), model.bands, model.cleaning.rate_hz
        ).mean(axis=0)
        links[np.ix_(good, good)] = transfer * (1 - np.eye(len(transfer)))
    return links[np.ix_(back, back)]


def _by_contact(model: Model, store: Store) -> NDArray[np.float32]:
    """Return the outflow as (windows, bands, contacts)."""
    values = store.whole().values[:, : len(model.bands)]
    rows = values.reshape(-1, values.shape[2])  # numpy is a hundred times slower at multiplying the stack.
    return model.referencing.onto_contacts(rows).reshape(values.shape).astype(np.float32)


def _classify(
    normal: NDArray[np.float32], tested: NDArray[np.float32], workers: int | None, control: Control | None
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """Return the outliers among the tested windows, and in the baseline's last part as classified by its first."""
    split = len(normal) - round(_HELD_OUT_SHARE * len(normal))
    apart = max(split - dtf.STEPS_IN_A_WINDOW, 0)  # Windows that overlap would share samples.

    def classify(channel: int) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        signals.checkpoint(control)
        own = normal[:, :, channel]
        return p_estimate.outliers(own, tested[:, :, channel]), p_estimate.outliers(own[:apart], own[split:])

    with ThreadPoolExecutor(workers or default_workers(), "analysis") as pool:
        outliers, held_out = zip(*pool.map(classify, range(normal.shape[2])), strict=True)
    return np.array(outliers).T, np.array(held_out).T


def _false_alarms(case: Case, held_out: NDArray[np.float32], m: int, settings: Settings) -> list[str]:
    if np.isnan(held_out).all():
        return ["The baseline is too short to check for false alarms."]
    m = min(m, len(held_out))
    whole = p_estimate.share(held_out, m)[m // 2 : len(held_out) - m + m // 2 + 1]
    alarmed = np.asarray((whole >= np.float32(settings.of(P_THRESHOLD))).any(axis=0))
    if not alarmed.any():
        return []
    return [f"P gives false alarms on baseline that it was not trained on, on {case.names(alarmed)}."]


def _recruitment_warnings(case: Case, flow: Flow, settings: Settings) -> list[str]:
    start_s = flow.start_s(settings, case.searched())
    scores, recruitment = flow.scores(settings, start_s), flow.recruitment(settings)
    warnings = case.masking(scores, flow.outliers[case.is_early(flow.times_s, start_s, SCORED_S)])
    if np.isnan(recruitment).all():
        return [
            *warnings,
            "P reaches its threshold on no contact, so the order of the contacts means little.",
        ]
    first = recruitment == np.nanmin(recruitment)
    if (delay_s := float(np.nanmin(recruitment))) > _ONSET_S:
        warnings.append(
            f"No contact is recruited until {delay_s:.0f} s after the onset. The map may show the spread."
        )
    if (ahead := recruitment < -flow.model.window_s).any():
        warnings.append(
            f"Recruited before the onset: {case.names(ahead)}. Either the mark is late, or the background has "
            "changed since the baseline. Check the traces."
        )
    if ranks(scores)[first].min() > _LEADERS:
        warnings.append(
            f"Recruited first, but with a weak outflow, so perhaps by chance: {case.names(first)}."
        )
    return warnings
