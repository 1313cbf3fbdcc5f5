"""Run each benchmark in a process of its own, with empty caches, and delete what it wrote."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

available = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
chosen = sys.argv[1:] or available
if unknown := set(chosen) - set(available):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. There are {', '.join(available)}.")

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
failed = False
for name in chosen:
    print(f"\n{name}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ}
        environment |= {"REVIEWER_CACHE_DIR": f"{folder}/cache", "REVIEWER_DATA_DIR": f"{folder}/data"}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed program has its bytecode.
        call = [sys.executable, "-m", f"tests.benchmarks.bench_{name}", folder]
        failed |= subprocess.call(call, env=environment) != 0
sys.exit(failed)
