"""The sections on seizures, spikes and the contacts' ranking."""

import math
from functools import partial

from reviewer import wording
from reviewer.analysis.lookup import ONSET_MAPS
from reviewer.analysis.ranking import TITLES
from reviewer.report import Report
from reviewer.report.job import clock
from reviewer.report.onset import SeizureFigures
from reviewer.report.seizures import Standing
from reviewer.report.spike_summary import Cluster
from reviewer.ui.report import traces
from reviewer.ui.report.maps import Maps
from reviewer.ui.report.pages import BOTTOM, Pages
from reviewer.ui.report.tables import Cell, table
from reviewer.ui.report.text_layout import CAPTION, SMALL, SMALL_STRONG, STRONG

_MOST_RANKED, _LONGEST_NOTE, _COURSE_HEIGHT = 15, 200, 175
_CLUSTER_HEIGHT, _WAVEFORM_WIDTH = 72, 320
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
            clock(report.recording, one.event.onset_s),
            one.length,
            one.type,
            (one.status_words, SMALL_STRONG if one.status is Standing.ACCEPTED else SMALL),
            one.leading,
            one.note if len(one.note) <= _LONGEST_NOTE else "See below the table.",
        ]
        for one in report.listed
    ]
    columns = {
        "No.": 30,
        "Onset": 88,
        "Length": 56,
        "Type": 118,
        "Standing": 92,
        "Leading channels": 140,
        "Note": 156,
    }
    table(pages, columns, rows)
    present = {one.status for one in report.listed}
    pages.text(" ".join(words for status, words in _MEANINGS.items() if status in present), CAPTION)
    pages.warning(report.figures_note)
    for one in report.listed:
        if len(one.note) > _LONGEST_NOTE:
            pages.text(f"Note on no. {one.number}: {one.note}", SMALL)


def add_patterns(pages: Pages, report: Report) -> None:
    pages.heading("Automatic analysis: periodic discharges and rhythmic delta", keep=60)
    for line in report.patterns:
        pages.text(line)


def add_seizure(pages: Pages, report: Report, maps: Maps, seizure: SeizureFigures) -> None:
    listed, excerpt = seizure.listed, seizure.excerpt
    title = f"Seizure {listed.number}, {clock(report.recording, listed.event.onset_s)}"
    pages.turn()
    pages.heading(f"{title}: traces at the onset")
    pages.text(f"{listed.type}; length: {listed.length.lower()}. {listed.provenance}", SMALL)
    if not seizure.maps:
        pages.text("It is not classed as focal, so it has no onset map.", SMALL)
    pages.text(listed.note and f"Note: {listed.note}", SMALL)
    if isinstance(excerpt, str):
        pages.warning(f"The traces cannot be drawn. {excerpt}")
    else:
        pages.need(700)
        below = 5 * CAPTION.leading + (_COURSE_HEIGHT + 24 if seizure.course else 4)
        event = listed.event
        marks = [("Marked onset", event.onset_s), *[("End", event.end_s)] * bool(event.duration_s)]
        draw = partial(traces.draw_excerpt, marks=marks, recording=report.recording, shown=pages.shown)
        pages.block(partial(draw, excerpt=excerpt), traces.height_of(excerpt, BOTTOM - pages.y - below))
        pages.skip(4)
        pages.text(excerpt.caption, CAPTION)
        if isinstance(seizure.course, str):
            pages.warning(f"The whole seizure cannot be drawn. {seizure.course}")
        elif seizure.course:
            pages.need(_COURSE_HEIGHT + 19)
            pages.text(seizure.course.caption, SMALL_STRONG)
            pages.block(partial(draw, excerpt=seizure.course), _COURSE_HEIGHT)
    if not seizure.maps:
        return
    drawn = any(not isinstance(scores, str) for scores in seizure.maps.values())
    pages.heading(f"{title}: onset maps", keep=900 if drawn else 200)
    if drawn:
        maps.add_key(pages)
    for method, scores in seizure.maps.items():
        shown = ONSET_MAPS[method]
        maps.add(pages, shown.heading, shown.unit, scores, shown.least_top)


def add_spikes(pages: Pages, report: Report, maps: Maps) -> None:
    spike_summary = report.spike_summary
    pages.heading("Automatic analysis: interictal spikes", keep=150)
    if isinstance(spike_summary, str):
        pages.warning(f"Spikes were not analysed. {spike_summary}")
        return
    pages.text(" ".join([spike_summary.tally, *spike_summary.notes]))
    if not spike_summary.clusters:
        return
    pages.text(
        "The mean (bold) of up to 36 discharges (faint), each on its leading contact, negative up.", CAPTION
    )
    for cluster in spike_summary.clusters:
        _add_cluster(pages, cluster)
    pages.skip(4)
    if spike_summary.rates:
        maps.add(pages, "Spike rate", "Spikes a minute", spike_summary.rates)
        maps.add_key(pages)


def _add_cluster(pages: Pages, cluster: Cluster) -> None:
    pages.need(_CLUSTER_HEIGHT)
    left = _WAVEFORM_WIDTH + 10
    if not isinstance(cluster.waveforms, str):
        draw = partial(traces.draw_waveforms, waveforms=cluster.waveforms)
        pages.put(draw, _CLUSTER_HEIGHT, 0, _WAVEFORM_WIDTH)
    with pages.beside(_CLUSTER_HEIGHT):
        pages.skip(8)
        pages.text(f"Cluster {cluster.title}: {wording.count(cluster.count, 'discharge')}", STRONG, left=left)
        pages.text(f"{cluster.verdict}. {cluster.where}".strip(), SMALL, left=left)
        if isinstance(cluster.waveforms, str):
            pages.warning(cluster.waveforms, CAPTION, left=left)
    pages.rule()


def add_ranking(pages: Pages, report: Report) -> None:
    ranking, marked = report.ranking, report.review.implant.onset_contacts
    pages.heading("Contact ranking", keep=440 if ranking.scores else 80)
    pages.text(f"The clinician’s onset contacts: {', '.join(marked) or 'none marked'}.", STRONG)
    pages.text(report.leaders, STRONG)
    if ranking.scores:
        pages.text(ranking.agreement())
        methods = sorted(ranking.scores, key=lambda method: method not in ranking.voters)
        ranks, leads = ({m: measure(m) for m in methods} for measure in (ranking.ranks, ranking.leads))
        votes, rows = ranking.votes(), []
        for place, n in enumerate(ranking.order()):
            if place < _MOST_RANKED or votes[n] or ranking.channels[n] in marked:
                row: list[Cell] = [
                    (ranking.channels[n], SMALL_STRONG),
                    "Yes" * (ranking.channels[n] in marked),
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
