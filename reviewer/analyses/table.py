"""The kinds of finding, and all that they declare, by name. A new kind is its own folder and one line here."""

from importlib import import_module

from reviewer.analyses.kind import FindingKind
from reviewer.analyses.maps import Map, MeasureMap
from reviewer.review import sleep
from reviewer.settings import Settings

_FOLDERS = [
    "seizures",
    "onset",
    "spikes",
    "patterns",
    "trends",
    "voltage",
]

KINDS: list[FindingKind] = [import_module(f"{__package__}.{folder}").KIND for folder in _FOLDERS]
ANALYSES = {analysis.name: analysis for kind in KINDS for analysis in kind.analyses}
TIMELINES = {timeline.key: (one, timeline) for one in ANALYSES.values() for timeline in one.timelines}
MEASURES = {measure.key: MeasureMap.of(one, measure) for one in ANALYSES.values() for measure in one.measures}
MAPS: dict[str, Map] = {**MEASURES, **{one.key: one for kind in KINDS for one in kind.maps}}
"""Every map by its key. A kind may put a map of its own in place of a measure's."""
TYPES = {name: title for kind in KINDS for name, title in kind.types.items()} | {
    "artefact": "Artefact",
    "medication": "Medication",
    **sleep.TITLES,
    "note": "Note",
}
"""The title of every type that a mark can have."""
DEFAULTS = Settings(parameter for kind in KINDS for parameter in kind.all_parameters)
