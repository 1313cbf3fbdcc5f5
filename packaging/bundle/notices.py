"""Gathers the licences of everything in the bundle, from the packages themselves.

PyAV's wheel and nilearn's templates come without theirs, so those are kept in the folder ``licences``. The libraries'
texts there are mostly the copyright files of Debian 12.
"""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

_LICENCE_FILE = re.compile(r"(^|[-_.])(licen[cs]e|copying|notice)", re.IGNORECASE)
_SHARED_TEXTS = Path("/usr/share/common-licenses")
_KEPT_TEXTS = Path(__file__).with_name("licences")
_LGPL_3 = "Used under the GNU Lesser General Public License, version 3, whose text is above with Qt's."
_FSF = "Copyright Free Software Foundation, Inc."
_VIDEO_LIBRARIES = {
    "avcodec|avdevice|avfilter|avformat|avutil|swresample|swscale": "FFmpeg",
    "avcodec|mp3lame": "LAME",  # It is linked into avcodec.
    "asound": "ALSA",
    "dav1d": "dav1d",
    "drm": "libdrm",
    "gcc_s_seh|stdc\\+\\+": "GCC",
    "gmp": "GMP",
    "gnutls": "GnuTLS",
    "hogweed|nettle": "Nettle",
    "iconv": "libiconv",
    "opus": "Opus",
    "sharpyuv|webp|webpmux": "libwebp",
    "SvtAv1Enc": "SVT-AV1",
    "unistring": "libunistring",
    "vmaf": "VMAF",
    "vpl": "libvpl",
    "vpx": "libvpx",
    "winpthread": "winpthreads",
    "x264": "x264",
    "x265": "x265",
    "Xau": "libXau",
    "xcb": "libxcb",
    "zlib1": "zlib",
}
"""This gives the project that each library in PyAV's wheels, for Linux, Windows and macOS, belongs to."""
_UNDER_LGPL_3 = {
    "FFmpeg": "Copyright the FFmpeg developers.",
    "GMP": _FSF,
    "GnuTLS": f"{_FSF}, Nikos Mavrogiannopoulos and others.",
    "libiconv": _FSF,
    "libunistring": _FSF,
    "Nettle": "Copyright Niels Möller and others.",
}
_PREFACE = """Seizure Reviewer is built with the software below, and holds some or all of each.

Qt and PySide6 are used under the GNU Lesser General Public License, version 3. They are unchanged shared
libraries in this folder, which you may replace. Their source is at https://download.qt.io/official_releases/.

antio, with its library libeep, is used under the same licence and is unchanged too. Its source is at
https://github.com/mscheltienne/antio.

Video is decoded by FFmpeg (LGPL 3), as PyAV distributes it. That build links the x264 and x265 encoders (GPL 2 or
later), which this program does not use. Whoever passes this bundle on must meet the GPL's terms, whose text is below
with Qt's. The sources are named at https://github.com/PyAV-Org/pyav-ffmpeg.

The icons are Phosphor's (MIT licence, copyright Phosphor Icons), as QtAwesome distributes them.

The template cortex is FreeSurfer's fsaverage5 (Fischl et al. 1999), as nilearn distributes it.
The template MRI is the Montreal Neurological Institute's ICBM152 2009a, as nilearn distributes it.
The terms of both are below."""


def qt_licence(spare_folder: Path) -> str:
    """Return the text of Qt's licence, which must go with Qt but is not in its wheels."""
    for folder in (_SHARED_TEXTS, spare_folder):
        texts = [folder / name for name in ("LGPL-3", "GPL-3")]
        if all(map(Path.is_file, texts)):
            return "\n".join(map(_read, texts))
    sys.exit(
        "The bundle must carry Qt's licence. Save https://www.gnu.org/licenses/lgpl-3.0.txt and gpl-3.0.txt "
        f"as LGPL-3 and GPL-3 in {spare_folder}, and run this again."
    )


