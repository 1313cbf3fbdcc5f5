"""256 simulated channels at 2 kHz, for long enough that both workers have a whole tile with its context."""

from reviewer.simulation import Scenario
from tests.benchmarks import long_study

long_study.compile_kernels()
long_study.run(Scenario(hours=0.55, channels=256, rate_hz=2000))
