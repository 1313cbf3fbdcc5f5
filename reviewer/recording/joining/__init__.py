"""Joining one patient's many files into one recording."""
