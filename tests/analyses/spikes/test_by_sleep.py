from dataclasses import replace

import pytest

from reviewer import open_recording
from reviewer.analyses import spikes
from reviewer.analyses.kind import with_needs
from reviewer.analyses.spikes.by_sleep import awake_and_asleep, rates_in_words
from reviewer.analyses.spikes.verdicts import judge
from reviewer.review import Review, Verdict
from reviewer.review.sleep import Bout, with_stage
from reviewer.spans import Span
from reviewer.study import Study
from tests.analyses.spikes.studies import catalogue_of, made_up_store, select


def test_rates_count_only_scored_time_outside_seizures():
    """There is a discharge every 3 s, and the stages' edges cut through the cells of 30 s."""
    selection = select(catalogue_of(made_up_store(1200, 0, hours=1, channels=8)), seizures=[Span(1200, 300)])
    bouts = [Bout(15, 600, "sleep_wake"), Bout(900, 900, "sleep_n2"), Bout(3000, 45, "sleep_rem")]
    awake, asleep = awake_and_asleep(selection, bouts)
    assert (awake.count, awake.searched_s, asleep.count, asleep.searched_s) == (200, 600, 215, 645)
    assert awake.per_min == asleep.per_min == pytest.approx(20)
    assert "awake 20 (200 in 10 min), asleep not scored" in rates_in_words(selection, bouts[:1])
    assert "asleep too brief to tell" in rates_in_words(selection, [Bout(0, 9, "sleep_n1")])
    assert not rates_in_words(selection, [])


def test_the_report_gives_the_rates_of_the_accepted_cluster(three_shapes):
    path, times_s, shapes = three_shapes
    review = with_stage(with_stage(Review(), Span(0, 301), "sleep_n2"), Span(0, 121), "sleep_wake")
    study = Study(open_recording(path), review, kinds=with_needs([spikes.KIND]))
    study.analyse()
    assert spikes.report.section(study.state).blocks[1].text.startswith("Unreviewed discharges a minute")
    selection = spikes.list_spikes(study.state).require()
    (group,) = (group for group in selection.groups if group.contacts == ("G1",))
    verdicts = judge(review.spikes, selection.catalogue, [group.number], Verdict.ACCEPTED)
    study.edit("Accepting", replace(review, spikes=verdicts))
    awake, asleep = (((times_s > a) & (times_s < b) & (shapes == 0)).sum() for a, b in ((0, 121), (121, 301)))
    section = spikes.report.section(study.state)
    assert section.accepted[-1].startswith("Accepted discharges a minute: awake")
    assert f"({awake} in 121 s), asleep {asleep / 3:.0f} ({asleep} in 3 min)" in section.accepted[-1]
    assert "By stage: N2 at" in section.blocks[1].text
