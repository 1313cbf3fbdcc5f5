"""Derivations and montages, and the one way from a file to the samples that are analysed."""
