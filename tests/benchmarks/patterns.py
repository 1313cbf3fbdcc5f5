"""Patterns on the public recordings, and their speed: python -m tests.benchmarks.patterns FOLDER [WORKERS]

A clip is called if a pattern overlaps the stretch that the experts voted on. Each group's clips, and the background's
people, go to the two halves in turn. The rules were chosen on the first, but for the limit on brief trains.
"""

import csv
import os
import re
import sys
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

import reviewer
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.patterns.feature import PatternFeature
from reviewer.analyses.table import DEFAULTS
from reviewer.engine.compute import compute_block
from reviewer.engine.plan import Block
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span, between

HALVES = ("design", "held out")
_VOTES = ("other", "seizure", "lpd", "gpd", "lrda", "grda")


def find(path, workers=1):
    recording = reviewer.open_recording(path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return recording, reviewer.find_patterns(recording, {"patterns.intracranial": True}, workers=workers)


def clips(folder):
    """For each half, counts by the group that has two thirds of the votes ("pd", "rda" or "rest") and outcome."""
    counts, seen = defaultdict(Counter), Counter()
    with (folder / "cohort/icu/votes.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for row in rows:
        votes = {name: int(row[name]) for name in _VOTES}
        most = 2 * sum(votes.values()) / 3
        group = next((g for g in ("pd", "rda") if votes[f"l{g}"] + votes[f"g{g}"] >= most), "rest")
        own = counts[HALVES[seen[group] % 2]]
        seen[group] += 1
        voted = between(float(row["from_s"]), float(row["to_s"]))
        found = list(filter(voted.overlaps, find(folder / "cohort/icu" / row["file"])[1]))
        own[group, "clips"] += 1
        for family in ("pd", "rda"):
            own[group, f"called {family}"] += any(one.pattern[1:] == family for one in found)
        right = [one for one in found if one.pattern[1:] == group]
        if right and (agreed := [name for name in (f"l{group}", f"g{group}") if votes[name] >= most]):
            own[group, "called, with L or G agreed"] += 1
            own[group, "L or G right"] += max(right, key=lambda one: one.duration_s).pattern in agreed
    return counts


def discharge_rates(folder):
    """The called frequency over that of the listed discharges, for each clip that has both."""
    times_s = defaultdict(list)
    with (folder / "cohort/icu/discharges.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            times_s[row["file"]].append(float(row["time_s"]))
    return [
        one.frequency_hz * np.median(np.diff(sorted(own)))
        for name, own in times_s.items()
        if len(own) > 2
        for one in [p for p in find(folder / "cohort/icu" / name)[1] if p.pattern.endswith("pd")][:1]
    ]


def background(folder):
    """For each half, its hours and its patterns."""
    counts, people = defaultdict(Counter), {}
    for path in sorted(folder.glob("*/background/*.edf"), key=lambda path: path.name):
        own = counts[HALVES[people.setdefault(re.sub(r"R\d+$", "", path.stem), len(people)) % 2]]
        recording, found = find(path)
        own.update({"hours": recording.duration_s / 3600, "patterns": len(found)})
        own.update(one.pattern for one in found)
    return counts


def background_clips(folder):
    """The background's stretches of 10 s, each as a clip: how many have a pattern, and of how many."""
    called = []
    for path in sorted(folder.glob("*/background/*.edf")):
        recording = reviewer.open_recording(path)
        inputs = Analysis(recording, DEFAULTS, kinds=()).inputs
        feature = PatternFeature.of(inputs, DEFAULTS)
        for onset_s in range(0, int(recording.duration_s) - 9, 10):
            block = Block(feature.preparation, Span(onset_s, 10), 0, onset_s + np.arange(0.0, 10, 2))
            called.append(len(compute_block(recording, inputs.channels, block, [feature])[feature].found) > 0)
    return sum(called), len(called)


def speed(workers):
    """Times real time, by the clock and by the processor's time, on a simulated hour of 100 channels."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ["REVIEWER_CACHE_DIR"] = folder
        write_edf(Scenario(hours=0.1, channels=16), Path(folder, "brief.edf"))
        find(Path(folder, "brief.edf"))
        write_edf(Scenario(hours=1, channels=100), Path(folder, "hour.edf"))
        began = time.perf_counter(), time.process_time()
        find(Path(folder, "hour.edf"), workers)
        return 3600 / (time.perf_counter() - began[0]), 3600 / (time.process_time() - began[1])


def main(folder, workers):
    for half, counts in clips(folder).items():
        for (group, outcome), count in sorted(counts.items()):
            print(f"{half}: voted {group}, {outcome}: {count}")
    errors = np.abs(np.array(discharge_rates(folder)) - 1)
    print(f"Frequency within 20% of the listed discharges': {(errors <= 0.2).sum()} of {len(errors)}")
    for half, counts in background(folder).items():
        each = ", ".join(f"{count:.3g} {name}" for name, count in counts.items())
        print(f"{half}: background: {each}; {counts['patterns'] / counts['hours']:.1f} an hour")
    print("Background as clips of 10 s: {} of {} called".format(*background_clips(folder)))
    for name in ("recordings/seizures/absence.edf", "cohort/infant/infant.edf"):
        print(name, [f"{p.name} {p.onset_s:.0f}-{p.end_s:.0f} s" for p in find(folder / name)[1]])
    by_clock, by_processor = speed(workers)
    print(
        f"{by_clock:.0f} times real time with {workers} workers; {by_processor:.0f} by the processor's time"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 2)
