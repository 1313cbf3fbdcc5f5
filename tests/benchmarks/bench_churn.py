"""A study is left in mid-analysis 100 times, by opening another or by closing the window."""

import gc
import random

from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import window  # noqa: F401 - It starts the application.
from tests.benchmarks.measure import scratch_folder
from tests.faults import churn

studies = [scratch_folder() / f"{seed}.edf" for seed in range(2)]
for seed, path in enumerate(studies):
    write_edf(Scenario(channels=32, rate_hz=128, seed=seed), path)

gc.disable()  # As in the application, no worker's thread may collect a Qt object.
chance, unfinished, first = random.Random(0), 0, None
churn.leave_in_mid_analysis(studies, 10, chance)
for rounds in range(0, 101, 10):
    unfinished += churn.leave_in_mid_analysis(studies, 10, chance) if rounds else 0
    now = churn.census()
    first = first or now
    resident = f", {now.resident_mb:.0f} MB resident" if now.resident_mb else ""
    print(
        f"  after {rounds:3}: {now.threads} threads, {now.qt_objects} Qt objects, {now.widgets} widgets, "
        f"{now.kinds.total()} Python objects{resident}",
        flush=True,
    )
print(
    f"  {unfinished} of 100 were left in mid-analysis; grown most: {(now.kinds - first.kinds).most_common(5)}"
)
assert (now.threads, now.qt_objects, now.widgets) == (first.threads, first.qt_objects, first.widgets)
