"""The numerical methods. They take arrays and return arrays, with no files, threads or state."""
