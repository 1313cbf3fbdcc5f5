"""The bundle's entry point. Its own folder may be read-only, so any code that it compiles goes to the user's cache."""

import os
import sys

from llvmlite import binding

from reviewer import folders

SHIPPED_FOR, ITS_FEATURES = "x86-64-v3", ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe")
"""The build compiles the kernels for the processors of the last ten years. An older one compiles its own."""

for stream in ("stdout", "stderr"):
    if getattr(sys, stream) is None:  # A windowed program on Windows has neither.
        setattr(sys, stream, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115

if sys.argv[1:] == ["--ant-decoder"]:  # The bundle has no other Python in which to run it.
    from reviewer.recording.formats.ant.decoder import serve

    serve()
    sys.exit()

if sys.platform == "win32" and sys.argv[1:] in (["--install"], ["--uninstall"]):
    import windows_install

    windows_install.main(sys.argv[1])
    sys.exit()

if all(map(binding.get_host_cpu_features().get, ITS_FEATURES)):
    os.environ |= {"NUMBA_CPU_NAME": SHIPPED_FOR, "NUMBA_CPU_FEATURES": ""}

if os.environ.get("REVIEWER_BUILDING"):
    sys.dont_write_bytecode = False
else:
    compiled = folders.cache_folder() / "compiled"
    try:
        folders.make_private(compiled)
    except OSError:
        pass  # numba finds a place of its own.
    else:
        os.environ.setdefault("NUMBA_CACHE_DIR", str(compiled))

if sys.argv[1:] == ["--analysis-process"]:
    from reviewer.engine import process

    process.serve()

from reviewer.cli import main  # noqa: E402

main(prog_name="reviewer")
