# PyInstaller's recipe, for Linux, Windows and macOS. build.py runs it, and has made the icon.
import sys
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

here = Path(SPECPATH)
icon = None if sys.platform == "linux" else str(here.parents[1] / "build" / "icon.png")
cortex = Path("datasets", "data", "fsaverage5")
nilearn = Path(find_spec("nilearn").origin).parent

analysis = Analysis(
    [str(here / "start.py")],
    # MNE imports lazily, by the names in its .pyi files.
    hiddenimports=[
        *collect_submodules("mne", lambda name: not {"tests", "gui", "commands"} & set(name.split("."))),
        "antio",
        *collect_submodules("av"),
        *collect_submodules("reviewer.analyses"),
        "miniaudio",
        "_miniaudio",
        "_cffi_backend",
        *collect_submodules("chardet"),
        "mef3io",
        "mffpy",
        "pynwb",
    ],
    binaries=collect_dynamic_libs("antio"),
    datas=[
        *collect_data_files("reviewer"),
        *collect_data_files("mne"),
        *collect_data_files("chardet"),
        *collect_data_files("pynwb"),
        *collect_data_files("hdmf"),
        *(entry for name in ("seizure-reviewer", "antio", "mne", "pynwb", "hdmf") for entry in copy_metadata(name)),
        *collect_data_files("qtawesome", includes=["fonts/phosphor-*"]),
        # Of nilearn, only the template cortex and MRI are used.
        (str(nilearn / cortex.parent / "mni_icbm152_t1_tal_nlin_sym_09a_converted.nii.gz"), str("nilearn" / cortex.parent)),
        *(
            (str(nilearn / cortex / f"{kind}_{side}.gii.gz"), str("nilearn" / cortex))
            for kind in ("pial", "sulc")
            for side in ("left", "right")
        ),
    ],
    excludes=[
        *("nilearn", "matplotlib", "PIL", "tkinter", "readline", "PySide6.QtQml", "PySide6.QtQuick"),
        "pkg_resources",  # Where pytest is installed it comes along, and stops the program from starting.
    ],
    # numba keeps compiled kernels under the path of their source file, so that file must exist.
    module_collection_mode={"reviewer": "py"},
)
modules = PYZ(analysis.pure)


def program(name, console):
    return EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)


programs = [program("reviewer", console=True)]
if sys.platform != "linux":
    programs.append(program("Seizure Reviewer", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="seizure-reviewer")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Seizure Reviewer.app",
        icon=icon,
        version=version("seizure-reviewer"),
        info_plist={"CFBundleExecutable": "Seizure Reviewer", "LSBackgroundOnly": False},
    )
