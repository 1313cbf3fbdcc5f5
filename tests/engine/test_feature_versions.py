"""Each feature's output is pinned to its version and the engine's, since only those tell the cache that it is stale.

After raising a version, pin again with ``python -m tests.engine.test_feature_versions``.
"""

import importlib
import json
import os
import pkgutil
import sys
import tempfile
from inspect import isabstract
from pathlib import Path

import numpy as np
import pytest

import reviewer
from reviewer.analyses.spikes import SpikeFeature, packing
from reviewer.engine import Feature, compute
from tests.engine import examples

PINS = Path(__file__).with_name("feature_pins.json")
PIN_AGAIN = "pin again with `python -m tests.engine.test_feature_versions`"
TOLERANCE = 2e-3
"""As a share of an array's spread. Another processor rounds differently, but by far less."""
LOOSER = dict.fromkeys(("Dynamics", "Divergence"), np.array([0.01, 0.01, 0.1, 0.1]))
"""These follow nearest neighbours in phase space, so rounding can change a few of their values by much."""


def feature_classes():
    """Return every feature of the product that can be computed."""
    for module in pkgutil.walk_packages(reviewer.__path__, "reviewer."):
        if not module.name.endswith("__main__"):
            importlib.import_module(module.name)

    def descendants(parent):
        return {found for child in parent.__subclasses__() for found in (child, *descendants(child))}

    return [
        one for one in descendants(Feature) if one.__module__.startswith("reviewer.") and not isabstract(one)
    ]


def summary(array):
    """Return the shape and the count of NaN, then the spread, the mean and two seeded projections of the rest."""
    flat = np.asarray(array, float).ravel()
    known = np.isfinite(flat)
    values = flat[known] if known.any() else np.zeros(1)
    weights = np.random.RandomState(0).normal(size=(2, len(flat)))[:, known]
    projections = weights @ (flat[known] - values.mean()) / np.sqrt(len(values))
    numbers = (values.std(), values.mean(), *projections)
    return [list(array.shape), int((~known).sum()), *(float(f"{number:.8g}") for number in numbers)]


def pin_of(feature, store):
    output = store.whole()
    arrays = {f"layer {layer}": output.values[:, n] for n, layer in enumerate(feature.layers)}
    found = output.found
    if isinstance(feature, SpikeFeature):  # Its rows hold packed bytes, which are no measure of anything.
        is_spike, _, facts = packing.unpack(found)
        arrays |= {f"fact {name}": facts[name] for name in packing.FACTS.names}
        found = found[is_spike]
    arrays |= {f"found {n}": column for n, column in enumerate(found.T)}
    return {"version": feature.version, "engine": compute.VERSION} | {
        k: summary(v) for k, v in arrays.items()
    }


def present_pins(folder):
    recording = examples.write_recording(folder / "pinned.edf")
    features = examples.features_of(recording)
    stores = examples.computed(recording, features.values())
    return {name: pin_of(feature, stores[feature]) for name, feature in features.items()}


def versions(pin):
    return pin["version"], pin["engine"]


def differences(feature_name, pinned, present):
    """Return the names of the arrays that differ by more than rounding."""

    def agree(old, new):
        if not old or not new or old[:2] != new[:2]:
            return False
        allowed = LOOSER.get(feature_name, TOLERANCE) * old[2] + 1e-4 * np.abs(old[2:])
        return (np.abs(np.subtract(new[2:], old[2:])) <= allowed).all()

    names = sorted({*pinned, *present} - {"version", "engine"})
    return [name for name in names if not agree(pinned.get(name), present.get(name))]


def stale(name, changed):
    return (
        f"{name} computes something else ({', '.join(changed)}), so cached results would be wrong. Raise its "
        f"`version`, or VERSION in reviewer/engine/compute.py if reading or filtering changed, and {PIN_AGAIN}."
    )


def pinned_again(pins, present):
    """Return the pins to store. Only a version that has been raised gets new numbers."""
    kept = {}
    for name, pin in sorted(present.items()):
        old = pins.get(name)
        if old is None or np.subtract(versions(pin), versions(old)).max() > 0:
            kept[name] = pin
        elif changed := differences(name, old, pin):
            raise ValueError(stale(name, changed))
        else:
            kept[name] = old | {"version": pin["version"], "engine": pin["engine"]}
    return kept


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pins")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REVIEWER_CACHE_DIR", str(folder / "cache"))
        return present_pins(folder)


def test_every_feature_has_a_pin():
    names, pinned = sorted(one.__name__ for one in feature_classes()), sorted(json.loads(PINS.read_text()))
    assert names == pinned, f"Give each feature an example in tests/engine/examples.py, and {PIN_AGAIN}."


@pytest.mark.parametrize("name", json.loads(PINS.read_text()))
def test_a_feature_computes_what_its_version_did(name, present):
    pin = json.loads(PINS.read_text())[name]
    assert versions(present[name]) == versions(pin), f"{name} or the engine has another version: {PIN_AGAIN}."
    changed = differences(name, pin, present[name])
    assert not changed, stale(name, changed)


def test_the_signal_gives_each_search_something_to_find(present):
    assert all("found 0" in present[name] for name in ("Screen", "SpikeFeature", "PatternFeature"))


@pytest.mark.parametrize("raised", ["version", "engine"])
def test_other_numbers_are_pinned_only_under_a_raised_version(raised):
    values = np.arange(12.0)
    old = {"version": 2, "engine": 2, "layer": summary(values)}
    assert pinned_again({"Toy": old}, {"Toy": old | {"layer": summary(values * 1.000001)}}) == {"Toy": old}
    for other in (values * 1.01, values[::-1], values[1:], np.where(values == 3, np.nan, values)):
        new = old | {"layer": summary(other)}
        for version in (1, 2):
            with pytest.raises(ValueError, match="Raise its `version`"):
                pinned_again({"Toy": old}, {"Toy": new | {raised: version}})
        assert pinned_again({"Toy": old}, {"Toy": new | {raised: 3}}) == {"Toy": new | {raised: 3}}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["REVIEWER_CACHE_DIR"] = str(Path(scratch, "cache"))
        now = present_pins(Path(scratch))
    try:
        stored = pinned_again(json.loads(PINS.read_text()), now)
    except ValueError as refusal:
        sys.exit(str(refusal))
    # An array a line, so that a diff shows which have changed.
    entries = (
        f'"{name}": {{\n' + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in pin.items()) + "\n}"
        for name, pin in stored.items()
    )
    PINS.write_text("{\n" + ",\n".join(entries) + "\n}\n")
