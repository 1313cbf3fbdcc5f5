"""The public recordings, grown 3 s at a time: python -m tests.benchmarks.notices FOLDER

It tells how much of a seizure must be recorded before it is detected, and how many notices are false or are
withdrawn by later signal. The time that the computing takes is not counted here; bench_live does that.
"""

import statistics
import sys
import tempfile
from pathlib import Path

from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures import KIND
from reviewer.analyses.seizures.new_detections import SeenDetections
from reviewer.analyses.table import DEFAULTS
from reviewer.importing import read_entries
from reviewer.recording import open_recording
from tests.benchmarks.detectors import SCALP
from tests.replay import Recorder

FIRST_S, STEP_S = 15, 3


def replay(finished, scratch):
    """Each notice with the seconds recorded by then, and the detections of the finished file."""
    recorder, notices, seen = Recorder(finished, scratch, FIRST_S), [], SeenDetections()
    analysis = Analysis(open_recording(scratch), DEFAULTS, [KIND])
    for seconds in range(FIRST_S, int(open_recording(finished).duration_s) + 2 * STEP_S, STEP_S):
        recorder.record_to(seconds)
        analysis = analysis.renewed(analysis.recording.grown(), DEFAULTS).completed(workers=1)
        detections = analysis.results("combined", DEFAULTS).detections
        notices += [(new, analysis.recording.duration_s) for new in seen.add(detections)]
    return notices, detections


for title, files in SCALP.items():
    delays_s, seizures, false, withdrawn = [], 0, 0, 0
    for path in files(Path(sys.argv[1])):
        truth = read_entries(path.with_suffix(".reference.tsv"), start=None, duration_s=None).entries
        with tempfile.TemporaryDirectory() as folder:
            notices, final = replay(path, Path(folder) / "live.edf")
        for seizure in truth:
            delays_s += [at_s - seizure.onset_s for found, at_s in notices if found.overlaps(seizure)][:1]
        seizures += len(truth)
        false += sum(not any(map(found.overlaps, truth)) for found, _ in notices)
        withdrawn += sum(not any(map(found.overlaps, final)) for found, _ in notices)
    spread = (
        f", after {statistics.median(delays_s):.0f} s ({min(delays_s):.0f} to {max(delays_s):.0f})"
        if delays_s
        else ""
    )
    print(f"{title}: {len(delays_s)} of {seizures}{spread}; {false} false; {withdrawn} withdrawn", flush=True)
