"""Where a seizure starts and how it spreads."""

from reviewer.analyses import seizures, spikes
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.onset import dtf_maps
from reviewer.analyses.onset.baseline import automatic_baseline
from reviewer.analyses.onset.case import Case
from reviewer.analyses.onset.evolution import Evolution, psi_evolution, psi_links
from reviewer.analyses.onset.fitting import dtf_flows, dtf_links
from reviewer.analyses.onset.flow import Flow
from reviewer.analyses.onset.onset_map import OnsetMap
from reviewer.analyses.onset.parameters import P_THRESHOLD, M
from reviewer.analyses.onset.psi_maps import PSI_OUTFLOW
from reviewer.analyses.onset.ranking import ONSET_MAPS, ONSET_PARAMETERS
from reviewer.analyses.onset.signals import CancelledError

__all__ = [
    "KIND",
    "ONSET_MAPS",
    "ONSET_PARAMETERS",
    "P_THRESHOLD",
    "CancelledError",
    "Case",
    "Evolution",
    "Flow",
    "M",
    "OnsetMap",
    "automatic_baseline",
    "dtf_flows",
    "dtf_links",
    "psi_evolution",
    "psi_links",
]

KIND = FindingKind(
    title="Onset maps",
    needs=(seizures.KIND, spikes.KIND),
    maps=(PSI_OUTFLOW, dtf_maps.P_ESTIMATE, dtf_maps.OUTFLOW, *ONSET_MAPS.values()),
)
