"""Where a seizure starts and how it spreads."""

from reviewer.analyses.onset.baseline import automatic_baseline
from reviewer.analyses.onset.case import Case, Scores
from reviewer.analyses.onset.evolution import Evolution, psi_evolution, psi_links
from reviewer.analyses.onset.fitting import dtf_flows, dtf_links
from reviewer.analyses.onset.flow import Flow
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.analyses.onset.parameters import P_THRESHOLD, M
from reviewer.analyses.onset.ranking import combine, ranks
from reviewer.analyses.onset.signals import CancelledError

__all__ = [
    "P_THRESHOLD",
    "CancelledError",
    "Case",
    "Evolution",
    "Flow",
    "M",
    "OnsetMap",
    "Scores",
    "automatic_baseline",
    "combine",
    "dtf_flows",
    "dtf_links",
    "psi_evolution",
    "psi_links",
    "ranks",
]
