"""An image of the head, with its axes turned to run to the patient's right, front and top."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage


@dataclass(frozen=True, eq=False)
class Volume:
    """An MRI, a CT or a parcellation. It is only ever held in memory, since an MRI shows a face."""

    data: NDArray[np.generic]
    affine: NDArray[np.float64]
    """The transform from indices of ``data`` to the scanner's RAS millimetres."""

    def sample(self, points_mm: NDArray[np.floating], *, smooth: bool = False) -> NDArray[np.generic]:
        """Return the values at (..., 3) points: the nearest voxel's, or interpolated. Outside the image they are 0."""
        indices = np.moveaxis(transformed(np.linalg.inv(self.affine), points_mm), -1, 0)
        return np.asarray(
            ndimage.map_coordinates(self.data, indices, order=int(smooth), mode="grid-constant")
        )


def transformed(matrix: NDArray[np.float64], points: NDArray[np.floating]) -> NDArray[np.float64]:
    """Apply a 4 by 4 transform to (..., 3) points."""
    return np.asarray(points @ matrix[:3, :3].T + matrix[:3, 3], np.float64)


def load_volume(path: Path) -> Volume:
    """Read a NIfTI or MGZ file."""
    import nibabel

    image = nibabel.as_closest_canonical(nibabel.load(path))
    return Volume(np.asanyarray(image.dataobj), np.asarray(image.affine, np.float64))
