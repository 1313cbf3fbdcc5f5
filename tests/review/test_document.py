import json
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from reviewer import ReviewerError
from tests.review.documents import from_json

RELEASED = Path(__file__).parents[1] / "released" / "0.2.0" / "review.json"
REQUIRED = {
    (
        "events",
        0,
    ): "onset_s duration_s verdict by at channels confidence evidence detector thresholds note type",
    ("channels", "G3"): "kind unit bad",
    ("implant",): "shapes positions surface_files onset_contacts",
    (
        "implant",
        "shapes",
        "G",
    ): "rows columns from_right from_bottom along_columns order centre_mm rotation pitch_mm",
    ("report", "figures", 0): "kind time_s caption own",
    ("report", "figures", 1): "kind time_s links warnings caption",
    ("videos", 0): "path start_s duration_s placement",
}


@pytest.fixture
def stored():
    return json.loads(RELEASED.read_bytes())


@pytest.mark.parametrize(
    ("place", "key"), [(at, key) for at, keys in REQUIRED.items() for key in keys.split()]
)
def test_a_missing_key_is_damage_and_gets_no_default(stored, place, key):
    del reduce(getitem, place, stored)[key]
    with pytest.raises(ReviewerError, match=rf"it is damaged \(.*({key}|has no time)"):
        from_json(stored)


@pytest.mark.parametrize(
    ("place", "key"),
    [
        (("events", 0), "onset_s"),
        (("events", 0), "confidence"),
        (("events", 0, "thresholds"), "psi.c"),
        (("implant", "shapes", "G"), "pitch_mm"),
        (("implant", "positions", "points_mm", "G1"), 0),
        (("view",), "start_s"),
    ],
)
def test_a_number_beyond_all_reason_is_damage(stored, place, key):
    reduce(getitem, place, stored)[key] = 1e12
    with pytest.raises(ReviewerError, match="it is damaged"):
        from_json(stored)
