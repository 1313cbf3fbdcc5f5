"""A map of scores as a file, without a window."""

from dataclasses import replace
from pathlib import Path

from reviewer.analyses.onset import Scores
from reviewer.analyses.spikes.maps import PDC
from reviewer.analysis.lookup import ONSET_MAPS
from reviewer.anatomy.contact_positions import locate
from reviewer.engine.entries import Inputs
from reviewer.errors import ReviewerError
from reviewer.review import Review
from reviewer.ui.colour_scale import Scale
from reviewer.ui.maps.brain import Brain
from reviewer.ui.maps.diagram import Diagram, Topography
from reviewer.ui.maps.picture import save_picture
from reviewer.ui.maps.scene import Drawing, Scene
from reviewer.ui.models.opening import implant_of, is_simulation


def save_scores(
    path: Path, inputs: Inputs, review: Review, view: str, method: str, scores: Scores, when: str
) -> list[str]:
    """Returns warnings about the positions."""
    recording, warnings = inputs.recording, []
    implant = implant_of(review, simulated=is_simulation(recording))
    drawing: Drawing = (
        Topography(recording.channels) if view == "scalp" else Diagram(recording.channels, implant.shapes)
    )
    if view == "cortex":
        located = locate(recording.channels, implant, recording.positions)
        if not located.channels:
            raise ReviewerError(
                " ".join([f"{recording.name}: no contact has a position on the cortex.", *located.warnings])
            )
        drawing, warnings = Brain(located), list(located.warnings)
    parameters = " ".join(
        ["Simulated data."] * is_simulation(recording)
        + [scores.description.removesuffix(".") + ".", *scores.warnings]
    )
    label, least_top = (
        (PDC.label, 0.0) if method == "pdc" else (ONSET_MAPS[method].label, ONSET_MAPS[method].least_top)
    )
    scene = Scene(
        inputs.by_name(scores.values), Scale.spanning(scores.values, least_top), label, when, parameters
    )
    save_picture(path, drawing, replace(scene, onset_contacts=implant.onset_contacts))
    return warnings
