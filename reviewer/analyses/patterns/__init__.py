"""Periodic discharges and rhythmic delta over a whole study. They are not seizures."""

from reviewer.analyses import seizures
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.patterns import report
from reviewer.analyses.patterns.feature import ANALYSIS
from reviewer.analyses.patterns.listing import list_patterns, marked_patterns, select_patterns
from reviewer.analyses.patterns.pattern import SIDELESS_TITLES, TITLES, Pattern

__all__ = ["KIND", "TITLES", "Pattern", "list_patterns", "marked_patterns", "select_patterns"]

KIND = FindingKind(
    title="Patterns",
    needs=(seizures.KIND,),
    analyses=(ANALYSIS,),
    types={**TITLES, **SIDELESS_TITLES, "slowing": "Slowing", "burst_suppression": "Burst-suppression"},
    section=report.section,
)
