"""Periodic discharges and rhythmic delta over a whole study. They are not seizures."""

from reviewer.analyses.patterns.pattern import TITLES, Pattern

__all__ = ["TITLES", "Pattern"]
