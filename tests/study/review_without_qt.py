"""All that a reader does, as a script, from opening the recording that is given to exporting its events."""

import json
import sys
from dataclasses import replace
from pathlib import Path

from reviewer.analyses.maps import MapRequest
from reviewer.analyses.onset.leaders import ask_leaders
from reviewer.analyses.seizures import list_seizures
from reviewer.analyses.spikes import list_spikes, verdicts
from reviewer.analyses.table import MAPS
from reviewer.export import FORMATS, export_events
from reviewer.recording import open_recording
from reviewer.report import gather
from reviewer.review import Verdict
from reviewer.study import open_study

path = Path(sys.argv[1])
study = open_study(open_recording(path))
study.set_bad("G1", True)
study.undo()
first, second, *_ = list_seizures(study.analyse()).events
study.give(Verdict.ACCEPTED, [first])
study.give(Verdict.REJECTED, [second])
spikes = list_spikes(study.state).require()
judged = verdicts.judge(
    study.state.review.spikes, spikes.catalogue, [spikes.groups[0].number], Verdict.ACCEPTED
)
study.edit("Accepting spikes", replace(study.state.review, spikes=judged))
study.amend(conclusion="One seizure.")
study.save()
request = MapRequest(second_scope=True)
seen = {
    "highest": MAPS["onset.ei"].values(study.state, request).require().highest(5),
    "leaders": ask_leaders(study.state, request).require().stable,
    "reported": gather(study.state).leaders.stable,
}
export_events(study.state, path.with_suffix(".csv"), FORMATS["csv"], accepted_only=True)
print(
    json.dumps(
        seen | {"qt": [name for name in sys.modules if name.startswith(("PySide", "pyqtgraph", "shiboken"))]}
    )
)
