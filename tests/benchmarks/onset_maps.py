"""How well the onset methods do: ``python -m tests.benchmarks.onset_maps DATA``, or ``--simulated``.

On the public recordings in DATA, it gives each method's AUC for the clinicians' onset zone of pt01 (OpenNeuro
ds003029), and how alike it ranks a dog's contacts across seizures and under shifts. On simulations, it counts
how often the source comes first.
"""

import math
import sys
import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

from reviewer.analyses import onset
from reviewer.analyses.onset.leaders import _conclude, shifted
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS
from reviewer.engine import Control
from reviewer.errors import ReviewerError
from reviewer.importing import read_entries
from reviewer.recording import open_recording
from reviewer.settings import Settings
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span

ZONE = {"ATT1", "ATT2", *(f"{shaft}{n}" for shaft in ("AD", "PD") for n in range(1, 5))}
DEFAULTS = Settings(ONSET_PARAMETERS)
ONSETS_S = {"pt01_onset_14ch": 10.0, "pt01_onset_84ch": 1.0}
ROWS = {
    "Amplitude": ("amplitude", {}),
    "PSI": ("psi", {}),
    "DTF": ("dtf", {}),
    "DTF, not whitened": ("dtf", {"dtf.whiten": False}),
    "DTF, ridge 0.1": ("dtf", {"dtf.ridge": 0.1}),
    "DTF, filter bank": ("dtf", {"dtf.filter_bank": True}),
    "DTF, two-sided": ("dtf", {"dtf.two_sided": True}),
    "DTF, as published": (
        "dtf",
        {"dtf.filter_bank": True, "dtf.two_sided": True, "dtf.whiten": False, "dtf.ridge": 0},
    ),
    "EI": ("ei", {}),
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


def count_simulated_hits(seeds):
    hits = dict.fromkeys([*(one.title for one in ONSET_MAPS.values()), "Recruited first"], 0)
    with tempfile.TemporaryDirectory() as folder:
        for seed in seeds:
            rate_hz = (256, 400, 512, 1000)[seed % 4]
            case, truth = simulated_case(Path(folder, f"{seed}.edf"), seed, 64, rate_hz)
            places, source = {c.name: (c.x_mm, c.y_mm) for c in truth.contacts}, truth.seizures[0].source
            each = {name: one.score(case, DEFAULTS) for name, one in ONSET_MAPS.items()}
            for name, scores in each.items():
                first = case.channels[np.nanargmax(scores.values)].name
                hits[ONSET_MAPS[name].title] += math.dist(places[first], places[source]) < 15
            hits["Recruited first"] += is_recruited_first(source, case, each["dtf"].recruited_s)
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
    seizures = [
        {name: one.score(case, DEFAULTS).values for name, one in ONSET_MAPS.items()} for case in cases
    ]
    names = tuple(channel.name for channel in cases[0].channels)
    print(f"\n| Method | First | Across seizures | {' | '.join(shifted(cases[0]))} |\n{'|---' * 6}|")
    for name, one in ONSET_MAPS.items():
        marked = [scores[name] for scores in seizures]
        cells = [
            ", ".join(names[np.nanargmax(values)] for values in marked),
            likeness(combinations(marked, 2)),
        ]
        for shift in shifted(cases[0]):
            moved = [one.score(shifted(case)[shift], DEFAULTS).values for case in cases]
            cells.append(likeness(zip(marked, moved, strict=True)))
        print(f"| {one.title} | {' | '.join(cells)} |", flush=True)
    print(_conclude(names, cases, seizures, DEFAULTS, workers=None, control=Control())[0])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] == "--simulated":
        sys.exit(count_simulated_hits(range(40, 56)))
    print_aucs(Path(sys.argv[1], "recordings", "intracranial"))
    print_stability(Path(sys.argv[1], "cohort", "dog"))
