"""One patient's many files as one recording."""
