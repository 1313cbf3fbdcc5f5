"""The files that an implant names: finding them in a FreeSurfer folder, and again after a study has moved."""

import hashlib
import os
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from reviewer.anatomy.implant import FilePlace, Implant
from reviewer.errors import ReviewerError, file_errors

_MRIS = ("T1", "brain", "brainmask", "norm", "nu", "orig")
_LABELS = ("aparc+aseg", "aparc.DKTatlas+aseg", "aparc.DKTatlas+aseg.deep", "aparc.a2009s+aseg", "aseg")
_ENDINGS = (".mgz", ".nii.gz", ".nii")


def with_freesurfer(implant: Implant, folder: Path) -> Implant:
    """Return the implant with the MRI, labels and pial surfaces of a subject's folder in place of its own."""
    folder = folder.absolute()
    with file_errors(folder, "cannot be read"):
        if not folder.is_dir():
            raise ReviewerError(f"{folder}: there is no such folder.")
        if folder.name in ("mri", "surf") and not (folder / "mri").is_dir():
            folder = folder.parent
        mri, labels = (
            _first([folder / "mri" / f"{stem}{ending}" for stem in stems for ending in _ENDINGS])
            for stems in (_MRIS, _LABELS)
        )
        surfaces = tuple(
            name
            for side in ("lh", "rh")
            if (name := _first([folder / "surf" / f"{side}.{kind}" for kind in ("pial", "pial.T1")]))
        )
    if not (mri or labels or surfaces):
        raise ReviewerError(
            f"{folder}: it has no mri/T1.mgz, mri/aparc+aseg.mgz or surf/lh.pial. "
            "Choose one subject's FreeSurfer folder."
        )
    return replace(implant, mri_file=mri, labels_file=labels, surface_files=surfaces)


def with_file_places(implant: Implant, folder: Path | None) -> Implant:
    """Return the implant with a note of where each file lies from the recording's ``folder``, and what it holds."""
    places = {}
    for name in implant.files if folder else ():
        # On Windows there is no path to another drive.
        with suppress(ValueError), file_errors(name, "cannot be read"):
            places[name] = FilePlace(Path(os.path.relpath(name, folder)).as_posix(), _digest(Path(name)))
    return replace(implant, file_places=places)


def found_again(implant: Implant, folder: Path) -> Implant:
    """Return the implant with the new paths of the files that have moved along with the recording's ``folder``.

    A file is taken only if its content is the same, since every patient has an mri/T1.mgz.
    """
    moved = {}
    for name, place in implant.file_places.items():
        path = Path(os.path.normpath(folder / place.relative))
        with suppress(OSError):
            if path != Path(name) and path.is_file() and _digest(path) == place.digest:
                moved[name] = str(path)

    def now(name: str) -> str:
        return moved.get(name, name)

    return replace(
        implant,
        mri_file=now(implant.mri_file),
        labels_file=now(implant.labels_file),
        ct_file=now(implant.ct_file),
        surface_files=tuple(map(now, implant.surface_files)),
        file_places={now(name): place for name, place in implant.file_places.items()},
    )


def has_changed(implant: Implant, name: str) -> bool:
    """Tell whether a file now holds something else than when the implant was set up."""
    with file_errors(Path(name).name, "cannot be read"):
        return name in implant.file_places and _digest(Path(name)) != implant.file_places[name].digest


def _first(paths: list[Path]) -> str:
    return next((str(path) for path in paths if path.is_file()), "")


def _digest(path: Path) -> str:
    status = path.stat()
    return _digest_of(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=16)
def _digest_of(path: Path, *stamp: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]
