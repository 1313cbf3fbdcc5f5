"""The sections on seizures, the contacts' ranking, other kinds of finding, and the figures that the reader added."""

import math
from functools import partial
from itertools import zip_longest

from reviewer import wording
from reviewer.analyses.kind import MapRow, Section, WaveformRow
from reviewer.analyses.maps import MapValues
from reviewer.analyses.onset.ranking import ONSET_MAPS, TITLES
from reviewer.analyses.seizures.focality import classified
from reviewer.analyses.table import TYPES
from reviewer.report import Report
from reviewer.report.excerpt import Excerpt
from reviewer.report.seizure_pages import SeizureFigures
from reviewer.report.seizures import Standing
from reviewer.review import Verdict
from reviewer.ui.report import traces
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.pages import BOTTOM, Pages
from reviewer.ui.report.tables import Cell, table
from reviewer.ui.report.text_layout import BODY, CAPTION, SMALL, SMALL_STRONG, STRONG

_MOST_RANKED, _LONGEST_NOTE, _COURSE_HEIGHT = 15, 200, 175
_WAVEFORM_HEIGHT, _WAVEFORM_WIDTH = 72, 320
_MEANINGS = {
    Standing.UNSURE: "Unsure: a person doubted it, or only edited it.",
    Standing.IMPORTED: "Imported: from another file, and not confirmed here.",
    Standing.UNREVIEWED: "Detector’s alone: reviewed by nobody.",
}


def add_seizure_table(pages: Pages, report: Report) -> None:
    if not report.listed:
        pages.text("No event is listed. That says nothing of what was neither analysed nor read.")
        return
    rows: list[list[Cell]] = [
        [
            str(one.number),
            report.state.clock(one.event.onset_s),
            one.length,
            one.type,
            (one.status_words, SMALL_STRONG if one.status is Standing.ACCEPTED else SMALL),
            one.leading,
            one.event.note if len(one.event.note) <= _LONGEST_NOTE else "See below the table.",
        ]
        for one in report.listed
    ]
    columns = {
        "No.": 30,
        "Onset": 88,
        "Length": 56,
        "Type": 118,
        "Status": 92,
        "Leading channels": 140,
        "Note": 156,
    }
    table(pages, columns, rows)
    present = {one.status for one in report.listed}
    pages.text(" ".join(words for status, words in _MEANINGS.items() if status in present), CAPTION)
    pages.warning(report.figures_note)
    for one in report.listed:
        if len(one.event.note) > _LONGEST_NOTE:
            pages.text(f"Note on no. {one.number}: {one.event.note}", SMALL)


def add_seizure(pages: Pages, report: Report, maps: Maps, seizure: SeizureFigures) -> None:
    listed, excerpt, course = seizure.listed, seizure.excerpt.value, seizure.course.value
    title = f"Seizure {listed.number}, {report.state.clock(listed.event.onset_s)}"
    pages.turn()
    pages.heading(f"{title}: traces at the onset")
    pages.text(f"{listed.type}; length: {listed.length.lower()}. {listed.provenance}", SMALL)
    if not seizure.maps:
        pages.text("It is not classed as focal, so it has no onset map.", SMALL)
    pages.text(listed.event.note and f"Note: {listed.event.note}", SMALL)
    if excerpt is None:
        pages.warning(f"The traces cannot be drawn. {seizure.excerpt.words}")
    else:
        pages.need(700)
        below = 5 * CAPTION.leading + (_COURSE_HEIGHT + 24 if course or seizure.course.words else 4)
        event = listed.event
        marks = [("Marked onset", event.onset_s)]
        if event.duration_s:
            marks.append(("End", event.end_s))
        draw = partial(traces.draw_excerpt, marks=marks, recording=report.state.recording, shown=pages.shown)
        pages.block(partial(draw, excerpt=excerpt), traces.height_of(excerpt, BOTTOM - pages.y - below))
        pages.skip(4)
        pages.text(excerpt.caption, CAPTION)
        if seizure.course.words:
            pages.warning(f"The whole seizure cannot be drawn. {seizure.course.words}")
        elif course:
            pages.need(_COURSE_HEIGHT + 19)
            pages.text(course.caption, SMALL_STRONG)
            pages.block(partial(draw, excerpt=course), _COURSE_HEIGHT)
    if not seizure.maps:
        return
    drawn = any(scores.value for scores in seizure.maps.values())
    pages.heading(f"{title}: onset maps", keep=900 if drawn else 200)
    if drawn:
        maps.add_key(pages)
    for method, scores in seizure.maps.items():
        entry = ONSET_MAPS[method]
        if scores.value:
            shown = MapValues.of(report.state.inputs, scores.value, entry.unit, "", entry.least_top)
            maps.add(pages, entry.heading, shown)
        else:
            pages.need(50)
            pages.text(entry.heading, STRONG)
            pages.warning(f"There is no map. {scores.words}")


