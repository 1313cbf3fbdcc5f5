"""Interictal spikes: finding them, grouping them by shape, the clinician's verdicts, and their maps."""

from reviewer.analyses.spikes.catalogue import Catalogue
from reviewer.analyses.spikes.feature import SpikeFeature
from reviewer.analyses.spikes.groups import Group
from reviewer.analyses.spikes.maps import pdc_outflows, peak_potentials
from reviewer.analyses.spikes.parameters import CLUSTERS, LIKELY, PARAMETERS, Method, P
from reviewer.analyses.spikes.selection import Selection
from reviewer.analyses.spikes.shapes import Waveforms, evenly, waveforms
from reviewer.analyses.spikes.verdicts import Verdict, Verdicts

__all__ = [
    "CLUSTERS",
    "LIKELY",
    "PARAMETERS",
    "Catalogue",
    "Group",
    "Method",
    "P",
    "Selection",
    "SpikeFeature",
    "Verdict",
    "Verdicts",
    "Waveforms",
    "evenly",
    "pdc_outflows",
    "peak_potentials",
    "waveforms",
]
