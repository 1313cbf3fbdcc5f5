"""The commands that add the page, the map or the timelines to the report."""

import math
from dataclasses import replace

from reviewer.analyses.onset import OnsetMap
from reviewer.analyses.spikes.maps import SpikeMap
from reviewer.analyses.table import MAPS
from reviewer.errors import NotNowError
from reviewer.report.figures import admitted
from reviewer.review.report_form import Figure, MapFigure, PageFigure
from reviewer.ui.dialogs.report_figures import with_figures
from reviewer.ui.maps.scene import Scene
from reviewer.ui.maps.view import MapView
from reviewer.ui.models.timeline_sets import IMAGE
from reviewer.ui.study_view import StudyView


def add_page(study_view: StudyView) -> str | None:
    picture, order = study_view.canvas.picture, study_view.trace_order
    if picture is None or not study_view.canvas.is_settled:
        raise NotNowError("The page is not drawn yet.")
    request, content = picture.request, picture.request.content
    by_name = {derivation.name: derivation for derivation in order.shown}
    rows = [by_name[channel.name] for channel in content.channels]
    filters = content.filters
    figure = PageFigure(
        content.start_s,
        content.page_s,
        order.name,
        tuple((row.channel, row.reference) for row in rows),
        (filters.low_hz, filters.high_hz, filters.notch_hz),
        request.height_px * request.rows.height / request.px_per_uv,
        own=tuple(
            (name, own.gain, own.filters(filters).low_hz, own.filters(filters).high_hz)
            for name, own in content.own
        ),
    )
    return _add(study_view, figure)


def add_map(study_view: StudyView) -> str | None:
    session, scene = study_view.session, _scene(study_view)
    if not scene.values:
        raise NotNowError(f"The map has no values to add. {scene.when}")
    if scene.doubt:
        raise NotNowError(f"The map is not added. It is {scene.doubt.lower()}, and would look sure on paper.")
    if any(warning.startswith("Provisional") for warning in scene.warnings):
        raise NotNowError("The map is still provisional. Add it when it is finished.")
    entry = next((one for one in MAPS.values() if one.label == scene.label), None)
    of_event = isinstance(entry, OnsetMap) or study_view.map_panel.scope.currentIndex() == 1
    event = study_view.reviewing.current if of_event or study_view.workspace == "localise" else None
    figure = MapFigure(
        event.onset_s + event.duration_s / 2 if event else session.viewport.cursor_s,
        scene.label,
        scene.when,
        scene.parameters,
        tuple((name, float(v) if math.isfinite(v) else None) for name, v in scene.values.items()),
        (float(scene.scale.low), float(scene.scale.top)),
        scene.scale.root,
        isinstance(entry, SpikeMap),
        tuple(scene.links),
        tuple(scene.warnings),
    )
    if reason := admitted(figure, session.state).words:
        raise NotNowError(f"The map is not added. {reason}")
    return _add(study_view, figure)


def add_timelines(study_view: StudyView) -> str:
    session, keys = study_view.session, tuple(key for key in study_view.viewport.timelines if key != IMAGE)
    if not keys:
        raise NotNowError("No timeline is shown that the report could print.")
    session.edit(
        "Adding the timelines", replace(session.review, report=replace(session.review.report, timelines=keys))
    )
    return "The report now prints these timelines, for all the time that it covers."


def _scene(study_view: StudyView) -> Scene:
    """Return the scene of the map that was last right-clicked or is under the mouse, or else of the first in view."""
    views = [view for view in study_view.findChildren(MapView) if not view.visibleRegion().isEmpty()]
    if not views:
        raise NotNowError("No map is on the screen.")
    return max(views, key=study_view.is_meant).scene


def _add(study_view: StudyView, figure: Figure) -> str | None:
    review = study_view.session.review
    figures = review.report.figures
    if figure in (replace(one, caption="") for one in figures):
        raise NotNowError("That is in the report already.")
    if study_view.session.edit("Adding a figure", with_figures(review, [*figures, figure])):
        return f"Added to the report as figure {len(figures) + 1}. Its caption is under Figures, in the Report tab."
    return None
