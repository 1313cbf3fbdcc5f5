"""Running the spike analysis as the app does, and making up what it would have found."""

import numpy as np

from reviewer import engine, open_recording
from reviewer.analyses import spikes
from reviewer.analyses.spikes import epileptiform, packing
from reviewer.analyses.spikes.parameters import PARAMETERS
from reviewer.review.spikes import SpikeVerdicts
from reviewer.settings import Settings
from reviewer.signals.referencing import MONTAGE
from reviewer.spans import Span

DEFAULTS = Settings((MONTAGE, *PARAMETERS))


def brain_channels(recording, without=()):
    return [c for c in recording.channels if c.kind.is_brain and c.name not in without]


def store_of(recording, channels, *, mask_artefacts=True, workers=None):
    feature = spikes.SpikeFeature.of(recording, channels, mask_artefacts=mask_artefacts)
    plan = engine.make_plan(recording, channels, [feature])
    store = plan.empty_stores()[feature]
    for progress in engine.run(plan, workers=workers):
        for result in progress.results:
            store.fill(result.first, result.output)
    return store


def catalogue_of(store, clusters=0):
    return spikes.Catalogue(store, store.columns, DEFAULTS.changed({"spikes.clusters": clusters}))


def analysed(path, *, without=(), **options):
    recording = open_recording(path)
    channels = brain_channels(recording, without)
    return recording, channels, catalogue_of(store_of(recording, channels, **options))


def select(catalogue, verdicts=None, *, p=20, seizures=()):
    return spikes.Selection(
        catalogue, verdicts or SpikeVerdicts(), DEFAULTS.changed({"spikes.p": p}), seizures
    )


def made_up_store(clear, faint, *, hours, channels=100):
    """So many discharges above p = 20, on five channels each, and so many below it, on two. Four shapes."""
    random, count = np.random.default_rng(0), clear + faint
    preparation = engine.Preparation(250, 1, 30, 30)
    segments = engine.Segments.lay([Span(0, hours * 3600)], preparation)
    store = engine.Store(segments, spikes.SpikeFeature.layers, [f"G{n + 1}" for n in range(channels)])
    shapes = random.uniform(0, 1, (4, 24))
    is_clear, times_s = random.permutation(count) < clear, (np.arange(count) + 0.1) * hours * 3600 / count
    for first in range(0, len(segments), 10):
        own = slice(*times_s.searchsorted([first * 30, (first + 10) * 30]))
        sizes = np.where(is_clear[own], 5, 2)
        firsts = np.cumsum(sizes) - sizes
        ranks = np.arange(sizes.sum()) - np.repeat(firsts, sizes)
        strongest = np.where(
            is_clear[own], random.uniform(20, 200, len(sizes)), random.uniform(8, 19, len(sizes))
        )
        rows = np.c_[
            np.repeat(times_s[own], sizes) + 0.004 * ranks,
            (np.repeat(np.arange(count)[own] * 7, sizes) + ranks) % channels,
            np.full(len(ranks), -300.0),
            np.maximum(np.repeat(strongest, sizes) / (1 + ranks), 8),
        ]
        curves = shapes[random.integers(4, size=len(sizes))] + random.normal(0, 0.05, (len(sizes), 24))
        facts = np.zeros(len(sizes), packing.FACTS)
        facts["curve"] = np.rint(curves / packing.RADIUS_STEP).clip(0, 255)
        facts["grades"][:, : len(epileptiform.CRITERIA)] = 255
        values = np.full((len(segments.onsets_s[first : first + 10]), 2, channels), 30, np.float32)
        store.fill(first, engine.Output(values, packing.pack(rows, firsts, facts)))
    return store
