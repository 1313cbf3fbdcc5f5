"""The tables. A new analysis or map is its own files and one line here; its settings and views follow."""

from reviewer.analyses import trends
from reviewer.analyses.onset import dtf_maps, energy, evolution
from reviewer.analyses.patterns import feature as pattern_search
from reviewer.analyses.seizures import bpsd, combined, lyapunov, power, psi
from reviewer.analyses.spikes import feature as spike_search
from reviewer.analyses.spikes import maps as spike_maps
from reviewer.engine.entries import Map, StudyAnalysis

ANALYSES: list[StudyAnalysis] = [
    combined.DETECTOR,
    psi.DETECTOR,
    power.DETECTOR,
    lyapunov.DETECTOR,
    bpsd.DETECTOR,
    spike_search.ANALYSIS,
    pattern_search.ANALYSIS,
    trends.ANALYSIS,
]
# An analysis's own measures are maps too, and need no line.
MAPS: list[Map] = [
    dtf_maps.P_ESTIMATE,
    dtf_maps.OUTFLOW,
    evolution.MAP,
    dtf_maps.MAP,
    energy.EI_MAP,
    energy.AMPLITUDE_MAP,
    spike_maps.POTENTIAL,
    spike_maps.PDC,
    spike_maps.RATE,
    spike_maps.LEADING,
]
