"""Features on disk, in HDF5. Names are digests, so nothing here identifies a patient.

A file is written whole and then moved into place, because a process that is killed while appending can
corrupt an HDF5 file. Anything that can't be read is a miss.
"""

import hashlib
import io
import os
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5d, h5s, h5t
from numpy.typing import NDArray

from reviewer import atomic, folders
from reviewer.engine import compute
from reviewer.engine.feature import Feature, Output
from reviewer.engine.plan import Plan
from reviewer.engine.store import Piece
from reviewer.errors import ReviewerError, cause

_LAYOUT = 2
_ARRAYS = ("sizes", "values", "found")
"""The arrays of a file, which holds consecutive pieces. ``sizes`` has each piece's number of rows in the other two."""
_ABANDONED_S = 3600


class Cache:
    """One plan's share of the cache. It keeps nothing for a recording that has no fingerprint."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._limit_bytes = folders.cache_limit_bytes()
        self._fingerprint = plan.recording.fingerprint
        self._studies = folders.studies_folder()
        self._folder = self._studies / str(self._fingerprint)
        self._keys: dict[Feature, str] = {}
        self.failure: str | None = None
        """Why results could not be kept, if they could not."""

    def load(self, feature: Feature) -> Iterator[Piece]:
        """Yield every intact piece of a feature that is on disk."""
        with suppress(OSError):
            os.utime(self._folder)
        for path in self._files(feature):
            try:
                first = int(path.stem.split("-")[1])
                with h5py.File(path, "r", locking=False) as file:
                    sizes, values, found, digest = (_read(file, name) for name in (*_ARRAYS, "digest"))
            except Exception:  # A damaged file can make h5py raise nearly anything.
                continue
            if digest.tobytes() == _digest(path, (sizes, values, found)):
                for segments, things in sizes.tolist():
                    yield first, Output(values[:segments], found[:things])
                    first, values, found = first + segments, values[segments:], found[things:]

    def store(self, feature: Feature, first: int, *outputs: Output) -> Path | None:
        """Write consecutive outputs, from segment ``first`` on, as one file. Return its path, or None if not kept."""
        if self._fingerprint is None or self.failure:
            return None
        arrays = (
            np.array([(len(output.values), len(output.found)) for output in outputs]),
            np.concatenate([output.values for output in outputs]),
            np.concatenate([output.found for output in outputs if len(output.found)] or [np.empty((0, 0))]),
        )
        path = self._folder / f"{self._key(feature)}-{first}-{first + len(arrays[1])}.h5"
        try:
            folders.make_private(self._folder)
            with atomic.replacing(path, durable=False) as scratch:
                scratch.write_bytes(_as_hdf5(arrays, _digest(path, arrays)))
        except (OSError, ReviewerError) as error:
            reason = error.__cause__ or error
            # Another window may have dropped the folder just now, or be reading this very file.
            if not isinstance(error.__cause__, FileNotFoundError) and not os.path.exists(path):  # noqa: PTH110
                self.failure = (
                    f"The cache in {self._studies} cannot be written"
                    f"{f' ({cause(reason)})' if isinstance(reason, OSError) else ''}, "
                    "so this analysis will not be kept."
                )
            return None
        return path

    def merge(self, feature: Feature) -> None:
        """Replace a finished feature's files with one."""
        files = self._files(feature)
        if len(files) < 2 or self.failure:
            return
        store = self._plan.empty_store(feature)
        for piece in self.load(feature):
            store.fill(*piece)
        if store.done.all() and (whole := self.store(feature, 0, *(output for _, output in store.pieces()))):
            for path in set(files) - {whole}:
                with suppress(OSError):
                    path.unlink()

    def trim(self) -> None:
        """Drop the least recently used other studies until the cache is within its limit."""
        if self._fingerprint is None:
            return
        with suppress(OSError):
            for scratch in self._folder.glob(".*.partial"):
                if time.time() - scratch.stat().st_mtime > _ABANDONED_S:
                    scratch.unlink()
        with suppress(OSError):
            studies = sorted(self._studies.iterdir(), key=lambda study: study.stat().st_mtime)
            sizes = {study: sum(path.stat().st_size for path in study.glob("*")) for study in studies}
            for study in studies:
                if sum(sizes.values()) > self._limit_bytes and study != self._folder:
                    shutil.rmtree(study, ignore_errors=True)
                    del sizes[study]

    def _files(self, feature: Feature) -> list[Path]:
        try:
            return sorted(self._folder.glob(f"{self._key(feature)}-*.h5")) if self._fingerprint else []
        except OSError:
            return []

    def _key(self, feature: Feature) -> str:
        if feature not in self._keys:
            facts = (
                self._fingerprint,
                self._plan.channels,
                self._plan.recording.stimulation(self._plan.channels),
                feature,
                feature.version,
                compute.VERSION,
                _LAYOUT,
            )
            self._keys[feature] = hashlib.sha256(repr(facts).encode()).hexdigest()[:24]
        return self._keys[feature]


def _as_hdf5(arrays: Sequence[NDArray[Any]], digest: bytes) -> memoryview:
    """Build an HDF5 file in memory, so that a full disk is a plain OSError and never reaches the HDF5 library."""
    image = io.BytesIO()
    with h5py.File(image, "w", libver="latest") as file:
        for name, array in zip((*_ARRAYS, "digest"), (*arrays, np.frombuffer(digest, np.uint8)), strict=True):
            kind, space = h5t.py_create(array.dtype), h5s.create_simple(array.shape)
            dataset = h5d.create(file.id, name.encode(), kind, space)
            dataset.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(array), kind)
    return image.getbuffer()


def _read(file: h5py.File, name: str) -> NDArray[Any]:
    """Read a whole dataset. A week has thousands of small files, on which h5py's high-level classes are slow."""
    dataset = h5d.open(file.id, name.encode())
    array = np.empty(dataset.shape, dataset.dtype)
    dataset.read(h5s.ALL, h5s.ALL, array)
    return array


def _digest(path: Path, arrays: Sequence[NDArray[Any]]) -> bytes:
    """Return a checksum that ties the results to their file's name, which says what they are."""
    digest = hashlib.sha256(path.name.encode())
    for array in arrays:
        digest.update(f"{array.dtype}{array.shape}".encode())
        digest.update(np.ascontiguousarray(array).reshape(-1).data)
    return digest.digest()
