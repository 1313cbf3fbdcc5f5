"""The pages and maps that the reader added, drawn."""

from functools import partial

from reviewer.analyses.seizures.focality import classified
from reviewer.analyses.table import TYPES
from reviewer.report import Report
from reviewer.report.excerpt import Excerpt
from reviewer.review import Verdict
from reviewer.ui.report import traces
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.text_layout import CAPTION


def add_chosen_figures(pages: Pages, report: Report, maps: Maps) -> None:
    marks = [
        (TYPES.get(mark.type, mark.type) + ("?" if mark.verdict is Verdict.UNSURE else ""), mark.onset_s)
        for mark in classified(report.state, report.state.review.marks)
        if mark.verdict is not Verdict.REJECTED
    ]
    for figure in report.chosen:
        content = figure.content.value
        height = traces.height_of(content, 840, lane=26) if isinstance(content, Excerpt) else 240
        pages.heading(figure.title, keep=40 if content is None else height + 60)
        pages.text(figure.caption)
        if content is None:
            pages.warning(f"It is not drawn. {figure.content.words}")
        elif isinstance(content, Excerpt):
            draw = partial(
                traces.draw_excerpt,
                excerpt=content,
                marks=marks,
                recording=report.state.recording,
                shown=pages.shown,
            )
            pages.block(draw, height)
            pages.text(content.caption, CAPTION)
        else:
            maps.add_chosen(pages, content)
            maps.add_key(pages)