def gather(qt: str, libraries: Iterable[Path]) -> str:
    """Return the text of the notices file, given Qt's licence and the bundled binary ``libraries``."""
    video = [file.name for file in metadata.files("av") or [] if file.parent.name in ("av.libs", ".dylibs")]
    parts = [
        ("Qt and PySide6", qt),
        ("The template cortex", _kept("FreeSurfer")),
        ("The template MRI", _kept("ICBM152")),
        *video_libraries(video),
        *((name, _kept(name)) for name in ("GPL-2", "LGPL-2.1")),
        _python(),
        *_distributions(),
        *_system_packages(libraries),
    ]
    return "\n\n".join([_PREFACE, *(f"{'=' * 78}\n{title}\n{'=' * 78}\n{text}" for title, text in parts)])


def video_libraries(files: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield a title and licence for each project among these files of PyAV's wheel. Exit if one is unknown."""
    projects: dict[str, list[str]] = {}
    for file in sorted(files):
        own = [name for stems, name in _VIDEO_LIBRARIES.items() if re.match(rf"(lib)?({stems})[-.]", file)]
        if not own:
            sys.exit(f"PyAV's wheel holds {file}, whose licence is not known. Add it to {__file__}.")
        for name in own:
            projects.setdefault(name, []).append(file)
    for name, own in projects.items():
        text = f"{_UNDER_LGPL_3[name]}\n{_LGPL_3}" if name in _UNDER_LGPL_3 else _kept(name)
        yield f"{name}, in PyAV's wheel", "\n".join([*own, "", text])


def _kept(name: str) -> str:
    return _read(_KEPT_TEXTS / f"{name}.txt")


def _python() -> tuple[str, str]:
    places = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), *Path(sys.base_prefix).glob("LICENSE*.txt"))
    return f"Python {sys.version.split()[0]}", _read(next(filter(Path.is_file, places)))


def _distributions() -> Iterator[tuple[str, str]]:
    for package in sorted(metadata.distributions(), key=lambda package: package.name.lower()):
        if package.name in ("seizure-reviewer", "pip"):
            continue
        stated = [
            *(package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []),
            *(line for line in package.metadata.get_all("Classifier") or [] if line.startswith("License")),
        ]
        files = [
            Path(str(package.locate_file(file)))
            for file in package.files or []
            if _LICENCE_FILE.search(file.name) and file.suffix not in (".py", ".pyc", ".pyi")
        ]
        if not stated and not files:
            sys.exit(f"{package.name} states no licence, so it cannot be bundled.")
        yield f"{package.name} {package.version}", "\n".join([*stated, *map(_read, files)])


def _system_packages(libraries: Iterable[Path]) -> Iterator[tuple[str, str]]:
    """Yield a title and licence for each library that PyInstaller took from the system.

    Only Debian's tools can tell their terms.
    """
    own = (Path(sys.prefix), Path(sys.base_prefix))
    system = sorted({path for path in libraries if not any(map(path.is_relative_to, own))})
    packages, unknown = set(), []
    for path in system:
        owner = ""
        if shutil.which("dpkg-query"):
            call = ["dpkg-query", "--search", f"*/{path.resolve().parent.name}/{path.resolve().name}"]
            owner = subprocess.run(call, capture_output=True, text=True).stdout.partition(":")[0]
        if owner and Path("/usr/share/doc", owner, "copyright").is_file():
            packages.add(owner)
        else:
            unknown.append(path.name)
    for package in sorted(packages):
        yield package, _read(Path("/usr/share/doc", package, "copyright"))
    for text in sorted(_SHARED_TEXTS.glob("*")) if packages else ():
        if not text.is_symlink():
            yield str(text), _read(text)
    if unknown:
        print(f"Add the licences of these system libraries: {', '.join(unknown)}", file=sys.stderr)
        yield "Other libraries of the system that built this", "\n".join(unknown)


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
