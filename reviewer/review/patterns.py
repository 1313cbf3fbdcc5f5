"""The patterns that go with a review: those detected outside its seizures, and those that the reader marked."""

from collections.abc import Sequence
from dataclasses import replace

from reviewer.analyses.patterns import TITLES
from reviewer.analyses.patterns.feature import INTRACRANIAL
from reviewer.analyses.patterns.listing import IMPLANTS_LEFT_OUT, OF_AN_IMPLANT, Listing, list_patterns
from reviewer.analysis.study import Analysis
from reviewer.errors import ReviewerError
from reviewer.recording import Kind
from reviewer.review.events import Event
from reviewer.review.interictal import not_interictal
from reviewer.review.review import Mark, Review, Verdict


def patterns_outside(analysis: Analysis, review: Review, events: Sequence[Event]) -> Listing:
    """So far, less the time in those of ``events`` that are not rejected, and in marked artefact."""
    if not analysis.suits("patterns"):
        return OF_AN_IMPLANT
    listing = list_patterns(analysis.inputs, analysis.store("patterns"), not_interictal(review, events))
    has_implants = any(channel.kind is Kind.INTRACRANIAL for channel in analysis.inputs.channels)
    if has_implants and not analysis.settings.of(INTRACRANIAL):
        return replace(listing, remarks=(*listing.remarks, IMPLANTS_LEFT_OUT))
    return listing


def select_patterns(analysis: Analysis, review: Review) -> tuple[Listing, list[str]]:
    """From a finished analysis, with warnings. Raises if nothing could be searched.

    Only accepted seizures are left out: a detector's unreviewed event is often the pattern itself.
    """
    accepted = [mark for mark in review.seizures if mark.verdict is Verdict.ACCEPTED]
    listing = patterns_outside(analysis, review, accepted)
    if listing.failure:
        raise ReviewerError(f"{analysis.recording.name}: {listing.failure}.")
    return listing, [
        *listing.notes(),
        *filter(None, [analysis.stimulation_note()]),
        *analysis.channels_left_out(),
    ]


def marked_patterns(review: Review) -> list[Mark]:
    return [mark for mark in review.marks if mark.type in TITLES and mark.verdict is not Verdict.REJECTED]