def add_section(pages: Pages, maps: Maps, section: Section) -> None:
    """Lay out the part of the report that a kind of finding has declared."""
    pages.heading(f"Automatic analysis: {section.heading}", keep=150 if section.has_figures else 60)
    for block, following in zip_longest(section.blocks, section.blocks[1:]):
        if isinstance(block, WaveformRow):
            _add_waveforms(pages, block)
            pages.skip(0 if isinstance(following, WaveformRow) else 4)
        elif isinstance(block, MapRow):
            maps.add(pages, block.title, block.values)
            maps.add_key(pages)
        elif block.is_warning:
            pages.warning(block.text)
        else:
            pages.text(block.text, CAPTION if block.is_caption else BODY)


def _add_waveforms(pages: Pages, row: WaveformRow) -> None:
    pages.need(_WAVEFORM_HEIGHT)
    left = _WAVEFORM_WIDTH + 10
    if waveforms := row.waveforms.value:
        draw = partial(traces.draw_waveforms, times_s=waveforms[0], examples=waveforms[1])
        pages.put(draw, _WAVEFORM_HEIGHT, 0, _WAVEFORM_WIDTH)
    with pages.beside(_WAVEFORM_HEIGHT):
        pages.skip(8)
        pages.text(row.title, STRONG, left=left)
        pages.text(row.words, SMALL, left=left)
        pages.warning(row.waveforms.words, CAPTION, left=left)
    pages.rule()


def add_ranking(pages: Pages, report: Report) -> None:
    ranking, marked = report.leaders.ranking, report.state.review.implant.onset_contacts
    pages.heading("Contact ranking", keep=440 if ranking.scores else 80)
    pages.text(f"The clinician’s onset contacts: {', '.join(marked) or 'none marked'}.", STRONG)
    pages.text(report.leaders.words, STRONG)
    if ranking.scores:
        pages.text(ranking.agreement())
        methods = sorted(ranking.scores, key=lambda method: method not in ranking.voters)
        ranks, leads = ({m: measure(m) for m in methods} for measure in (ranking.ranks, ranking.leads))
        votes, rows = ranking.votes(), []
        for place, n in enumerate(ranking.order()):
            if place < _MOST_RANKED or votes[n] or ranking.channels[n] in marked:
                row: list[Cell] = [
                    (ranking.channels[n], SMALL_STRONG),
                    "Yes" if ranking.channels[n] in marked else "",
                ]
                row.append(f"{votes[n]} of {len(ranking.voters)}" if ranking.voters else "–")
                for method in methods:
                    rank = "–" if math.isnan(ranks[method][n]) else f"{ranks[method][n]:.0f}"
                    row.append((rank, SMALL_STRONG if leads[method][n] else SMALL))
                rows.append(row)
        columns = {"Contact": 1.0, "Clinician’s onset": 1.3, "Methods agreeing": 1.4}
        table(
            pages, columns | {f"{TITLES[m]} rank": 0.9 if m in ranking.voters else 1.2 for m in methods}, rows
        )
        pages.text(
            f"{len(rows)} of {wording.count(len(ranking.channels), 'analysed contact')}. Rank 1 is the strongest; "
            "bold is among a method’s first five, which is what counts as agreeing. Amplitude and PDC have no vote. "
            "The ranking is computed, and is not a person’s finding.",
            CAPTION,
        )
    for note in report.ranking_notes:
        pages.text(note, SMALL)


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
