"""100 simulated minutes of 100 channels at 400 Hz, beside 10. The shorter has one tile, and the longer many."""

from tests.benchmarks import long_study

long_study.compare_with_a_tenth(100 / 60, channels=100, rate_hz=400)
