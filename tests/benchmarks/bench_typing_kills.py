"""The real window, killed 50 times during typing and verdicts. Losing more than a second ends it with an error."""

from statistics import median

from tests.benchmarks.measure import scratch_folder
from tests.faults.typing_kills import losses_s

if __name__ == "__main__":  # The children import this module too.
    losses = losses_s(scratch_folder(), 50, seed=0)
    print(
        f"  50 kills lost no verdict, and of the typing a median {median(losses):.2f} s, at most {max(losses):.2f} s"
    )
    assert max(losses) <= 1
