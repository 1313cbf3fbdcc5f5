"""The detectors on the public recordings: python -m tests.benchmarks.detectors FOLDER [CURVE.png]

A seizure is found if a detection overlaps it; a detection that overlaps none is false.
"""

import sys
from dataclasses import dataclass, field
from pathlib import Path

import reviewer
from reviewer.analyses.seizures import DETECTORS, KIND, list_seizures
from reviewer.analyses.table import DEFAULTS
from reviewer.importing import read_entries
from reviewer.spans import Span
from reviewer.study import Study


def _matching(*patterns):
    return lambda folder: [path for pattern in patterns for path in sorted(folder.glob(f"{pattern}.edf"))]


SCALP = {
    "Continuous scalp seizures": _matching("recordings/seizures/*"),
    "Spliced scalp seizures": _matching("recordings/spliced/*[0-9]"),
    "Spliced controls": _matching("recordings/spliced/*_control"),
    "Scalp seizures with 10 s of baseline or none": _matching("cohort/brief/*"),
    "Scalp background": _matching("recordings/background/*", "cohort/background/*"),
}
INTRACRANIAL = {
    "Intracranial onsets": _matching(
        "recordings/intracranial/pt01_onset_14ch", "recordings/intracranial/umf*"
    ),
    "Kramer's ECoG clips": _matching("recordings/intracranial/kramer*"),
    "Dog": _matching("cohort/dog/*"),
    "Bonn, ictal": _matching("cohort/bonn/ictal*"),
    "Bonn, interictal": _matching("cohort/bonn/inter*"),
}
SETS = SCALP | INTRACRANIAL
SENSITIVITIES = range(25, 101, 5)


@dataclass
class Tally:
    seizures: int = 0
    missed: list = field(default_factory=list)
    false: list = field(default_factory=list)
    possible: int = 0
    """Of the missed seizures, those that a possible event overlaps."""
    false_possible: int = 0
    unanalysed: int = 0
    hours: float = 0.0

    @property
    def found(self):
        return self.seizures - len(self.missed)

    def __str__(self):
        found = f"{self.found} of {self.seizures}, " if self.seizures else ""
        return f"{found}{len(self.false)} false" + (
            f" ({self.unanalysed} not judged)" if self.unanalysed else ""
        )


def seizures_in(path):
    if (reference := path.with_suffix(".reference.tsv")).exists():
        return read_entries(reference, start=None, duration_s=None).entries
    # These clips are labelled by name: wholly ictal, or with an onset at 10 s.
    words = path.stem.split("_")
    return [Span(0, 60)] if "ictal" in words else [Span(10, 60)] if "onset" in words else []


def tally(paths, values=None):
    result, settings = Tally(), DEFAULTS.changed(values or {})
    for path in paths:
        truth = seizures_in(path)
        state = Study(reviewer.open_recording(path), settings=settings, kinds=[KIND]).analyse()
        findings = list_seizures(state)
        missed = [seizure for seizure in truth if not any(map(seizure.overlaps, findings.detections))]
        result.seizures += len(truth)
        result.missed += [path.stem] * len(missed)
        result.false += [path.stem for found in findings.detections if not any(map(found.overlaps, truth))]
        result.possible += sum(any(map(seizure.overlaps, findings.possible_detections)) for seizure in missed)
        result.false_possible += sum(
            not any(map(found.overlaps, truth)) for found in findings.possible_detections
        )
        result.unanalysed += not findings.analysed
        result.hours += state.recording.duration_s / 3600
    return result


def print_sets(folder):
    print("| Set | Hours | Likely events | Possible events add | Not likely |\n|---|---|---|---|---|")
    for name, files in SETS.items():
        result = tally(files(folder))
        added = f"{result.possible} found, " * bool(result.seizures) + f"{result.false_possible} false"
        print(f"| {name} | {result.hours:.2f} | {result} | {added} | {', '.join(result.missed)} |")


def curves(folder):
    """For each kind of recording, a tally at each sensitivity."""
    kinds = {"Scalp": SCALP, "Intracranial": INTRACRANIAL}
    paths = {
        kind: [path for files in sets.values() for path in files(folder)] for kind, sets in kinds.items()
    }
    return {
        kind: {value: tally(own, {"combined.sensitivity": value}) for value in SENSITIVITIES}
        for kind, own in paths.items()
    }


def draw(tallies, path):
    from matplotlib.figure import Figure

    figure = Figure((8, 3.2), dpi=100, layout="constrained")
    for axes, (kind, points) in zip(figure.subplots(1, 2, sharey=True), tallies.items(), strict=True):
        places = {v: (24 * len(t.false) / t.hours, 100 * t.found / t.seizures) for v, t in points.items()}
        axes.plot(*zip(*places.values(), strict=True), ".-", color="#0072b2", clip_on=False)
        for value, words, below in ((50, "50: likely", 13), (75, "75: with the possible", 26)):
            axes.plot(*places[value], "o", color="#d98200", clip_on=False)
            axes.annotate(words, places[value], (6, -below), textcoords="offset points")
        axes.set_xscale("symlog", linthresh=10)
        axes.xaxis.set_major_formatter("{x:g}")
        title = f"{kind}: {points[50].seizures} seizures in {points[50].hours:.1f} h"
        axes.set(title=title, xlabel="False detections a day", xlim=(-1, 1000), ylim=(0, 102))
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("Seizures found, %")
    figure.savefig(path, metadata={"Software": None})


if __name__ == "__main__":
    data = Path(sys.argv[1])
    print_sets(data)
    tallies = curves(data)
    for kind, points in tallies.items():
        print(
            f"\n{kind}",
            *(f"{v}: {t}, {24 * len(t.false) / t.hours:.0f} a day" for v, t in points.items()),
            sep="\n",
        )
    if len(sys.argv) > 2:
        draw(tallies, sys.argv[2])
    columns = [name for name in SCALP if "10 s" not in name]
    print(f"\n| Detector | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
    for method in list(DETECTORS)[1:]:
        cells = (tally(SCALP[name](data), {"events.method": method}) for name in columns)
        print(f"| `{method}` | {' | '.join(map(str, cells))} |", flush=True)
