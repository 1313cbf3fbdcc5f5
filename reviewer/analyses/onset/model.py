"""What is settled before a case's DTF is computed: the window, the channels' scales and the order."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reviewer.analyses.onset import signals
from reviewer.analyses.onset.case import Case, recorded
from reviewer.analyses.onset.parameters import FILTER_BANK, ORDER, RATE, RIDGE, WHITEN, WINDOW
from reviewer.engine import Control, Output, Preparation, Tile, TileFeature, Tiling
from reviewer.engine.pool import default_workers
from reviewer.errors import ReviewerError
from reviewer.methods import dtf, mvar
from reviewer.methods.masked import with_usable_neighbours
from reviewer.settings import Settings
from reviewer.signals.derivations import AVERAGE
from reviewer.signals.referencing import BIPOLAR, MONTAGE, Referencing, in_lines
from reviewer.spans import Span

_CONTACTS_FOR_A_RIDGE = 5
"""Contacts on shafts and strips share much of their signal, so the ridge that is set counts once for so many."""
_LEAST_WINDOW = 40
_USUAL_WINDOWS = (200, 400)
"""The two windows that the paper tries. At a low rate the longer would smooth away a fast onset of a few seconds."""
_HIGHEST_ORDER = 20
_SAMPLES_FOR_A_LAG = 10
_AKAIKE_S = 20.0
_WINDOWS_IN_A_TILE = 40


@dataclass(frozen=True)
class Model:
    """How a case's autoregressive models are fitted.

    ``scales`` are in the order of the channels' names, with NaN for a channel that the baseline lacks.
    """

    cleaning: Preparation
    referencing: Referencing
    window: int
    scales: tuple[float, ...]
    whiten: bool
    ridge: float
    order: int
    band_orders: tuple[int, ...]
    """The order of each band's model with the filter bank. Without it, this is empty."""

    @property
    def bands(self) -> tuple[dtf.Band, ...]:
        return dtf.bands(self.cleaning.rate_hz)

    @property
    def window_s(self) -> float:
        return self.window / self.cleaning.rate_hz

    @property
    def step_s(self) -> float:
        return self.window_s / dtf.STEPS_IN_A_WINDOW

    def scaled(self, samples: NDArray[np.float32]) -> NDArray[np.float32]:
        """Return the (channels, samples) as they are fitted: whitened if asked, and divided by their scales."""
        scales = np.array(self.scales, np.float32)[:, None]
        return (_differences(samples) if self.whiten else samples) / scales

    def fit(self, window: NDArray[np.float32], order: int) -> NDArray[np.float32]:
        """Return the (order, to, from) coefficients of a scaled (channels, samples) window."""
        return mvar.fit(window - window.mean(axis=1, keepdims=True), order, ridge=self.ridge)

    def feature(self, span: Span, stride: int, *, rough: bool = False) -> "BandOutflow":
        """Return the feature that computes every ``stride``-th window that lies in the span."""
        step_s = stride * self.step_s
        starts = Span(span.onset_s, span.duration_s - self.window_s + 1 / self.cleaning.rate_hz)
        tiling = Tiling(_WINDOWS_IN_A_TILE * step_s, signals.LEAD_IN_S, dtf.FILTER_S / 2)
        return BandOutflow(
            replace(self.cleaning, segment_s=self.window_s, step_s=step_s, tiling=tiling, only=starts),
            self,
            rough,
        )


