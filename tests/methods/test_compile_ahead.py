import gc

import numpy as np
import pytest

from reviewer.methods import compile_ahead, kernel
from reviewer.methods.screening import Sites, derivations, evidence, rhythms, ridges, screen, search, spectra


def signatures():
    modules = (derivations, evidence, rhythms, ridges, search, spectra)
    return {
        (name, each)
        for one in modules
        for name, it in vars(one).items()
        for each in getattr(it, "signatures", ())
    }


def test_the_second_process_compiles_for_no_types_that_screening_does_not_use():
    samples = np.random.default_rng(0).normal(size=(4, 90 * 256)).astype("f4")
    samples[1:3, 60 * 256 :] += [[9], [-9]] * np.sin(2 * np.pi * 6 * np.arange(30 * 256) / 256)
    sites = Sites(np.repeat(np.arange(4), 2).reshape(4, 2), np.zeros((4, 2)))
    pairs = np.array([[0, 1], [1, 2], [2, 3]])
    screen(
        samples,
        np.ones((4, 90), bool),
        scalp=np.ones(4, bool),
        neighbours=pairs,
        bandwidth_hz=128,
        sites=sites,
    )
    used = signatures()
    compile_ahead.use_the_kernels()
    assert signatures() == used


@pytest.mark.parametrize("is_on", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was_even_if_it_fails(is_on):
    was_on = gc.isenabled()
    (gc.enable if is_on else gc.disable)()
    try:
        with pytest.raises(Exception, match="no_such_thing"):
            kernel.kernel(lambda x: x.no_such_thing)(1)
        assert gc.isenabled() == is_on
    finally:
        (gc.enable if was_on else gc.disable)()
