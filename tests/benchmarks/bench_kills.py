"""Processes killed in analysis, saving and export. A broken file or a different result ends it with an error."""

from tests.benchmarks.measure import scratch_folder
from tests.faults import kills, studies

if __name__ == "__main__":  # The children import this module too.
    study = studies.simulate(scratch_folder() / "study.edf")
    for seed, (work, times) in enumerate([(kills.Analysing, 24), (kills.Saving, 24), (kills.Exporting, 24)]):
        counts = kills.kill_repeatedly(work(study, scratch_folder() / work.__name__), times, seed=seed)
        print(
            f"  {work.__name__.lower()}: {counts['mid-work']} kills in mid-work, {counts['inside a write']} of "
            f"them inside a write; {counts['too early or late']} more came too early or too late",
            flush=True,
        )
    print("  every file was whole, and every second run equal to an undisturbed one")
