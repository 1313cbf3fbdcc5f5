"""Set up .venv and run Seizure Reviewer from a clone. Needs only the standard library.

python packaging/run.py demo           any arguments of `reviewer`
python packaging/run.py test           the tests, with any arguments of pytest
python packaging/run.py bench          the benchmarks, or those that are named
python packaging/run.py screenshots    the pictures in screenshots/
python packaging/run.py bundle         the standalone program, in dist/
python packaging/run.py windows        the tests and the Windows bundle, under Wine
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
BUNDLE_ENVIRONMENT = ROOT / "build" / "environment"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"

# For each task: the extras that it needs, and what Python then runs.
TASKS = {
    "test": ("dev", ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]),
    "bench": ("bench", ["-m", "tests.benchmarks"]),
    "screenshots": ("dev", ["packaging/screenshots.py"]),
    "bundle": ("bundle", ["packaging/bundle/build.py"]),
    "windows": ("dev", ["packaging/windows.py"]),
}

# Debian names a library's package after its file, except for these.
PACKAGES = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}
FONT_PACKAGE = "fonts-dejavu-core"


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs before pip has checked anything
        sys.exit(f"Seizure Reviewer needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    extra, program = TASKS.get(arguments[0] if arguments else "", ("", ["-m", "reviewer"]))
    # PyInstaller takes in whatever it can import, so a bundle has an environment of its own.
    environment = BUNDLE_ENVIRONMENT if extra == "bundle" else ENVIRONMENT
    python = environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    install(python, extra, editable=environment is ENVIRONMENT)
    if sys.platform == "linux":
        provide_system_packages(environment)
    if not extra:
        compile_kernels(python)
    if extra == "dev":  # The tests start many programs, and pip gives an editable project no bytecode.
        subprocess.call([str(python), "-m", "compileall", "-q", "-j", "0", "reviewer"], cwd=ROOT)
    call = [str(python), *program, *(arguments[1:] if extra else arguments)]
    try:
        return subprocess.call(call, cwd=ROOT if extra else None)
    except KeyboardInterrupt:
        return 130


def install(python: Path, extra: str, *, editable: bool) -> None:
    """Install the project with this extra into the environment of ``python``, unless that is up to date."""
    environment = python.parents[1]
    inputs = b"".join([bytes(ROOT), (ROOT / "pyproject.toml").read_bytes(), CONSTRAINTS.read_bytes()])
    wanted, stamp = hashlib.sha256(inputs).hexdigest(), environment / f"installed-{extra or 'base'}"
    if editable and python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {environment}. The first time, this takes a minute or two.", file=sys.stderr)
    pip = [str(python), "-m", "pip"]
    has_pip = python.exists() and subprocess.run([*pip, "-V"], capture_output=True).returncode == 0
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", environment], stdout=sys.stderr):
        sys.exit(
            "Python could not make an environment. On Debian or Ubuntu: sudo apt-get install python3-venv"
        )
    project = f".[{extra}]" if extra else "."
    target = ["--editable", project] if editable else [project]
    if subprocess.call(
        [*pip, "install", "--quiet", "--constraint", CONSTRAINTS, *target], cwd=ROOT, stdout=sys.stderr
    ):
        sys.exit("The installation failed; pip's message is above. Run this again once that is mended.")
    stamp.write_text(wanted)


def compile_kernels(python: Path) -> None:
    """Compile the kernels once for each state of the source, so that the first window has nothing to wait for."""
    sources = [path.read_bytes() for path in sorted((ROOT / "reviewer").rglob("*.py"))]
    wanted = hashlib.sha256(
        b"".join([CONSTRAINTS.read_bytes(), *(s for s in sources if b"@kernel" in s or b"from numba" in s)])
    ).hexdigest()
    stamp = python.parents[1] / "compiled"
    if not stamp.exists() or stamp.read_text() != wanted:
        print("Compiling the numerical kernels. This takes a minute or two, once.", file=sys.stderr)
        if not subprocess.call([str(python), "-m", "reviewer", "prepare"]):
            stamp.write_text(wanted)


def provide_system_packages(environment: Path) -> None:
    """Install the system packages that Qt lacks, or say how to where that is not possible."""
    packages = missing_packages(environment)
    if not packages:
        return
    command = f"apt-get update && apt-get install -y --no-install-recommends {' '.join(packages)}"
    if not shutil.which("apt-get"):
        print(f"The window needs your system's equivalents of: {' '.join(packages)}", file=sys.stderr)
    elif os.geteuid() != 0:
        print(
            f"The window needs system libraries. Install them with:\n  sudo sh -c '{command}'",
            file=sys.stderr,
        )
    elif subprocess.call(
        command, shell=True, stdout=sys.stderr, env={**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    ):
        print(f"The window needs system libraries, but this failed:\n  {command}", file=sys.stderr)


def missing_packages(environment: Path) -> list[str]:
    """Return the Debian packages that Qt's window and offscreen plugins lack, and a font if there is none."""
    plugins = [
        plugin
        for name in ("libqxcb.so", "libqoffscreen.so")
        for plugin in environment.glob(f"lib/python*/site-packages/PySide6/Qt/plugins/platforms/{name}")
    ]
    report = (
        subprocess.run(["ldd", *plugins], capture_output=True, text=True).stdout
        if shutil.which("ldd")
        else ""
    )
    packages = {package_of(library) for library in re.findall(r"(\S+) => not found", report)}
    if not any(Path("/usr/share/fonts").rglob("*.[ot]tf")):
        packages.add(FONT_PACKAGE)
    return sorted(packages)


def package_of(library: str) -> str:
    """Return the name of the Debian package that holds a shared library."""
    name, _, version = library.lower().partition(".so.")
    return PACKAGES.get(library, f"{name}{'-' if name[-1].isdigit() else ''}{version}")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
