import struct

import nibabel
import numpy as np
import pytest

from reviewer.anatomy.cortex import (
    VIEWS,
    Camera,
    CortexField,
    best_view,
    check_fit,
    lay_on_cortex,
    load_surface,
    project,
    template_surface,
)
from reviewer.errors import ReviewerError
from reviewer.recording.model import Positions

WIDTH, HEIGHT = 240, 200
C_RAS = np.array([25.0, -18.0, 9.0])


@pytest.fixture(scope="module")
def brain():
    return template_surface()


def seen(brain, camera):
    return project(brain, VIEWS.get(camera, camera), WIDTH, HEIGHT)


def marked_pixels(projection, marked):
    """The columns and rows in which the marked vertices show."""
    image = projection.paint(np.outer(marked, [255, 0, 0, 255]).astype(np.uint8)).astype(int)
    rows, columns = np.nonzero(image[..., 0] - image[..., 1] > 100)
    return columns, rows


def hemisphere(brain, *, left):
    own = brain.is_left == left
    return brain.vertices[own], brain.faces[own[brain.faces[:, 0]]] - own.argmax()


def write_freesurfer(path, vertices, faces, *, centred=True):
    axes = {"xras": [-1, 0, 0], "yras": [0, 0, -1], "zras": [0, 1, 0], "cras": C_RAS}
    volume = {
        "head": [2, 0, 20],
        "valid": "1",
        "filename": "orig.mgz",
        "volume": [256] * 3,
        "voxelsize": [1] * 3,
    }
    nibabel.freesurfer.write_geometry(path, vertices, faces, "test", volume | axes if centred else None)
    return path


def write_gifti(path, vertices, faces):
    arrays = [(vertices.astype(np.float32), "pointset"), (faces.astype(np.int32), "triangle")]
    nibabel.GiftiImage(darrays=[nibabel.gifti.GiftiDataArray(*array) for array in arrays]).to_filename(path)
    return path


def test_the_templates_left_hemisphere_has_negative_x(brain):
    assert brain.is_template
    assert brain.vertices[brain.is_left, 0].mean() < -25 < 25 < brain.vertices[~brain.is_left, 0].mean()


@pytest.mark.parametrize(("view", "side"), [("Top", -1), ("Back", -1), ("Front", 1), ("Bottom", 1)])
def test_the_left_hemisphere_is_drawn_where_it_would_be_seen_and_labelled_there(brain, view, side):
    projection = seen(brain, view)
    columns, _ = marked_pixels(projection, brain.is_left)
    assert len(columns) > 3000
    assert np.mean(side * (columns - WIDTH / 2) > 0) > 0.97
    assert ("Left", pytest.approx(side), pytest.approx(0)) in projection.compass()


@pytest.mark.parametrize(
    ("view", "left", "nose"),
    [("Left", True, -1), ("Right", False, 1), ("Left medial", True, 1), ("Right medial", False, -1)],
)
def test_a_side_view_shows_its_own_hemisphere_upright_with_the_nose_the_right_way(brain, view, left, nose):
    projection = seen(brain, view)
    own, other = (len(marked_pixels(projection, brain.is_left == side)[0]) for side in (left, not left))
    assert own > 30 * max(other, 100)
    assert (nose * (marked_pixels(projection, brain.vertices[:, 1] > 50)[0] - WIDTH / 2)).min() > 50
    assert marked_pixels(projection, brain.vertices[:, 2] > 60)[1].max() < HEIGHT / 2
    assert ("Front", pytest.approx(nose), pytest.approx(0)) in projection.compass()


@pytest.mark.parametrize("view", ["Top", "Bottom"])
def test_the_nose_is_up_from_above_and_below(brain, view):
    assert marked_pixels(seen(brain, view), brain.vertices[:, 1] > 50)[1].max() < HEIGHT / 4


