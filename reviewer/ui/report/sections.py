"""The sections on seizures, the contacts' ranking, other kinds of finding, and the figures that the reader added."""

from dataclasses import replace
from functools import partial
from itertools import zip_longest

from reviewer import wording
from reviewer.analyses.kind import MapRow, Section, WaveformRow
from reviewer.analyses.maps import MapValues
from reviewer.analyses.onset.ranking import ONSET_MAPS
from reviewer.analyses.seizures.focality import classified, may_be_focal
from reviewer.analyses.table import TYPES
from reviewer.answers import Answer, Ready
from reviewer.recording import Annotation
from reviewer.report import Report
from reviewer.report.contact_columns import REGION, ContactColumn, contact_columns
from reviewer.report.excerpt import Excerpt
from reviewer.report.seizure_pages import SeizureFigures
from reviewer.report.seizures import Standing
from reviewer.review import Verdict
from reviewer.review.onset_reading import Zone
from reviewer.ui.report import traces
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.pages import BOTTOM, WIDTH, Pages
from reviewer.ui.report.tables import Cell, table
from reviewer.ui.report.text_layout import BODY, CAPTION, SMALL, SMALL_STRONG, STRONG
from reviewer.ui.theme import LIGHT

_MOST_RANKED, _LONGEST_NOTE, _COURSE_HEIGHT = 10, 200, 175
_WAVEFORM_HEIGHT, _WAVEFORM_WIDTH = 72, 320
_MOST_NOTE_LINES = 8
"""More lines of notes than these run on to the next page, so that they do not squeeze the traces."""
_CELL_MARGINS, _MOST_WIDENING = 9, 90
_DOUBTED = replace(SMALL, colour=LIGHT.faint)
_MEANINGS = {
    Standing.UNSURE: "Unsure: a person doubted it, or only edited it.",
    Standing.IMPORTED: "Imported: from another file, and not confirmed here.",
    Standing.UNREVIEWED: "Not reviewed: found by the detector, and checked by nobody.",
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
        "Onset": 96,
        "Length": 54,
        "Type": 122,
        "Status": 84,
        "Leading channels": 124,
        "Note": 170,
    }
    table(pages, columns, rows)
    present = {one.status for one in report.listed if one.status_words.startswith(one.status)}
    pages.text(" ".join(words for status, words in _MEANINGS.items() if status in present), CAPTION)
    pages.warning(report.figures_note)
    for one in report.listed:
        if len(one.event.note) > _LONGEST_NOTE:
            pages.text(f"Note on no. {one.number}: {one.event.note}", SMALL)
    if read := [one for one in report.listed if not one.event.reading.is_empty]:
        pages.need(90)
        pages.text("How each seizure starts, in the reader’s judgement", STRONG)
        widths = dict(zip(["No.", *read[0].reading], (30, 110, 150, 150, 130, 110), strict=True))
        table(pages, widths, [[str(one.number), *one.reading.values()] for one in read])


