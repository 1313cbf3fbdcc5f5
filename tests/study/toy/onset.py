"""An onset method that the program has never heard of."""

import numpy as np

from reviewer.analyses.maps import Scores
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.settings import Number

POWER = Number(
    "toy.power", "Toy power", "What a channel's number is raised to.", 2.0, least=1, most=9, step=1
)


def by_number(case, settings, workers, control):
    return Scores(np.arange(len(case.channels)) ** settings.of(POWER), "By number", ())


MAP = OnsetMap(
    "onset.toy", "Onset: toy", (POWER,), title="Toy", heading="Toy map", unit="Squares", compute=by_number
)
