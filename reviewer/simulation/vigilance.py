"""The patient's passage between wake and sleep."""

from datetime import datetime, timedelta
from enum import IntEnum

import numpy as np

from reviewer.simulation.scenario import Scenario

START = datetime(2024, 1, 15, 22, 30)
_TRANSITION_S = 120.0


class SleepStage(IntEnum):
    """The depth of the simulated patient's sleep."""

    AWAKE = 0
    DROWSY = 1
    ASLEEP = 2


class Hypnogram:
    """Cycles of sleep with short wakings from 22:00 to 06:00; by day, wake with spells of drowsiness."""

    def __init__(self, scenario: Scenario) -> None:
        random = scenario.random("vigilance")
        self.changes: list[tuple[float, SleepStage]] = []
        time_s = 0.0
        while time_s < scenario.duration_s:
            if 6 <= (START + timedelta(seconds=time_s)).hour < 22:
                cycle = [(SleepStage.AWAKE, 60, 150), (SleepStage.DROWSY, 5, 15)]
            else:
                cycle = [(SleepStage.AWAKE, 10, 20), (SleepStage.DROWSY, 6, 12), (SleepStage.ASLEEP, 70, 130)]
            for state, least_min, most_min in cycle:
                if time_s < scenario.duration_s:
                    self.changes.append((time_s, state))
                time_s += 60 * random.uniform(least_min, most_min)
        onsets_s, states = np.array(self.changes).T
        self._knots_s = (onsets_s[:, None] + [-_TRANSITION_S / 2, _TRANSITION_S / 2]).ravel()
        self._depths = np.c_[np.r_[states[0], states[:-1]], states].ravel()

    def blend(self, time_s: float, *, awake: float, drowsy: float, asleep: float) -> float:
        """Return the value at ``time_s`` of a quantity that has one value in each stage and glides between them."""
        depth = np.interp(time_s, self._knots_s, self._depths)
        return float(np.interp(depth, (0, 1, 2), (awake, drowsy, asleep)))
