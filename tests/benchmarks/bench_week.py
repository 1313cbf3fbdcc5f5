"""A simulated week of 4 channels at 256 Hz, beside a tenth of it."""

from tests.benchmarks import long_study

long_study.compare_with_a_tenth(168, channels=4, rate_hz=256)
