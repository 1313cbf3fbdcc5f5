"""What the program finds in normal cortex, in sleep and under a dense cap: python -m tests.benchmarks.normal_brain DATA

Each figure is given for the design part and for the part that was set aside, as ``split`` divides them.
"""

import sys
from collections import Counter, defaultdict
from pathlib import Path

import mne
import numpy as np

import reviewer
from reviewer.analyses import patterns, seizures, spikes
from reviewer.analyses.patterns.listing import select_patterns
from reviewer.analyses.spikes import select_spikes
from reviewer.analyses.table import DEFAULTS
from reviewer.recording import ten_twenty
from reviewer.study import Study
from tests.benchmarks.split import PARTS, split
from tests.pattern_signals import NAMES, around

NIGHT = (("W", 420), ("N2", 300), ("N3", 600), ("W", 90), ("N2", 400), ("N3", 300), ("W", 600))
_PIECE_S = 1200


def from_samples(microvolts, names, rate_hz, kind):
    return reviewer.from_mne(
        mne.io.RawArray(microvolts * 1e-6, mne.create_info(list(names), rate_hz, kind), verbose="error")
    )


def findings(recording, *, exclude=(), besides=(spikes.KIND, patterns.KIND), values=None):
    """Count what a reader would be shown, with the time in which it was sought."""
    settings = DEFAULTS.changed(values or {})
    state = Study(recording, settings=settings, kinds=[seizures.KIND, *besides], exclude=exclude).analyse()
    events = seizures.list_seizures(state)
    counts = Counter(
        files=1,
        minutes=recording.duration_s / 60,
        likely=len(events.detections),
        possible=len(events.possible_detections),
    )
    if spikes.KIND in besides:
        selection = select_spikes(state)[0]
        counts.update(
            discharges=len(selection.counted),
            spikes=sum(row.epileptiform >= 0.5 for row in selection.rows()),
            channel_minutes=selection.catalogue.unshared_s.sum() / 60,
            with_a_leader=bool(len(selection.localising)),
        )
    if patterns.KIND in besides:
        listing = select_patterns(state)[0]
        counts.update(
            patterns=len(listing.patterns), searched_minutes=sum(s.duration_s for s in listing.searched) / 60
        )
    return counts


def total(recordings, **options):
    counts = Counter()
    for recording in recordings:
        counts.update(findings(recording, **options))
    return counts


def opened(paths):
    return map(reviewer.open_recording, paths)


def spliced_night(folder, patient, states=NIGHT):
    """Repeat one patient's minutes of waking and sleep into a study, or return None if one of them is missing."""
    paths = {state: folder / f"{patient}_{state}.edf" for state, _ in states}
    if not all(path.exists() for path in paths.values()):
        return None
    recordings = dict(zip(paths, opened(paths.values()), strict=True))
    each = [[channel.name for channel in one.channels] for one in recordings.values()]
    if not (names := [name for name in each[0] if all(name in own for own in each)]):
        return None
    pieces = []
    for state, seconds in states:
        page = recordings[state].read(0, 100, names)
        # The zeros between a minute's pieces are left out.
        living = page.data[
            :,
            np.ptp(
                np.lib.stride_tricks.sliding_window_view(
                    np.pad(page.data, ((0, 0), (2, 2)), "edge"), 5, axis=1
                ),
                axis=2,
            ).max(axis=0)
            > 0,
        ]
        pieces.append(living.take(np.arange(round(seconds * page.rate_hz)), axis=1, mode="wrap"))
    return from_samples(np.hstack(pieces), names, page.rate_hz, "seeg")


def night_pieces(data, *, whole_head):
    """The one night is one person, so every third piece of twenty minutes is set aside.

    Over a whole head, the night's signal has a frontal field. Each electrode also gets a share of another time of the
    same piece, so that the head is not one source.
    """
    night, parts = reviewer.open_recording(data / "sleep/mayo_night.edf"), defaultdict(list)
    for number, start_s in enumerate(range(0, int(night.duration_s) - 60, _PIECE_S)):
        page = night.read(start_s, start_s + _PIECE_S)
        samples, names = page.data, ["Fz"]
        if whole_head:
            own = [np.roll(page.data[0], round(7 * (1 + n) * page.rate_hz)) for n in range(len(NAMES))]
            samples, names = around(0, 0.5, 0.8)[:, None] * page.data + 0.1 * np.array(own), NAMES
        parts[PARTS[number % 3 == 2]].append(from_samples(samples, names, page.rate_hz, "eeg"))
    return parts


def rates_by_contact(paths):
    """Each normal contact's likely spikes a minute, over all its states."""
    sums = defaultdict(lambda: np.zeros(2))
    for path in paths:
        state = Study(reviewer.open_recording(path), kinds=[seizures.KIND, spikes.KIND]).analyse()
        selection = select_spikes(state)[0]
        minutes = selection.catalogue.unshared_s.sum(axis=0) / 60
        for name, rate, own in zip(
            state.inputs.names, np.nan_to_num(selection.rates()), minutes, strict=True
        ):
            sums[path.stem.partition("_")[0], name] += (rate * own, own)
    return np.array([count / minutes for count, minutes in sums.values() if minutes])


def say(title, counts):
    print(
        f"  {title}: " + ", ".join(f"{value:.4g} {name.replace('_', ' ')}" for name, value in counts.items()),
        flush=True,
    )


def main(data, parts):
    normal, dense = split(data.glob("normal/*.edf")), split(data.glob("cohort/dense/*.edf"))
    for part in parts:
        print(part)
        say("Normal contacts", total(opened(normal[part])))
        with_patterns = {"besides": [patterns.KIND], "values": {"patterns.intracranial": True}}
        say("The same, searched for patterns", total(opened(normal[part]), **with_patterns))
        rates = rates_by_contact(normal[part])
        print(f"  Of {len(rates)} contacts, {np.mean(rates <= 1):.1%} have at most 1 likely spike a minute")
        patients = dict.fromkeys(path.stem.partition("_")[0] for path in normal[part])
        say(
            "Spliced nights",
            total(filter(None, (spliced_night(data / "normal", p) for p in patients)), besides=()),
        )
        say("The night on Fz", total(night_pieces(data, whole_head=False)[part]))
        say("The night over a whole head", total(night_pieces(data, whole_head=True)[part]))
        if part == PARTS[0]:
            say("The nap", total(opened([data / "sleep/napview_sleep.edf"])))
        say("64 electrodes", total(opened(dense[part])))
        cap = [channel.name for channel in reviewer.open_recording(dense[part][0]).channels]
        others = [name for name in cap if ten_twenty.modern_name(name) not in NAMES]
        say("19 of them", total(opened(dense[part]), exclude=others))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or PARTS)
