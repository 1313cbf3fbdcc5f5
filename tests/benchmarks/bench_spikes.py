"""Detection on a simulation of 100 channels at 1 kHz, then a made-up day of 200,000 discharges."""

import time

from reviewer import open_recording
from reviewer.analyses import spikes
from reviewer.analyses.spikes.verdicts import judge
from reviewer.review import Review, Verdict, Viewing, document
from reviewer.review.spikes import SpikeVerdicts
from reviewer.simulation import Scenario, write_edf
from reviewer.spans import Span
from tests.analyses.spikes.studies import brain_channels, catalogue_of, made_up_store, select, store_of
from tests.benchmarks import measure


def detection():
    warm_up, path = (measure.scratch_folder() / name for name in ("warm_up.edf", "study.edf"))
    write_edf(Scenario(hours=0.02, channels=4, rate_hz=1000), warm_up)
    truth = write_edf(Scenario(hours=1 / 3, channels=100, rate_hz=1000), path)
    for recording in map(open_recording, (warm_up, path)):
        channels = brain_channels(recording)
        started_s, busy_s = time.perf_counter(), time.process_time()
        store = store_of(recording, channels, workers=2)
        took_s, busy_s = time.perf_counter() - started_s, time.process_time() - busy_s
    print(f"  detection {truth.duration_s / took_s:.0f} times real time on two threads (target 1,000)")
    print(f"  that is {truth.duration_s / busy_s:.0f} seconds of signal for each second of one core")

    catalogue = catalogue_of(store)
    chosen = spikes.evenly(select(catalogue).counted)
    for name, action in {
        "waveforms": lambda: spikes.waveforms(recording, channels, catalogue, chosen),
        "peak potentials": lambda: spikes.peak_potentials(recording, channels, catalogue.time_s[chosen]),
        "PDC": lambda: spikes.pdc_outflows(recording, channels, catalogue.time_s[chosen]),
    }.items():
        print(f"  {name} of {len(chosen)} discharges {measure.median_ms(action, 1):.0f} ms")
    measure.report_peak_memory()


def review():
    store = made_up_store(200_000, 600_000, hours=24)
    print(f"  catalogue {measure.median_ms(lambda: catalogue_of(store), 3):.0f} ms")
    catalogue = catalogue_of(store)
    print(f"  of {len(catalogue):,} candidate discharges with {len(catalogue.spikes.times_s):,} spikes")
    verdicts = judge(
        judge(SpikeVerdicts(), catalogue, [1], Verdict.ACCEPTED), catalogue, [2], Verdict.REJECTED
    )
    seizures = [Span(3600.0 * hour, 90) for hour in range(24)]

    def selection():
        return select(catalogue, verdicts, seizures=seizures)

    first_s = measure.seconds(lambda: select(catalogue_of(store), verdicts))
    print(f"  catalogue and finding the verdicts' spikes in it {1000 * first_s:.0f} ms")
    now = selection()
    for name, action in {
        "slider: selection and groups": lambda: selection().groups,
        "slider: selection and overall rate": lambda: selection().overall_rate(),
        "slider: selection and rate table": lambda: selection().rate_table(),
        "a page's marks": lambda: now.between(40_000, 40_010),
        "find similar": lambda: now.similar(now.counted[0]),
        "judging a cluster": lambda: select(catalogue, judge(verdicts, catalogue, [3], Verdict.ACCEPTED)),
    }.items():
        print(f"  {name} {measure.median_ms(action, 5):.3g} ms")
    stored = document.Document(Review(spikes=verdicts), Viewing(), "a")
    print(f"  verdicts as JSON {1000 * measure.seconds(lambda: document.encode(stored)):.0f} ms", end="")
    print(f", {len(document.encode(stored)) / 1e6:.1f} MB")
    measure.report_peak_memory()


detection()
review()