@pytest.mark.parametrize("elevation", [-90, -40, 0, 55, 90])
def test_no_camera_shows_a_mirror_image(brain, elevation):
    for azimuth in range(0, 360, 40):
        projection = seen(brain, Camera(azimuth, elevation))
        corner, right, above = (projection.pick(*pixel) for pixel in ((105, 115), (140, 115), (105, 80)))
        if any(point is None for point in (corner, right, above)):  # Straight through the fissure.
            continue
        # On a real object, right then up turns anticlockwise about the way out of it.
        outward = (corner + right + above) / 3 - brain.bounds[0]
        assert np.cross(right - corner, above - corner) @ outward > 0


def test_the_near_side_follows_a_drag(brain):
    point = seen(brain, "Left").pick(120, 100)
    x, y = seen(brain, VIEWS["Left"].turned(20, 20)).locate([point])[0][0]
    assert x > 130
    assert y > 110


def test_a_picked_point_is_located_where_it_was_picked_and_a_deeper_one_behind(brain):
    projection = seen(brain, "Left")
    point = projection.pick(100, 80)
    xy, behind = projection.locate([point, point + np.array([20, 0, 0]), [np.nan] * 3])
    assert np.abs(xy[:2] - (100, 80)).max() < 4
    assert behind[:2] == pytest.approx([0, 20], abs=2)
    assert projection.pick(1, 1) is projection.pick(-5, 900) is None
    assert not projection.paint(None)[0, 0].any()


def test_a_contact_of_the_hidden_hemisphere_is_not_located_on_the_other(brain):
    xy, behind = seen(brain, "Left medial").locate([[30, 0, 0], [-30, 0, 0]])
    assert np.isnan(xy).all(axis=1).tolist() == np.isinf(behind).tolist() == [True, False]


def test_a_contact_above_the_cortex_paints_near_itself_and_a_deep_one_does_not(brain):
    above = seen(brain, "Left").pick(120, 120) - (3, 0, 0)
    field = CortexField(brain, [above, [-25, 10, 20], [np.nan] * 3], ["G", "D", "X"])
    value, opacity = field.spread([2, 9, 9])
    assert field.deep.tolist() == [False, True, True]
    assert opacity.max() == 1
    assert set(value[opacity > 0]) == {2}
    assert np.linalg.norm(brain.vertices[opacity > 0] - above, axis=1).max() < 9.5
    assert not field.spread([np.nan, 9, 9])[1].any()
    assert not CortexField(brain, [], []).spread([])[1].any()


def test_colours_blend_within_an_electrode_but_never_between_two(brain):
    pair = lay_on_cortex(brain, [-65, -25, 0], 1, 2, pitch_mm=6)[0]
    for names, blended in ((["A", "A"], True), (["A", "B"], False), (["", ""], False)):
        value, opacity = CortexField(brain, pair, names).spread([1, 2])
        assert (len(set(value[opacity > 0])) > 2) == blended


@pytest.mark.parametrize(("view", "left"), [("Left medial", True), ("Right medial", False)])
def test_a_strip_dropped_between_the_hemispheres_paints_only_its_own(brain, view, left):
    strip = lay_on_cortex(brain, seen(brain, view).pick(120, 60), 1, 6)[0]
    opacity = CortexField(brain, strip, ["IH"] * 6).spread(np.ones(6))[1]
    assert set(brain.is_left[opacity > 0]) == {left}
    assert best_view(strip) == view


@pytest.mark.parametrize("view", ["Left", "Right"])
def test_a_dropped_grid_keeps_its_pitch_and_reads_like_a_page(brain, view):
    projection = seen(brain, view)
    grid = lay_on_cortex(brain, projection.pick(120, 95), 8, 6)
    for axis in (0, 1):
        assert np.linalg.norm(np.diff(grid, axis=axis), axis=2) == pytest.approx(10, abs=0.3)
    xy, behind = projection.locate(grid)
    assert (np.diff(xy.reshape(8, 6, 2)[..., 0], axis=1) > 0).all()
    assert (np.diff(xy.reshape(8, 6, 2)[..., 1], axis=0) > 0).all()
    assert behind.max() < 3
    assert best_view(grid) == view
    clockwise = lay_on_cortex(brain, projection.pick(120, 95), 1, 4, rotation=90)
    assert (np.diff(projection.locate(clockwise)[0][:, 1]) > 7).all()


