"""Interictal spikes: finding them, grouping them by shape, the clinician's verdicts, and their maps."""

from reviewer.analyses import seizures
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.spikes import maps, report
from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.feature import ANALYSIS, SpikeFeature
from reviewer.analyses.spikes.listing import list_spikes, select_spikes
from reviewer.analyses.spikes.maps import pdc_outflows, peak_potentials
from reviewer.analyses.spikes.parameters import CLUSTERS, LIKELY, Method, P
from reviewer.analyses.spikes.selection import Group, Selection
from reviewer.analyses.spikes.shapes import Waveforms, evenly, waveforms

__all__ = [
    "CLUSTERS",
    "KIND",
    "LIKELY",
    "Catalogue",
    "Group",
    "Method",
    "P",
    "Selection",
    "SpikeFeature",
    "Waveforms",
    "evenly",
    "list_spikes",
    "pdc_outflows",
    "peak_potentials",
    "select_spikes",
    "waveforms",
]

KIND = FindingKind(
    title="Spikes",
    needs=(seizures.KIND,),
    analyses=(ANALYSIS,),
    maps=(maps.POTENTIAL, maps.PDC, maps.RATE, maps.LEADING),
    types={"spike": "Spike"},
    section=report.section,
)
