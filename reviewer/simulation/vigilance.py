"""The patient's passage between wake and sleep."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from enum import IntEnum

import numpy as np

from reviewer.simulation.scenario import Scenario
from reviewer.simulation.waveforms import Curve

START = datetime(2024, 1, 15, 22, 30)
_TRANSITION_S = 120.0
_DOZING_OFF_S, _AROUSAL_S = 60.0, 2.0


class SleepStage(IntEnum):
    """The depth of the simulated patient's sleep."""

    AWAKE = 0
    DROWSY = 1
    ASLEEP = 2


class Hypnogram:
    """Cycles of sleep with short wakings from 22:00 to 06:00; by day, wake with spells of drowsiness."""

    def __init__(self, scenario: Scenario, *, nap: Sequence[tuple[float, SleepStage]] = ()) -> None:
        """Draw the stages, or take those of a ``nap`` as onsets in seconds. A nap ends with an abrupt arousal."""
        self.changes = list(nap) or _draw_stages(scenario)
        onsets_s, states = np.array(self.changes).T
        transitions_s = np.full(len(states), _TRANSITION_S)
        if nap:
            transitions_s = np.where(states == SleepStage.AWAKE, _AROUSAL_S, _DOZING_OFF_S)
        self._knots_s = (onsets_s[:, None] + transitions_s[:, None] * [-0.5, 0.5]).ravel()
        self._depths = np.c_[np.r_[states[0], states[:-1]], states].ravel()

    def blend(self, time_s: float, *, awake: float, drowsy: float, asleep: float) -> float:
        """Return the value at ``time_s`` of a quantity that has one value in each stage and glides between them."""
        depth = np.interp(time_s, self._knots_s, self._depths)
        return float(np.interp(depth, (0, 1, 2), (awake, drowsy, asleep)))

    def blend_over(self, time_s: Curve, *, awake: float, drowsy: float, asleep: float) -> Curve:
        """Return the value that ``blend`` gives at each of these times."""
        depths = np.interp(time_s, self._knots_s, self._depths)
        values: Curve = np.interp(depths, (0, 1, 2), (awake, drowsy, asleep))
        return values


def _draw_stages(scenario: Scenario) -> list[tuple[float, SleepStage]]:
    random = scenario.random("vigilance")
    changes = []
    time_s = 0.0
    while time_s < scenario.duration_s:
        if 6 <= (START + timedelta(seconds=time_s)).hour < 22:
            cycle = [(SleepStage.AWAKE, 60, 150), (SleepStage.DROWSY, 5, 15)]
        else:
            cycle = [(SleepStage.AWAKE, 10, 20), (SleepStage.DROWSY, 6, 12), (SleepStage.ASLEEP, 70, 130)]
        for state, least_min, most_min in cycle:
            if time_s < scenario.duration_s:
                changes.append((time_s, state))
            time_s += 60 * random.uniform(least_min, most_min)
    return changes