def test_a_freesurfer_surface_and_positions_in_its_own_coordinates_both_move_by_c_ras(brain, tmp_path):
    right = write_freesurfer(tmp_path / "rh.pial", *hemisphere(brain, left=False))
    surface = load_surface([right, write_freesurfer(tmp_path / "lh.pial", *hemisphere(brain, left=True))])
    assert (surface.is_template, surface.warnings) == (False, ())
    assert "scanner RAS" in surface.name
    assert surface.vertices[surface.is_left] == pytest.approx(brain.vertices[brain.is_left] + C_RAS, abs=1e-3)
    fit = check_fit(Positions("fsnative", {"LA1": (-15, 30, 20)}), surface)
    assert (fit.points_mm["LA1"], fit.usable, fit.warnings) == (pytest.approx((10, 12, 29)), True, ())
    assert check_fit(Positions("T1w", {"LA1": (10, 12, 29)}), surface) == fit
    assert not check_fit(Positions("fsaverage", fit.points_mm), surface).usable


def test_a_lone_hemisphere_without_c_ras_says_so_and_shows_nothing_of_the_other_side(brain, tmp_path):
    surface = load_surface(
        [write_freesurfer(tmp_path / "lh.pial", *hemisphere(brain, left=True), centred=False)]
    )
    assert "c_ras" in surface.warnings[0]
    assert "Only the left" in surface.warnings[1]
    assert np.isnan(seen(surface, "Left").locate([[40, 0, 0]])[0]).all()
    assert not seen(surface, "Right medial").paint(None).any()


def test_one_gifti_file_with_both_hemispheres_is_split_and_lit_whichever_way_it_is_wound(brain, tmp_path):
    surface = load_surface([write_gifti(tmp_path / "brain.gii", brain.vertices, brain.faces[:, ::-1])])
    assert (surface.is_left == brain.is_left).all()
    assert surface.normals == pytest.approx(brain.normals, abs=1e-3)


def test_a_mirrored_doubled_inflated_or_damaged_surface_is_refused_by_name(brain, tmp_path):
    left = write_gifti(tmp_path / "lh.pial.gii", *hemisphere(brain, left=True))
    mirrored = write_freesurfer(tmp_path / "rh.pial", *hemisphere(brain, left=True))
    inflated = write_freesurfer(tmp_path / "lh.inflated", *hemisphere(brain, left=True))
    (cut := tmp_path / "cut.pial").write_bytes(mirrored.read_bytes()[:5000])
    for paths, problem in (
        ([mirrored], "mirrored"),
        ([left, left], "side by side"),
        ([left, mirrored], "same coordinates"),
        ([inflated], "Choose the pial"),
        ([cut], "damaged"),
        ([tmp_path / "absent"], "cannot be read"),
    ):
        with pytest.raises(ReviewerError, match=f"{paths[0].name}.*{problem}"):
            load_surface(paths)


def test_a_surface_that_is_in_scanner_coordinates_is_not_moved_again(brain, tmp_path):
    vertices, faces = hemisphere(brain, left=True)
    path = write_freesurfer(tmp_path / "lh.pial", vertices + C_RAS, faces)
    path.write_bytes(
        path.read_bytes().replace(
            struct.pack(">3i", 2, 0, 20) + b"valid", struct.pack(">3i", 2, 1, 20) + b"valid"
        )
    )
    surface = load_surface([path])
    assert surface.vertices == pytest.approx(vertices + C_RAS, abs=1e-3)
    assert not any("c_ras" in warning for warning in surface.warnings)


def test_fsaverage_is_known_for_a_template_whatever_its_file_is_called(brain, tmp_path):
    vertices, faces = hemisphere(brain, left=True)
    assert load_surface([write_gifti(tmp_path / "lh.patient.gii", vertices, faces)]).is_template
    assert not load_surface([write_gifti(tmp_path / "lh.pial.gii", 0.9 * vertices, faces)]).is_template