@dataclass(frozen=True)
class BandOutflow(TileFeature):
    """Each channel's DTF outflow, with a layer for each of the paper's bands. Those beyond the rate stay NaN."""

    version = 3
    layers = tuple(f"{low:g}-{high:g} Hz" for low, high in dtf.BANDS_HZ)

    model: Model
    rough: bool = False
    """Whether a few frequencies stand for all, as is enough for a first look."""

    def compute(self, tile: Tile) -> Output:
        model, rate_hz = self.model, round(self.preparation.rate_hz)
        usable = with_usable_neighbours(tile.usable) & np.isfinite(model.scales)[:, None]
        values = np.full((len(tile.onsets_s), len(self.layers), len(usable)), np.nan, np.float32)
        scaled = np.nan_to_num(model.scaled(tile.samples))
        for layer, order in enumerate(model.band_orders or [model.order]):
            bands = model.bands[layer : layer + 1] if model.band_orders else model.bands
            samples = dtf.band_pass(scaled, bands[0], rate_hz) if model.band_orders else scaled
            for row, first in enumerate(np.rint((tile.onsets_s - tile.start_s) * rate_hz).astype(int)):
                stop = first + model.window
                good = usable[:, first // rate_hz : -(-stop // rate_hz)].all(axis=1)
                if good.sum() >= 2:
                    fitted = model.fit(samples[good, first:stop], order)
                    values[row, layer : layer + len(bands)][:, good] = (
                        dtf.rough_outflow(fitted, bands, rate_hz)
                        if self.rough
                        else dtf.outflow(dtf.in_bands(fitted, bands, rate_hz))
                    )
        return Output(values)


def choose(
    case: Case, settings: Settings, *, workers: int | None = None, control: Control | None = None
) -> tuple[Model, dict[str, NDArray[np.float64]], list[str]]:
    """Return a case's model, Akaike's criterion by band for the orders from 1 up, and warnings."""
    warnings, (channels, back) = case.check(), signals.by_name(case.channels)
    lined = in_lines(case.recording, channels)
    best = BIPOLAR if 2 * lined > len(channels) else AVERAGE
    referencing = Referencing.of(case.recording, channels, settings.of(MONTAGE), best)
    cleaning = signals.cleaning(case, referencing, settings.of(RATE))
    wanted = round(settings.of(WINDOW) or np.clip(cleaning.rate_hz, *_USUAL_WINDOWS))
    order, whiten = round(settings.of(ORDER)), settings.of(WHITEN)
    window = _window(case, cleaning.rate_hz, wanted)
    if order > window // 2:
        raise ReviewerError(f"dtf.order cannot be {order}: windows of {window} samples allow {window // 2}.")
    samples = signals.read(case.recording, channels, case.baseline, cleaning)
    signals.checkpoint(control)
    sizes = _scales(samples, window)
    scales = _scales(_differences(samples), window) if whiten else sizes
    if np.isfinite(scales).sum() < 2:
        raise ReviewerError(
            f"{case.recording.name}: fewer than 2 channels have usable signal in the baseline. Move it."
        )
    ridge = settings.of(RIDGE) * max(lined / _CONTACTS_FOR_A_RIDGE, 1)
    model = Model(cleaning, referencing, window, tuple(scales.tolist()), whiten, ridge, order, ())
    scaled = model.scaled(samples)
    warnings += signals.spike_warnings(case, (samples / sizes[:, None])[back].astype(np.float32))

    # The model must suit the seizure too, whose delays the baseline need not show.
    ictal = signals.read(case.recording, channels, Span(case.seizure.onset_s, _AKAIKE_S), cleaning)
    parts = [each[np.isfinite(scales)] for each in (scaled, model.scaled(ictal))]
    parts = [_trimmed(each, round(_AKAIKE_S * cleaning.rate_hz)) for each in parts if np.nansum(each**2)]
    criteria = {"All bands": _akaike(parts, window, workers, control)}
    model = replace(model, order=order or mvar.best_order(criteria["All bands"]))
    if settings.of(FILTER_BANK):
        criteria = {
            f"{low:g}–{high:.0f} Hz": _akaike(
                [dtf.band_pass(np.nan_to_num(x), (low, high), cleaning.rate_hz) for x in parts],
                window,
                workers,
                control,
            )
            for low, high in model.bands
        }
        model = replace(
            model, band_orders=tuple(order or mvar.best_order(each) for each in criteria.values())
        )
    unknowns = int(np.isfinite(scales).sum()) * (highest := max(model.band_orders or [model.order]))
    if not model.ridge and unknowns >= window - highest:
        raise ReviewerError(
            f"{case.recording.name}: with no ridge, DTF cannot fit {unknowns} unknowns to a window of {window} "
            "samples. Lengthen dtf.window, lower dtf.order, leave contacts out, or give dtf.ridge a value."
        )
    return model, criteria, warnings + _departures(model, wanted)


def _differences(samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """Return the first differences, which flatten the spectrum. A ridge would else spend the model on slow waves."""
    return np.diff(samples, axis=1, prepend=samples[:, :1])


def _scales(samples: NDArray[np.float32], window: int) -> NDArray[np.float64]:
    return np.array(
        [signals.robust_sd(row) if np.isfinite(row).sum() >= window else np.nan for row in samples]
    )


def _trimmed(samples: NDArray[np.float32], most: int) -> NDArray[np.float32]:
    known = np.flatnonzero(np.isfinite(samples).any(axis=0))
    return samples[:, known[0] : known[:most][-1] + 1]


def _akaike(
    parts: list[NDArray[np.float32]], window: int, workers: int | None, control: Control | None
) -> NDArray[np.float64]:
    # With few samples for each unknown the criterion falls without end, as the model learns the noise.
    supported = min(int(np.isfinite(each).any(axis=0).sum()) // (3 * len(each)) for each in parts)
    highest = max(min(_HIGHEST_ORDER, window // _SAMPLES_FOR_A_LAG, supported), 2)

    def criterion(samples: NDArray[np.float32]) -> NDArray[np.float64]:
        signals.checkpoint(control)
        return mvar.akaike(samples, highest)

    with ThreadPoolExecutor(workers or default_workers(), "analysis") as pool:
        return np.asarray(np.mean(list(pool.map(criterion, parts)), axis=0))


def _window(case: Case, rate_hz: float, wanted: int) -> int:
    """Return the wanted number of samples, or fewer so that a clip's baseline still holds a few windows."""
    longest_s = max(part.duration_s for part in recorded(case.recording, case.baseline))
    window = min(wanted, int(longest_s * rate_hz / 2)) // dtf.STEPS_IN_A_WINDOW * dtf.STEPS_IN_A_WINDOW
    if window < _LEAST_WINDOW:
        raise ReviewerError(
            f"{case.recording.name}: the baseline has {longest_s:.1f} s without a gap, but at {rate_hz:g} Hz "
            f"DTF needs {2 * _LEAST_WINDOW / rate_hz:.1f} s."
        )
    return window


def _departures(model: Model, wanted: int) -> list[str]:
    warnings = []
    if model.window <= wanted - dtf.STEPS_IN_A_WINDOW:
        warnings.append(f"Windows have {model.window} samples, not {wanted}, to fit the short baseline.")
    if model.bands != dtf.BANDS_HZ:
        warnings.append(
            f"At {model.cleaning.rate_hz:g} samples a second, DTF's bands above "
            f"{model.bands[-1][1]:.0f} Hz are left out."
        )
    return warnings
