"""Install or unpack Seizure Reviewer outside the checkout, and use it there.

python packaging/check_install.py wheel | sdist | git | bundle

"git" installs the last commit. "bundle" needs `python packaging/run.py bundle` first.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROGRAMS = "Scripts" if os.name == "nt" else "bin"
PIP_INSTALL = ("-m", "pip", "install", "--quiet", "--no-compile")
PICTURE, REPORT = b"\x89PNG", b"%PDF"
_LEAST_BYTES = 30_000


def main(kind: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program = unpack(folder) if kind == "bundle" else install(kind, folder)
        (shipped,) = {page.parents[1] for page in folder.rglob("reviewer/resources/manual/index.md")}
        for resource in filter(Path.is_file, (ROOT / "resources").rglob("*")):
            if not (shipped / resource.relative_to(ROOT / "resources")).is_file():
                sys.exit(f"The {kind} lacks {resource.relative_to(ROOT)}.")
        use(partial(start, program, folder), folder, thoroughly=kind == "bundle")
    print(f"The {kind} works.")


def install(kind: str, folder: Path) -> Path:
    """Install a wheel, an sdist or the last commit into a new environment in ``folder``, and return its program."""
    subprocess.run([sys.executable, "-m", "venv", folder / "environment"], check=True)
    python = folder / "environment" / PROGRAMS / "python"
    pip: list[str | Path] = [python, *PIP_INSTALL, "--constraint", ROOT / "packaging" / "constraints.txt"]
    source = f"git+{ROOT.as_uri()}"
    if kind != "git":
        subprocess.run([*pip, "build"], check=True)
        subprocess.run([python, "-m", "build", f"--{kind}", "--outdir", folder / "built", ROOT], check=True)
        source = str(next((folder / "built").iterdir()))
    subprocess.run([*pip, source], cwd=folder, check=True)
    return python.with_name("reviewer")


def unpack(folder: Path) -> Path:
    """Unpack the newest bundle into ``folder``, and return its program."""
    archives = sorted((ROOT / "dist").glob("seizure-reviewer-*"), key=lambda path: path.stat().st_mtime)
    if not archives:
        sys.exit("There is no bundle in dist/. Run `python packaging/run.py bundle` first.")
    shutil.unpack_archive(archives[-1], folder)
    inside = "Seizure Reviewer.app/Contents/MacOS" if sys.platform == "darwin" else ""
    return folder / "seizure-reviewer" / inside / "reviewer"


def start(program: Path, folder: Path, arguments: list[str]) -> None:
    """Run the program with no display and nothing on the PATH."""
    environment = {
        name: os.environ[name] for name in ("SYSTEMROOT", "USERPROFILE", "HOME") if name in os.environ
    }
    environment |= {"PATH": "", "LANG": "C.UTF-8", "QT_QPA_PLATFORM": "offscreen"}
    environment |= {"REVIEWER_CACHE_DIR": str(folder / "cache"), "REVIEWER_DATA_DIR": str(folder / "data")}
    subprocess.run([program, *arguments], cwd=folder, env=environment, check=True)


def use(reviewer: Callable[[list[str]], None], folder: Path, *, thoroughly: bool) -> None:
    """Run the main commands, and exit with a message if one writes no proper result.

    ``reviewer`` runs the program in ``folder``, with its cache there. A bundle is used ``thoroughly``.
    """

    def run(arguments: str, beginning: bytes | None = None) -> Path:
        """Run a command whose last argument is the file that it writes, and return that file."""
        reviewer(arguments.split())
        written = folder / arguments.split()[-1]
        if beginning and not (
            written.read_bytes().startswith(beginning) and written.stat().st_size > _LEAST_BYTES
        ):
            sys.exit(f"`reviewer {arguments}` wrote no proper file.")
        return written

    run("demo --screenshot demo.png", PICTURE)
    run("simulate --hours 0.2 --channels 16 night.edf")
    if "\tsz\t" not in run("detect night.edf -o night.tsv").read_text(encoding="utf-8"):
        sys.exit("`reviewer detect` missed the simulated seizure.")
    if thoroughly:
        run("import night.edf night.reference.tsv")
        run("localize night.edf --method dtf -o dtf.tsv --view cortex --picture cortex.png", PICTURE)
        if b"/FontFile" not in run("report night.edf -o report.pdf", REPORT).read_bytes():
            sys.exit("The report holds no font, so its letters are boxes.")
        run("score night.reference.tsv night.tsv")
        if (real := ROOT.parent / "shared" / "data" / "recordings" / "seizures" / "absence.edf").exists():
            shutil.copy(real, folder / "réel.edf")
            if run("detect réel.edf -o real.tsv").read_text(encoding="utf-8").count("\tsz") != 3:
                sys.exit("`reviewer detect` did not find the three absences.")
            run("réel.edf --screenshot real.png", PICTURE)
        if compiled := list((folder / "cache").rglob("*.nbc")):
            sys.exit(f"The bundle had to compile {', '.join(path.stem for path in compiled)}.")


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["sdist"], ["git"], ["bundle"]):
        sys.exit(__doc__)
    main(sys.argv[1])
