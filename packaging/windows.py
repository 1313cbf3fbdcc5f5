"""Run the tests under Wine, then build the Windows bundle there and try it: `python packaging/run.py windows`.

It needs Debian's wine, wine64, xvfb and fonts-liberation, and micromamba. Name steps to run only those:
setup, test (with any arguments of pytest after it), bundle, check. Everything goes into build/windows.
"""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from subprocess import PIPE, STDOUT

import av
import check_install
import numpy as np
from PIL import Image
from pypdf import PdfReader

ROOT = Path(__file__).resolve().parents[1]
HOME = Path(os.environ.get("REVIEWER_WINE_DIR") or ROOT / "build" / "windows")
PREFIX, TESTING, BUNDLING = HOME / "prefix", HOME / "testing", HOME / "bundling"
QT = "6.8.3"
"""Later versions of Qt need a library of Windows 10 that Wine 8 lacks."""
WINDOWS_ONLY = ["colorama", "pefile", "pywin32-ctypes", "tzdata"]
"""pip judges a requirement's marker by the system that it runs on, so it leaves these out."""
NOT_UNDER_WINE = [
    # Dask's clock never settles there.
    "--ignore=tests/batch/test_cluster.py",
    "--deselect=tests/test_manual.py::test_the_cluster_starts_as_it_says",
    # A killed child's pipe is never closed.
    "--ignore=tests/faults/test_kills.py",
    # That version of PySide keeps the empty wrappers of a closed window's actions.
    "--deselect=tests/ui/test_faults.py::test_leaving_in_mid_analysis_leaves_no_thread_or_object_behind",
]
RUNTIMES = "ucrtbase,msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1"
"""Microsoft's own builds of these libraries are used. Wine's lack functions that numpy and mef3io need."""
MAGENTA = (255, 0, 255)
CHECKERS = ("ruff", "mypy", "import-linter", "scipy-stubs", "types-")


def main(arguments: list[str]) -> None:
    if lacking := [name for name in ("wine", "micromamba", "xvfb-run") if not shutil.which(name)]:
        sys.exit(f"Install {', '.join(lacking)} first.\n\n{__doc__}")
    steps = {"setup": set_up, "test": lambda: test(arguments[1:]), "bundle": bundle, "check": check}
    for name in ["test"] if arguments[:1] == ["test"] else arguments or steps:
        steps[name]()


def set_up() -> None:
    """Make the Wine prefix, with one Windows Python for testing and one for bundling."""
    wine("winecfg", "-v", "win10")
    for font in Path("/usr/share/fonts").rglob("LiberationSans-*.ttf"):
        shutil.copy(font, PREFIX / "drive_c" / "windows" / "Fonts")
    for python, extras in ((TESTING, ("dev", "formats", "cluster")), (BUNDLING, ("bundle", "formats"))):
        if not python.exists():
            create = ["micromamba", "create", "-q", "-y", "--platform", "win-64", "-c", "conda-forge"]
            subprocess.run([*create, "-p", python, "python=3.11", "ucrt"], check=True)
            install(python, *requirements(extras))
    # Windows has this C runtime itself, so the bundle leaves it out.
    shutil.copy(BUNDLING / "ucrtbase.dll", PREFIX / "drive_c" / "windows" / "system32")


def requirements(extras: tuple[str, ...]) -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = [
        *project["dependencies"],
        *(name for extra in extras for name in project["optional-dependencies"][extra]),
    ]
    return [name for name in wanted if not name.startswith((project["name"], *CHECKERS))] + WINDOWS_ONLY


def install(python: Path, *arguments: str | Path) -> None:
    """Install Windows wheels into the environment at ``python``, with Qt held at a version that Wine can run."""
    pins = (ROOT / "packaging" / "constraints.txt").read_text(encoding="utf-8").splitlines()
    own = [
        f"{pin.partition('==')[0]}=={QT}" if pin.startswith(("PySide6", "shiboken6")) else pin for pin in pins
    ]
    (constraints := HOME / "constraints.txt").write_text("\n".join(own), encoding="utf-8")
    pip = [sys.executable, *check_install.PIP_INSTALL, "--upgrade", "--constraint", str(constraints)]
    windows = ["--platform", "win_amd64", "--python-version", "3.11", "--only-binary", ":all:"]
    subprocess.run([*pip, *windows, "--target", python / "Lib" / "site-packages", *arguments], check=True)


def install_project(python: Path) -> None:
    """Install the project afresh.

    pip would leave an earlier version's record in such a folder, and the program would take its number.
    """
    for record in (python / "Lib" / "site-packages").glob("seizure_reviewer-*.dist-info"):
        shutil.rmtree(record)
    install(python, "--no-deps", ROOT)


