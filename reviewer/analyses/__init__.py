"""The kinds of finding, each in a folder of its own."""
