"""Periodic discharges and rhythmic delta, after the ACNS's critical care terminology (Hirsch et al. 2021)."""

from reviewer.methods.patterns.fields import Side
from reviewer.methods.patterns.periodic import CYCLES
from reviewer.methods.patterns.search import HIGH_PASS_HZ, MOST_CHANNELS, SHORTEST_S, Stretch, search
from reviewer.methods.patterns.trains import RATE_HZ

__all__ = ["CYCLES", "HIGH_PASS_HZ", "MOST_CHANNELS", "RATE_HZ", "SHORTEST_S", "Side", "Stretch", "search"]