def test(arguments: list[str]) -> None:
    install_project(TESTING)  # For its version. The tests import the checkout.
    pytest = ["-m", "pytest", "-p", "no:cacheprovider", *NOT_UNDER_WINE, *arguments]
    wine(TESTING / "python.exe", *pytest, python=TESTING, more={"PYTHONPATH": as_windows(ROOT)})


def bundle() -> None:
    install_project(BUNDLING)
    for name in ("LGPL-3", "GPL-3"):
        (ROOT / "build").mkdir(exist_ok=True)
        shutil.copy(Path("/usr/share/common-licenses", name), ROOT / "build")
    wine(BUNDLING / "python.exe", "packaging/bundle/build.py", python=BUNDLING)


def check() -> None:
    """Install the newest bundle as a user would, and try it with no Python on its path."""
    archive = max(
        (ROOT / "dist").glob("seizure-reviewer-*windows*.zip"), key=lambda path: path.stat().st_mtime
    )
    unpacked, folder = HOME / "unpacked", HOME / "Überprüfung 脳波"
    for old in (unpacked, folder):
        shutil.rmtree(old, ignore_errors=True)
    shutil.unpack_archive(archive, unpacked)
    wine(unpacked / "seizure-reviewer" / "reviewer.exe", "--install")
    (program,) = PREFIX.glob("drive_c/users/*/AppData/Local/Programs/Seizure Reviewer/reviewer.exe")
    if not any(
        PREFIX.glob("drive_c/users/*/AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Seizure*.lnk")
    ):
        sys.exit("The Start menu has no entry.")
    wine("reg", "query", r"HKCU\Software\Classes\.edf\OpenWithProgids", "/v", "SeizureReviewer.Recording")
    folder.mkdir()
    places = {
        "REVIEWER_CACHE_DIR": as_windows(folder / "cache"),
        "REVIEWER_DATA_DIR": as_windows(folder / "data"),
    }

    def reviewer(words: list[str]) -> None:
        wine(program, *words, folder=folder, more=places)

    check_install.use(reviewer, folder, thoroughly=True)
    write_video(folder / "vidéo.mp4")
    reviewer(
        ["night.edf", "--video", "vidéo.mp4", "--video-start", "0", "--at", "1", "--screenshot", "video.png"]
    )
    pixels = np.array(Image.open(folder / "video.png").convert("RGB"), int)
    if np.all(np.abs(pixels - MAGENTA) < 30, axis=2).mean() < 0.01:
        sys.exit("The window shows no video.")
    if not any(
        "impression" in page.extract_text().lower() for page in PdfReader(folder / "report.pdf").pages
    ):
        sys.exit("The report's words cannot be read.")
    print(f"The Windows bundle works under Wine. Look at the pictures and the report in {folder}.")


def write_video(path: Path) -> None:
    with av.open(path, "w") as container:
        stream = container.add_stream("libx264", 25, width=320, height=240)
        frames = [
            av.VideoFrame.from_ndarray(np.full((240, 320, 3), MAGENTA, np.uint8), "rgb24") for _ in range(75)
        ]
        container.mux([packet for frame in [*frames, None] for packet in stream.encode(frame)])


def wine(
    *call: str | Path, python: Path | None = None, folder: Path = ROOT, more: dict[str, str] | None = None
) -> None:
    """Run a Windows program under Wine, and exit if it fails. ``more`` holds further environment variables."""
    PREFIX.mkdir(parents=True, exist_ok=True)
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "QT_", "REVIEWER"))
    }
    environment |= {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        "QT_LOGGING_RULES": "qt.qpa.*=false",
        "LANG": "C.UTF-8",
        "LC_ALL": "C.UTF-8",
    }
    environment |= {"WINEDLLOVERRIDES": f"mscoree,mshtml,winedbg.exe=;{RUNTIMES}=n,b", **(more or {})}
    if python:
        environment["WINEPATH"] = f"{as_windows(python)};{as_windows(python / 'Library' / 'bin')}"
    screen = (
        [] if environment.get("DISPLAY") else ["xvfb-run", "--auto-servernum", "-s", "-screen 0 1920x1080x24"]
    )
    # Python under Wine starts only with pipes for its standard streams.
    with subprocess.Popen(
        [*screen, "wine", *call], cwd=folder, env=environment, stdin=PIPE, stdout=PIPE, stderr=STDOUT
    ) as process:
        assert process.stdin
        assert process.stdout
        process.stdin.close()
        while text := os.read(process.stdout.fileno(), 4096):
            sys.stdout.buffer.write(text)
            sys.stdout.flush()
    if process.returncode:
        sys.exit(f"`{' '.join(map(str, call))}` failed under Wine.")


def as_windows(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


if __name__ == "__main__":
    main(sys.argv[1:])
