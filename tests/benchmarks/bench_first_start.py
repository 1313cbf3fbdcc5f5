"""`reviewer detect` and the window on a simulated hour of 100 channels, with no kernel compiled and with all.

`detect` is also timed on a short real recording, if there is one, where compiling counts for most.
"""

import os
import shutil
from pathlib import Path

from reviewer import folders
from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import long_study, measure

SHORT = Path(__file__).parents[3] / "shared" / "data" / "recordings" / "seizures" / "ombao_temporal.edf"


def report_detect(recording, title):
    os.environ["NUMBA_CACHE_DIR"] = str(measure.scratch_folder() / f"for {title}")
    times_s = []
    for _ in range(2):
        times_s.append(long_study.command("detect", recording, "-o", measure.scratch_folder() / "found.tsv"))
        shutil.rmtree(folders.studies_folder())
    first_s, later_s = times_s
    print(
        f"  detect, {title}: {first_s:.1f} s at first, {later_s:.1f} s later: {first_s / later_s:.1f} times (target 4)"
    )


path = measure.scratch_folder() / "a.edf"
write_edf(Scenario(channels=100, rate_hz=400), path)
report_detect(path, "a simulated hour")
if SHORT.is_file():
    report_detect(SHORT, SHORT.stem)

os.environ["NUMBA_CACHE_DIR"] = str(measure.scratch_folder() / "for the window")
first, later = (long_study.probe("start", path) for _ in range(2))
print(f"  first page: {first['first page']:.1f} s at first, {later['first page']:.1f} s later")
print(f"  kernels that it or the window's thread waited for: {first.get('waited for', [])}")
