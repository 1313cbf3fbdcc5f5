"""Simulated EEG with known answers."""

from reviewer.simulation.edf import is_simulated, write_edf
from reviewer.simulation.scenario import Scenario
from reviewer.simulation.truth import OnsetPattern, Seizure, plan

VERSION: int = 2
"""Raised whenever the demo's samples change, so that a copy kept from before is made again."""

__all__ = ["VERSION", "OnsetPattern", "Scenario", "Seizure", "is_simulated", "plan", "write_edf"]
