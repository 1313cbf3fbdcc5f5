"""How well the onset methods do: ``python -m tests.benchmarks.onset_maps PART [FOLDER]``.

- ``public DATA`` gives each method's AUC for the clinicians' onset zone of pt01 (OpenNeuro ds003029), and how
  alike it ranks a dog's contacts across seizures.
- ``normal DATA`` counts the clips of normal cortex in which an arbitrary moment gets a leader.
- ``simulated`` counts how often the source of our own simulated seizures comes first.
- ``virtual FOLDER`` does the same on The Virtual Brain's patients. Each is ``NAME_quiet.edf``, ``NAME_scalp.edf``
  and ``NAME.json``, which has ``onset_s``, the ``onset_zone``'s contacts and each contact's ``mm_from_zone``.
"""

import json
import math
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

from reviewer.analyses import onset
from reviewer.analyses.onset.leaders import conclude
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS
from reviewer.answers import Ready, Unavailable
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.importing import read_entries
from reviewer.recording import open_recording
from reviewer.settings import Settings
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from tests.benchmarks.split import split

ZONE = {"ATT1", "ATT2", *(f"{shaft}{n}" for shaft in ("AD", "PD") for n in range(1, 5))}
DEFAULTS = Settings(ONSET_PARAMETERS)
ONSETS_S = {"pt01_onset_14ch": 10.0, "pt01_onset_84ch": 1.0}
ROWS = {
    "First change": ("first", {}),
    "Amplitude": ("amplitude", {}),
    "PSI": ("psi", {}),
    "DTF": ("dtf", {}),
    "DTF, not whitened": ("dtf", {"dtf.whiten": False}),
    "DTF, ridge 0.1": ("dtf", {"dtf.ridge": 0.1}),
    "DTF, filter bank": ("dtf", {"dtf.filter_bank": True}),
    "DTF, two-sided": ("dtf", {"dtf.two_sided": True}),
    "DTF, as published": (
        "dtf",
        {
            "dtf.filter_bank": True,
            "dtf.two_sided": True,
            "dtf.whiten": False,
            "dtf.ridge": 0,
            "analysis.montage": "recorded",
        },
    ),
    "EI": ("ei", {}),
    "EI, far fields not dimmed": ("ei", {"ei.near_field": False}),
    "EI, relative": ("ei", {"ei.relative": True}),
}


def shuffled_case(folder, name):
    """The onset zone comes first in the files, which must not be what ranks it first."""
    recording, onset_s = open_recording(folder / f"{name}.edf"), ONSETS_S[name]
    channels = [channel for channel in recording.channels if channel.kind.is_brain]
    channels = [channels[row] for row in np.random.default_rng(0).permutation(len(channels))]
    baseline = onset.automatic_baseline(recording, onset_s, [])
    return onset.Case(recording, channels, Span(onset_s, 0), baseline)


def auc(case, values):
    """A masked channel counts as ranked last."""
    return roc_auc_score([channel.name in ZONE for channel in case.channels], np.nan_to_num(values, nan=-1))


def variance_cell(case):
    page = case.recording.read(
        case.ictal.onset_s, case.ictal.end_s, [channel.name for channel in case.channels]
    )
    return f"{auc(case, page.data.var(axis=1)):.2f}"


def cell(case, method, changes):
    try:
        return f"{auc(case, ONSET_MAPS[method].score(case, Settings(ONSET_PARAMETERS, changes)).values):.2f}"
    except ReviewerError:
        return "no map"


def simulated_case(path, seed, contacts, rate_hz):
    truth = write_edf(Scenario(1 / 12, contacts, rate_hz=rate_hz, seed=seed), path)
    return marked_case(path, Span(truth.seizures[0].onset_s, 0)), truth


def marked_case(path, seizure):
    recording = open_recording(path)
    channels = [channel for channel in recording.channels if channel.kind.is_brain]
    baseline = onset.automatic_baseline(recording, seizure.onset_s, [])
    return onset.Case(recording, channels, seizure, baseline)


def is_recruited_first(source, case, recruited_s):
    """Alone, and within 2 s of the onset."""
    own = np.array([channel.name == source for channel in case.channels])
    return bool(abs(recruited_s[own][0]) <= 2 and not (recruited_s[~own] <= recruited_s[own][0]).any())


def maps_of(case):
    """Return each method's answer, as the window would get it."""
    maps = {}
    for name, one in ONSET_MAPS.items():
        try:
            maps[name] = Ready(one.score(case, DEFAULTS))
        except ReviewerError as error:
            maps[name] = Unavailable(str(error))
    return maps


def leaders_of(case, *seizures):
    return conclude(Inputs(case.recording, case.channels), seizures, Unavailable("No spikes."))


def first_of(case, scores):
    return case.channels[np.nanargmax(scores.values)].name


