"""A search for seizures in scalp and intracranial EEG."""

from reviewer.methods.screening.derivations import Sites
from reviewer.methods.screening.results import Episode, IctalPattern, Screening
from reviewer.methods.screening.rules import RULES, Rules
from reviewer.methods.screening.search import SHORTEST_S, screen
from reviewer.methods.screening.spectra import HIGH_PASS_HZ, RATE_HZ

VERSION: int = 7
"""Raise this when the code gives other results. A change of ``Rules`` changes the cache's key by itself."""

__all__ = [
    "HIGH_PASS_HZ",
    "RATE_HZ",
    "RULES",
    "SHORTEST_S",
    "VERSION",
    "Episode",
    "IctalPattern",
    "Rules",
    "Screening",
    "Sites",
    "screen",
]
