"""The combined detector with each rule switched off in turn: python -m tests.benchmarks.rules DATA [RULE]...

For each rule it prints how the seizures found and the false events change on the public recordings, and in how many
recordings anything that a reader sees changes.
"""

import sys
from pathlib import Path

import numpy as np

import reviewer
from reviewer.methods.screening import RULES
from tests.benchmarks.detectors import SETS, seizures_in
from tests.screening_rules import OFF, Prepared, without


def outcome(prepared, seizures, rules):
    """Return the counts of found, false likely and false possible, and all that is shown."""
    findings = prepared.findings(rules)
    found = sum(any(map(seizure.overlaps, findings.detections)) for seizure in seizures)
    false = (
        sum(not any(map(one.overlaps, seizures)) for one in own)
        for own in (findings.detections, findings.possible)
    )
    shown = [
        (round(one.onset_s, 1), round(one.end_s), one.evidence)
        for one in (*findings.detections, *findings.possible)
    ]
    return (found, *false), (shown, findings.not_ruled_out)


def main(data, rules):
    paths = [path for files in SETS.values() for path in files(data)]
    paths += sorted(
        path for folder in ("normal", "sleep", "cohort/infant") for path in data.glob(f"{folder}/*.edf")
    )
    studies = [(Prepared(reviewer.open_recording(path)), seizures_in(path)) for path in paths]
    usual = [outcome(*study, RULES) for study in studies]
    print("| Without | Found | False likely | False possible | Recordings changed |\n|---|---|---|---|---|")
    for rule in rules:
        other = [outcome(*study, without(rule)) for study in studies]
        change = np.sum([counts for counts, _ in other], axis=0) - np.sum(
            [counts for counts, _ in usual], axis=0
        )
        changed = sum(one != another for one, another in zip(usual, other, strict=True))
        print(f"| {rule} | {' | '.join(f'{n:+d}' for n in change)} | {changed} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or OFF)
