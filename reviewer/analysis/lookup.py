"""The tables' entries by name, and by kind."""

from reviewer.analyses.onset import OnsetMap
from reviewer.analyses.seizures import Detector
from reviewer.analysis import table
from reviewer.engine.entries import Map

ANALYSES = {entry.name: entry for entry in table.ANALYSES}
DETECTORS = {name: entry for name, entry in ANALYSES.items() if isinstance(entry, Detector)}
TIMELINES = {timeline.key: (entry, timeline) for entry in table.ANALYSES for timeline in entry.timelines}
MEASURES = {measure.key: (entry, measure) for entry in table.ANALYSES for measure in entry.measures}
MAPS: dict[str, Map] = {one.key: one for one in (*(measure for _, measure in MEASURES.values()), *table.MAPS)}
ONSET_MAPS = {one.name: one for one in table.MAPS if isinstance(one, OnsetMap)}
ONSET_PARAMETERS = tuple(dict.fromkeys(p for one in ONSET_MAPS.values() for p in one.parameters))