def add_seizure(pages: Pages, report: Report, maps: Maps, seizure: SeizureFigures) -> None:
    listed, excerpt, course = seizure.listed, seizure.excerpt.value, seizure.course.value
    title = f"Seizure {listed.number}, {report.state.clock(listed.event.onset_s)}"
    pages.turn()
    pages.heading(f"{title}: traces at the onset")
    pages.text(f"{listed.type}; length: {listed.length.lower()}. {listed.provenance}", SMALL)
    pages.text(" ".join(f"{part}: {text}." for part, text in listed.reading.items() if text), SMALL_STRONG)
    if not may_be_focal(listed.event):
        pages.text("It is not classed as focal, so it has no onset map.", SMALL)
    elif not seizure.maps:
        pages.text("It has no onset map, since on the scalp those can put the wrong side first.", SMALL)
    pages.text(listed.event.note and f"Note: {listed.event.note}", SMALL)
    notes = "   ".join(
        _note_words(report, listed.event.onset_s, n, one) for n, one in enumerate(seizure.notes, 1)
    )
    note_lines = min(len(SMALL.wrap(notes, WIDTH)) + 1, _MOST_NOTE_LINES) if notes else 0
    if excerpt is None:
        pages.warning(f"The traces cannot be drawn. {seizure.excerpt.words}")
    else:
        pages.need(700)
        below = 5 * CAPTION.leading + (_COURSE_HEIGHT + 24 if course or seizure.course.words else 4)
        below += note_lines * SMALL.leading
        event = listed.event
        marks = [("Marked onset", event.onset_s)]
        if event.duration_s:
            marks.append(("End", event.end_s))
        if event.reading.clinical_onset_s is not None:
            marks.append(("Clinical onset", event.reading.clinical_onset_s))
        marks.sort(key=lambda mark: mark[1])
        draw = partial(
            traces.draw_excerpt,
            marks=marks,
            recording=report.state.recording,
            shown=pages.shown,
            notes=[note.onset_s for note in seizure.notes],
        )
        pages.block(partial(draw, excerpt=excerpt), traces.height_of(excerpt, BOTTOM - pages.y - below))
        pages.skip(4)
        pages.text(excerpt.caption, CAPTION)
        if seizure.course.words:
            pages.warning(f"The whole seizure cannot be drawn. {seizure.course.words}")
        elif course:
            pages.need(_COURSE_HEIGHT + 19)
            pages.text(course.caption, SMALL_STRONG)
            pages.block(partial(draw, excerpt=course), _COURSE_HEIGHT)
    if notes:
        pages.need(2 * SMALL.leading + 4)
        pages.text("Notes at the time, with the seconds from the onset", SMALL_STRONG)
        pages.text(notes, SMALL)
    if not seizure.maps:
        return
    drawn = any(scores.value for scores in seizure.maps.values())
    pages.heading(f"{title}: onset maps", keep=900 if drawn else 200)
    shown: dict[str, Answer[MapValues]] = {}
    for method, scores in seizure.maps.items():
        entry = ONSET_MAPS[method]
        shown[entry.heading] = (
            Ready(MapValues.of(report.state.inputs, scores.value, entry.unit, "", entry.least_top))
            if isinstance(scores, Ready)
            else scores
        )
    maps.add_cards(pages, shown, listed.event.reading)


def _note_words(report: Report, onset_s: float, number: int, note: Annotation) -> str:
    return f"[{number}] {report.state.clock(note.onset_s)} ({round(note.onset_s - onset_s):+d} s) {note.text}"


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


def add_ranking(pages: Pages, report: Report, maps: Maps) -> None:
    """Add the leaders, and the table of the contacts that the methods put first or that the reader marked."""
    contacts = report.contacts
    names, leads, *others = contact_columns(contacts)
    columns = [replace(names, strong=leads.strong), *(one for one in others if any(one.texts))]
    pages.heading("Contact ranking", keep=440 if contacts.doubts else 80)
    marked = [names.texts[n] for n in names.order() if contacts.rows[n]["reader_zone"] == Zone.ONSET]
    pages.text(f"The clinician’s onset contacts: {', '.join(marked) or 'none marked'}.", STRONG)
    pages.text(contacts.words, STRONG)
    pages.text(contacts.agreement)
    for sentence in report.group_leaders:
        pages.text(sentence)
    maps.add_leaders(pages)
    notes = report.ranking_notes
    if contacts.doubts:
        shown = [
            n
            for n, row in enumerate(contacts.rows)
            if n < _MOST_RANKED or row["reader_zone"] or any(n in column.strong for column in columns)
        ]
        widths = {}
        for column in columns:
            heading = (
                f"{column.heading}, {column.doubt.lower()}"
                if column.doubt
                else f"{column.heading} {column.unit}"
            )
            words = " ".join([heading, *(column.texts[n] for n in shown)]).split()
            widths[heading] = max(map(SMALL_STRONG.width, words)) + _CELL_MARGINS
        for heading in widths:  # The one column of sentences gets the room that is left.
            if heading.strip() == REGION:
                widths[heading] += min(max(WIDTH - sum(widths.values()), 0), _MOST_WIDENING)
        table(pages, widths, [[_contact_cell(column, n) for column in columns] for n in shown])
        grey = " A grey column is of a method in doubt." if any(contacts.doubts.values()) else ""
        key = (
            f"{len(shown)} of {wording.count(len(contacts.rows), 'contact')}. Leaders have bold names. Rank 1 is the "
            f"strongest; bold is among a method’s first five, which is what counts as agreeing.{grey} "
            "Amplitude and PDC have no vote. The ranking is computed, and is not a person’s finding."
        )
        notes = [key, *notes, *contacts.notes]
    text = " ".join(dict.fromkeys(notes))
    pages.need(len(CAPTION.wrap(text, WIDTH)) * CAPTION.leading)
    pages.text(text, CAPTION)


def _contact_cell(column: ContactColumn, row: int) -> Cell:
    text = column.texts[row].replace("  ", "\n")  # A score goes under its rank, since the page is narrow.
    return text, _DOUBTED if column.doubt else SMALL_STRONG if row in column.strong else SMALL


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
