"""An image of the head, with its axes turned to run to the patient's right, front and top."""

import itertools
import threading
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from reviewer.anatomy.frames import Matrix, inverse, transformed
from reviewer.errors import ReviewerError, file_errors

__all__ = ["StoredGrid", "Volume", "load_volume", "transformed"]

_MOST_VOXELS = 1 << 29
_SLAB_VOXELS = 1 << 19
_SAME_PLACE_MM = 1.0
_NIFTI_MNI_CODE = 4
_READING = threading.Lock()


@dataclass(frozen=True, eq=False)
class StoredGrid:
    """An image's voxels as its file has them, before they are turned."""

    shape: tuple[int, ...]
    affine: Matrix
    is_mni: bool = False
    """Whether the header says that the image has been brought into MNI152 space."""


@dataclass(frozen=True, eq=False)
class Volume:
    """An MRI, a CT or a parcellation. It is only ever held in memory, since an MRI shows a face."""

    data: NDArray[np.generic]
    affine: Matrix
    """The transform from indices of ``data`` to the scanner's RAS millimetres."""
    stored: StoredGrid | None = None
    """The grid of its file, if it has one."""

    @property
    def grid(self) -> StoredGrid:
        """The grid that voxel positions count in, and that exported maps are written on."""
        return self.stored or StoredGrid(self.data.shape, self.affine)

    def sample(self, points_mm: NDArray[np.floating], *, smooth: bool = False) -> NDArray[np.generic]:
        """Return the values at (..., 3) points: the nearest voxel's, or interpolated. Outside the image they are 0."""
        indices = transformed(inverse(self.affine), np.asarray(points_mm))
        data: NDArray[Any] = self.data
        values = scipy.ndimage.map_coordinates(
            data, indices.reshape(-1, 3).T, order=1 if smooth else 0, mode="grid-constant"
        )
        return np.asarray(values).reshape(indices.shape[:-1])


def load_volume(path: Path) -> Volume:
    """Read a NIfTI or MGZ file. The last three are kept, so that every view shares one read-only copy of each."""
    with file_errors(path, "cannot be read"):
        status = path.stat()
    with _READING:
        return _load(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=3)
def _load(path: Path, *stamp: int) -> Volume:
    import nibabel
    from nibabel import orientations

    turning: Any = orientations
    try:
        image: Any = nibabel.load(path, mmap=False)
        if not isinstance(image, nibabel.Nifti1Pair | nibabel.MGHImage):
            raise ReviewerError(f"{path}: this format does not say which side is left. Choose NIfTI or MGZ.")
        grid = _grid(path, image)
        data = _voxels(image, grid.shape)
    except ReviewerError:
        raise
    except Exception as error:  # nibabel passes on whatever its parsers raise.
        raise ReviewerError(
            f"{path}: this is not a NIfTI or MGZ image, or it is damaged. Choose one such as T1.mgz or T1.nii.gz."
        ) from error
    if data.min() == data.max():
        raise ReviewerError(f"{path}: the image is blank. Export it again.")
    data.flags.writeable = False
    turn = turning.io_orientation(grid.affine)
    return Volume(
        turning.apply_orientation(data, turn), grid.affine @ turning.inv_ornt_aff(turn, grid.shape), grid
    )


def _grid(path: Path, image: Any) -> StoredGrid:
    shape, header = tuple(map(int, image.shape)), image.header
    if len(shape) < 3 or min(shape[:3]) < 2 or np.prod(shape[3:]) != 1:
        size = " by ".join(map(str, shape))
        raise ReviewerError(f"{path}: the image is {size}, not one 3-D volume. Choose a structural scan.")
    if np.prod(shape, dtype=float) > _MOST_VOXELS or image.get_data_dtype().kind not in "iuf":
        raise ReviewerError(f"{path}: the image is too large, or not in shades of grey. Export it at 1 mm.")
    if "sform_code" in header:
        forms = [form for form in (header.get_sform(coded=True), header.get_qform(coded=True)) if form[1]]
    else:
        forms = [(image.affine, 1)] if _mgh_is_oriented(image) else []
    if not forms or not np.isfinite(forms[0][0]).all() or abs(np.linalg.det(forms[0][0])) < 1e-6:
        raise ReviewerError(
            f"{path}: it stores no orientation, so left cannot be told from right. Convert it from DICOM again."
        )
    (first, code), (second, other_code) = forms[0], forms[-1]
    corners = np.array(list(itertools.product(*((0.0, size - 1.0) for size in shape[:3]))))
    apart_mm = np.linalg.norm(transformed(first, corners) - transformed(second, corners), axis=1).max()
    mirrored = np.linalg.det(first) * np.linalg.det(second) < 0
    # Forms with different codes lead to different spaces, as after a registration, and the sform is then the aim.
    if mirrored or (code == other_code and apart_mm > _SAME_PLACE_MM):
        how = "about left and right" if mirrored else f"by {apart_mm:.0f} mm"
        raise ReviewerError(
            f"{path}: its two orientations, the qform and the sform, disagree {how}. "
            "Save it again from the program in which the contacts were placed."
        )
    unit = header.get_xyzt_units()[0] if "sform_code" in header else "mm"
    scale = {"meter": 1000.0, "micron": 0.001}.get(unit, 1.0)
    return StoredGrid(shape[:3], np.diag([scale, scale, scale, 1.0]) @ first, code == _NIFTI_MNI_CODE)


def _mgh_is_oriented(image: Any) -> bool:
    """Read the header's goodRASFlag, which nibabel sets when it makes up an orientation."""
    with image.file_map["image"].get_prepare_fileobj("rb") as file:
        return int.from_bytes(file.read(30)[28:], "big", signed=True) > 0


def _voxels(image: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """Read the voxels a slab at a time into the smallest type that holds them, so that no second copy is made."""
    proxy, stored = image.dataobj, image.get_data_dtype()
    data = np.zeros(shape, np.uint8, order="F")
    step = max(1, _SLAB_VOXELS // (shape[0] * shape[1]))
    with image.file_map["image"].get_prepare_fileobj("rb") as file:
        file.seek(proxy.offset)
        for start in range(0, shape[2], step):
            size = (*shape[:2], min(step, shape[2] - start))
            slab = np.frombuffer(file.read(int(np.prod(size)) * stored.itemsize), stored).reshape(
                size, order="F"
            )
            if stored.kind == "f" or (proxy.slope, proxy.inter) != (1, 0):
                slab = np.nan_to_num(slab * float(proxy.slope) + float(proxy.inter), posinf=0, neginf=0)
            if (wider := _type_for(slab, data[..., :start])) != data.dtype:
                earlier, data = data, np.zeros(shape, wider, order="F")
                data[..., :start] = earlier[..., :start]
                del earlier
            data[..., start : start + step] = slab
        file.read(1)  # Only at its end does a compressed file check its sum.
    return data


def _type_for(slab: NDArray[Any], earlier: NDArray[Any]) -> np.dtype[Any]:
    if earlier.dtype.kind == "f" or (slab.dtype.kind == "f" and (slab != np.rint(slab)).any()):
        return np.dtype(np.float32)
    low, high = float(slab.min()), float(slab.max())
    if np.iinfo(earlier.dtype).min <= low and high <= np.iinfo(earlier.dtype).max:
        return earlier.dtype
    low, high = min(low, earlier.min(initial=0)), max(high, earlier.max(initial=0))
    whole = (np.int16, np.uint16, np.int32)
    return np.dtype(
        next((t for t in whole if np.iinfo(t).min <= low and high <= np.iinfo(t).max), np.float32)
    )
