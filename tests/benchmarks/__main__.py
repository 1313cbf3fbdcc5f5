"""Run each benchmark in a process of its own, with empty caches, and delete what it wrote."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path


def ticks():
    """Those that a virtual machine's host took for itself, and all. Only Linux tells."""
    stat = Path("/proc/stat")
    counts = list(map(int, stat.read_text().split()[1:9])) if stat.exists() else [0]
    return counts[-1], sum(counts)


available = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
chosen = sys.argv[1:] or available
if unknown := set(chosen) - set(available):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. There are {', '.join(available)}.")

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
failed = False
for name in chosen:
    print(f"\n{name}", flush=True)
    before = ticks()
    with tempfile.TemporaryDirectory() as folder:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ}
        environment |= {"REVIEWER_CACHE_DIR": f"{folder}/cache", "REVIEWER_DATA_DIR": f"{folder}/data"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed program has its bytecode.
        call = [sys.executable, "-m", f"tests.benchmarks.bench_{name}", folder]
        failed |= subprocess.call(call, env=environment) != 0
    stolen, passed = (now - then for now, then in zip(ticks(), before, strict=True))
    if stolen > 0.02 * passed:
        print(f"  DISTURBED: the host took {stolen / passed:.0%} of the processors' time", flush=True)
sys.exit(failed)
