"""A simulated study through the real window, from an empty cache to the last feature, and opened again."""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time

from reviewer import folders
from reviewer.simulation import Scenario, write_edf
from tests.benchmarks import measure


def probe(task, path, *options):
    """What the probe saw, with times counted from the command."""
    began_s = time.time()
    call = [sys.executable, "-m", "tests.benchmarks.probe", task, path, *options]
    with tempfile.TemporaryFile() as output, subprocess.Popen(call, stdout=output) as window:
        together_mb = 0.0
        while window.poll() is None:
            together_mb = max(together_mb, measure.family_mb(window.pid))
            time.sleep(0.03)
        if window.returncode:
            raise subprocess.CalledProcessError(window.returncode, call)
        output.seek(0)
        seen = json.load(output)
    seen["peak_mb"] = max(seen["window_mb"], together_mb)
    return seen | {m: seen[m] - began_s for m in ("first page", "seizures", "spikes", "complete", "settled")}


def command(*arguments):
    return measure.seconds(
        lambda: subprocess.run(
            [sys.executable, "-m", "reviewer", *arguments], capture_output=True, check=True
        )
    )


def compile_kernels():
    """What only the first start after installing pays."""
    path = measure.scratch_folder() / "first.edf"
    write_edf(Scenario(hours=0.1, channels=16, rate_hz=400), path)
    command("prepare")
    probe("start", path)


def run(scenario):
    """At the default settings."""
    path = measure.scratch_folder() / f"{scenario.hours:g}.edf"
    if not path.exists():
        write_edf(scenario, path)
    size_gb = path.stat().st_size / 1e9
    print(f"  {scenario.hours:g} h, {scenario.channels} channels at {scenario.rate_hz} Hz, {size_gb:.1f} GB")
    detect_s = command("detect", path, "-o", path.with_suffix(".tsv"))
    shutil.rmtree(folders.studies_folder())
    seen = probe("analyse", path)
    again = [probe("start", path) for _ in range(3)]
    path.unlink()

    print(f"    detect: {detect_s:.1f} s, {scenario.duration_s / detect_s:.0f} times real time")
    print(
        f"    the window, turning pages: seizures after {seen['seizures']:.0f} s, spikes after {seen['spikes']:.0f} s"
    )
    print(
        f"    everything after {seen['settled']:.0f} s, {seen['settled'] / detect_s:.1f} times detect (target 4)"
    )
    print(
        f"    peak memory {seen['peak_mb']:.0f} MB with its children, the window's own {seen['window_mb']:.0f} MB"
    )
    print(f"    processor time {seen['cpu_s']:.0f} s, of which the window's own {seen['window_cpu_s']:.0f} s")
    turns_ms = {doing: 1000 * statistics.median(each_s) for doing, each_s in seen["turns"].items()}
    turns = ", ".join(f"{doing} {ms:.1f} (of {len(seen['turns'][doing])})" for doing, ms in turns_ms.items())
    slowest = max(turns_ms.values()) / turns_ms["idle"]
    print(f"    median page turn in ms: {turns}; at worst {slowest:.2f} times idle (target 1.3)")
    stalls = sorted(seen["stalls"], reverse=True)
    print(f"    stalls over 50 ms: {len(stalls)}; the longest, as (s, s after the first page): {stalls[:6]}")
    first_s, whole_s = (statistics.median(one[m] for one in again) for m in ("first page", "complete"))
    print(
        f"    opened again: first page after {first_s:.2f} s, all timelines {whole_s - first_s:.2f} s later"
    )
    print(f"    kernels compiled: {[name for one in (seen, *again) for name in one['compiled']]}", flush=True)
    return seen


def compare_with_a_tenth(hours, **options):
    compile_kernels()
    short, long = (run(Scenario(hours=length, **options)) for length in (hours / 10, hours))
    took = [seen["settled"] - seen["first page"] for seen in (short, long)]
    print(
        f"  ten times the duration: {took[1] / took[0]:.1f} times the time (target 11), "
        f"{long['peak_mb'] / short['peak_mb']:.2f} times the memory (target 1.2)"
    )
