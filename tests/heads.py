"""A made-up head whose left differs from its right, with shafts in it, as image files in any orientation."""

import nibabel
import numpy as np
from nibabel import orientations

LESION_MM, NOSE_MM, HIPPOCAMPUS_MM = (-45, -20, -15), (0, 92, -15), (-26, -20, -15)
"""A bright ball on the left alone, a bright ball outside the brain, and the left hippocampus."""
METAL_MM = (40, -20, 15)

_ENDS_MM = {
    "LH": ((-26, -20, -15), (-61, -10, 5)),
    "RH": ((26, -20, -15), (61, -20, -15)),
    "LO": ((-20.5, -35, 20), (-25.5, -70, 25)),
}
CONTACTS_MM = {
    f"{name}{n}": point for name, ends in _ENDS_MM.items() for n, point in enumerate(np.linspace(*ends, 6), 1)
}


def write_head(folder, axes="RAS", size=104, voxel_mm=2.0):
    """Write T1, labels and CT as NIfTI, and the contacts' table."""
    affine = np.diag([voxel_mm] * 3 + [1.0])
    affine[:3, 3] = -voxel_mm * (size - 1) / 2
    grid = [axis * voxel_mm + affine[0, 3] for axis in np.ogrid[:size, :size, :size]]

    def within(centre, radii):
        parts = zip(grid, centre, np.broadcast_to(radii, 3), strict=True)
        return (
            sum(np.square((axis - middle) / radius, dtype=np.float32) for axis, middle, radius in parts) < 1
        )

    brain = within((0, 0, 0), (68, 80, 60))
    mri = (brain * np.random.default_rng(0).integers(95, 105, brain.shape, np.int16)).astype(np.int16)
    mri[within(LESION_MM, 7) | within(NOSE_MM, 8)] = 250
    labels = (brain * np.where(grid[0] < 0, 2, 41)).astype(np.int32)
    labels[within(HIPPOCAMPUS_MM, 9)] = 17
    ct = np.where(within(METAL_MM, 6), 3000, -1000).astype(np.int16)
    turn = orientations.ornt_transform(orientations.axcodes2ornt("RAS"), orientations.axcodes2ornt(axes))
    for name, data in (("T1", mri), ("labels", labels), ("CT", ct)):
        nibabel.save(nibabel.Nifti1Image(data, affine).as_reoriented(turn), folder / f"{name}.nii.gz")
    rows = ["\t".join([name, *map(str, point)]) for name, point in CONTACTS_MM.items()]
    (folder / "contacts.tsv").write_text("\n".join(["name\tx\ty\tz", *rows]))


def set_up_options(folder, *images, space="scanner"):
    """Return the options of ``reviewer anatomy`` for the contacts and these of mri, labels and ct."""
    files = {"mri": "T1", "labels": "labels", "ct": "CT"}
    named = [part for image in images for part in (f"--{image}", str(folder / f"{files[image]}.nii.gz"))]
    return ["--positions", str(folder / "contacts.tsv"), "--space", space, *named]
