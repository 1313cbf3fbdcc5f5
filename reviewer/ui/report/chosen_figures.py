"""The pages and maps that the reader added, drawn."""

from functools import partial

from reviewer.report import Report
from reviewer.report.excerpt import Excerpt
from reviewer.review import Verdict
from reviewer.review.editing import TYPES
from reviewer.ui.report import traces
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.pages import Pages
from reviewer.ui.report.text_layout import CAPTION


def add_chosen_figures(pages: Pages, report: Report, maps: Maps) -> None:
    marks = [
        (TYPES.get(mark.type, mark.type) + "?" * (mark.verdict is Verdict.UNSURE), mark.onset_s)
        for mark in report.review.marks
        if mark.verdict is not Verdict.REJECTED
    ]
    for figure in report.chosen:
        content = figure.content
        height = traces.height_of(content, 840, lane=26) if isinstance(content, Excerpt) else 240
        pages.heading(figure.title, keep=40 if isinstance(content, str) else height + 60)
        pages.text(figure.caption)
        if isinstance(content, str):
            pages.warning(f"It is not drawn. {content}")
        elif isinstance(content, Excerpt):
            draw = partial(
                traces.draw_excerpt,
                excerpt=content,
                marks=marks,
                recording=report.recording,
                shown=pages.shown,
            )
            pages.block(draw, height)
            pages.text(content.caption, CAPTION)
        else:
            maps.add_chosen(pages, content)
            maps.add_key(pages)
