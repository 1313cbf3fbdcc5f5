"""Montages, for display: applying one, the standard ones, and the user's own."""