def count_virtual_hits(folder):
    for reference in ("quiet", "scalp"):
        counts, furthest_mm, paths = Counter(), 0.0, sorted(folder.glob("*.json"))
        for path in paths:
            truth = json.loads(path.read_text())
            case = marked_case(path.with_name(f"{path.stem}_{reference}.edf"), Span(truth["onset_s"], 0))
            maps = maps_of(case)
            for name, answer in maps.items():
                is_hit, title = first_of(case, answer.value) in truth["onset_zone"], ONSET_MAPS[name].title
                counts[f"{title}, first contact in the zone"] += is_hit
                counts[f"{title}, muted"] += bool(answer.value.doubt)
                counts[f"{title}, outside and not muted"] += not (is_hit or answer.value.doubt)
            for off_s in (-2, 2):
                moved = ONSET_MAPS["first"].score(
                    replace(case, seizure=Span(truth["onset_s"] + off_s, 0)), DEFAULTS
                )
                counts[f"First change, mark {off_s:+} s"] += first_of(case, moved) in truth["onset_zone"]
            leaders = leaders_of(case, maps).stable
            counts["Leaders named"] += bool(leaders)
            furthest_mm = max([furthest_mm, *(truth["mm_from_zone"][name] for name in leaders)])
        print(
            f"\nAgainst a {reference} reference, of {len(paths)}. The furthest leader is {furthest_mm:g} mm away."
        )
        print(*(f"{title}: {count}" for title, count in sorted(counts.items())), sep="\n", flush=True)


def count_normal_leaders(data):
    rng = np.random.default_rng(1)
    for part, paths in split(list(data.glob("normal/*.edf"))).items():
        counts = Counter({"Clips": len(paths)})
        for path in paths:
            case = marked_case(path, Span(rng.uniform(15, 50), 0))
            maps = maps_of(case)
            counts["Leaders named"] += bool(leaders_of(case, maps).stable)
            for name, answer in maps.items():
                counts[f"{ONSET_MAPS[name].title}, not muted"] += bool(
                    answer.value and not answer.value.doubt
                )
        print(part, dict(counts), flush=True)


def count_simulated_hits(seeds=range(40, 56)):
    hits = dict.fromkeys([*(one.title for one in ONSET_MAPS.values()), "Recruited first", "Leaders"], 0)
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            rate_hz = (256, 400, 512, 1000)[seed % 4]
            case, truth = simulated_case(Path(folder, f"{seed}.edf"), seed, 64, rate_hz)
            places, source = {c.name: (c.x_mm, c.y_mm) for c in truth.contacts}, truth.seizures[0].source
            near = {name for name, place in places.items() if math.dist(place, places[source]) < 15}
            maps = maps_of(case)
            for name, answer in maps.items():
                hits[ONSET_MAPS[name].title] += first_of(case, answer.value) in near
            hits["Recruited first"] += is_recruited_first(source, case, maps["dtf"].value.recruited_s)
            hits["Leaders"] += not near.isdisjoint(leaders_of(case, maps).stable[:1])
    print(*(f"{title}: {count} of {len(seeds)}" for title, count in hits.items()), sep="\n")


def print_aucs(folder):
    cases = [shuffled_case(folder, name) for name in ONSETS_S]
    print(f"| Method | {' | '.join(ONSETS_S)} |\n|---|---|---|")
    print(f"| Variance after the onset, with no baseline | {' | '.join(map(variance_cell, cases))} |")
    for title, (method, changes) in ROWS.items():
        print(f"| {title} | {' | '.join(cell(case, method, changes) for case in cases)} |", flush=True)


def likeness(pairs):
    """The median and the least of their rank correlations."""
    each = [spearmanr(*pair, nan_policy="omit").statistic for pair in pairs]
    return f"{np.median(each):.2f} ({min(each):.2f})"


def print_stability(folder):
    paths = sorted(folder.glob("dog1_sz?.edf"))
    marks = [
        read_entries(path.with_suffix(".reference.tsv"), start=None, duration_s=None).entries[0]
        for path in paths
    ]
    cases = [marked_case(path, Span(m.onset_s, m.duration_s)) for path, m in zip(paths, marks, strict=True)]
    seizures = [maps_of(case) for case in cases]
    print("\n| Method | First | Between seizures |\n|---|---|---|")
    for name, one in ONSET_MAPS.items():
        each = [maps[name].value for maps in seizures]
        firsts = ", ".join(scores.doubt.lower() or first_of(cases[0], scores) for scores in each)
        print(f"| {one.title} | {firsts} | {likeness(combinations([s.values for s in each], 2))} |")
    print(leaders_of(cases[0], *seizures).words)


def print_public(data):
    print_aucs(data / "recordings" / "intracranial")
    print_stability(data / "cohort" / "dog")


PARTS = {
    "public": print_public,
    "normal": count_normal_leaders,
    "simulated": count_simulated_hits,
    "virtual": count_virtual_hits,
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in PARTS:
        sys.exit(__doc__)
    PARTS[sys.argv[1]](*map(Path, sys.argv[2:]))
