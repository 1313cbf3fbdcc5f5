"""Every number that the combined detector decides by.

The record is part of the cache's key, so a changed number can never meet a stale result. Each rule has a test that
fails without it, in ``tests/analyses/seizures/test_rules.py``.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Pair = tuple[float, float]


@dataclass(frozen=True)
class Rules:
    """The detector's numbers. A score of 1 is likely. Unless it is a band, a pair is the two ends of a ``ramp``."""

    # The background that a rhythm must stand out from.
    history_s: int = 180
    opening_s: int = 480
    """These first minutes stand for the whole while they last, or a long seizure would hide its own onset."""
    background_quantile: float = 0.3
    """The quantile is low, so that it is still the background in a clip that is two thirds seizure."""
    unsure_start_s: int = 9
    """A seizure often begins by flattening the background, so what comes first may only seem to have risen."""

    # What counts as a rhythm.
    scalp_top_hz: float = 18.0
    """On the scalp, what is faster is nearly always muscle."""
    prominence_weight: float = 2.0
    """A rhythm's own jitter and harmonics fill its flanks, so it shows about half its rise as prominence."""
    unpeaked_share: float = 0.7
    """Inside the skull there is no muscle, and runs of spikes raise the whole spectrum, so any rise counts."""
    unpeaked_top_hz: float = 45.0
    """A broad rise above this is cortex at work, or muscle beside the skull."""
    alpha_from_hz: float = 7.5
    """A rhythm that was there all along is abnormal only below this."""

    # A rhythm that fills the start of a recording, and so is its own background.
    quietest_margin_db: float = 1.0
    """By so much the quietest stretch of a steady signal lies below its usual background."""
    other_side_share: float = 1.0
    """This much of a rhythm's excess over the same place on the other side of the head counts as a rise."""
    filling_scored_s: int = 120
    """A resting rhythm must not be scored by a seizure that it runs into minutes later."""
    filling_shares: Pair = (0.45, 0.65)

    # Following a rhythm through time, as a ridge.
    floor_db: float = 6.0
    """The background reaches this by chance."""
    step_cost_db: float = 2.0
    leap_cost_db: float = 6.0
    leap_from_hz: float = 20.0
    """Fast activity at an onset sweeps quickly, then gives way to a slower rhythm, so a ridge may leap from it."""
    lapse_db: float = 20.0
    """A ridge must gather this much, and ends when it has lost it, which takes some four seconds."""

    # A ridge's strength.
    scalp_threshold_db: float = 4.2
    intracranial_threshold_db: float = 7.0
    """These are the excesses over the floor that score 1, at a weight of 1."""
    most_db: float = 16.0
    """A greater excess counts no more, so that size cannot make up for brevity."""
    spans_s: tuple[int, int] = (10, 30)
    """The excess is averaged over the least electrographic seizure, and over a short clinical one."""
    earlier_s: tuple[int, int] = (25, 60)
    """What already stood out so long before is no onset: hyperventilation and sleep build up over minutes."""
    scalp_field_share: float = 0.2
    """The skull spreads even a small seizure over this share of the derivations."""
    intracranial_field_weight: float = 0.25
    """The field's part in a score is small, since a seizure can stay under one contact."""

    # A ridge's weight, by how steady or evolving it is.
    steady_hz: tuple[float, ...] = (2.5, 4.0, 7.0, 8.5, 15.0, 25.0)
    steady_weights: tuple[float, ...] = (0.45, 0.75, 0.75, 0.3, 0.3, 1.0)
    """Steady delta is often sleep, eyes or movement, and 8 to 15 Hz is alpha, mu or spindles."""
    beta_hz: Pair = (15.0, 38.0)
    beta_weight: float = 0.75
    """Inside the skull, a rhythm that keeps to this band may be motor cortex at rest."""
    broad_from_hz: float = 4.0
    """Inside the skull, a broad rise above the delta of sleep is none of the normal rhythms, and weighs 1."""
    bilateral_shares: Pair = (0.6, 0.9)
    bilateral_weight: float = 0.6
    """A steady rhythm that is as strong on one side as on the other is drowsiness, arousal or overbreathing."""
    piece_s: int = 5
    followed_s: int = 40
    """Evolution is sought between pieces within so long, since any rhythm wanders far if it is given minutes."""
    gamma_from_hz: float = 35.0
    """A leap may be from one normal rhythm to another, as from beta to alpha. In gamma there is none."""
    evolution_bands: Pair = (1.5, 5.5)
    """A sweep counts between these numbers of bands. The second is a change from 10 to 6.5 Hz, or from 4 to 2 Hz."""
    evolving_weight: float = 1.4
    displaced_db: Pair = (3.0, 7.0)
    displaced_field_share: float = 0.4
    """The later frequency must displace the earlier. In a bilateral rhythm, this share of the test is its field's."""

    # Describing a rhythm.
    fast_hz: float = 13.0
    leading_s: int = 6
    fundamental_share: float = 0.4
    """The background is higher at a fundamental, which so needs only this share of its harmonic's evidence."""
    slowest_fundamental_hz: float = 2.5
    """A slower peak beneath a rhythm is more often the eyes."""
    same_frequency: float = 1.2

    # Widespread spike-wave on the scalp.
    wave_hz: Pair = (2.3, 4.6)
    spike_hz: Pair = (12.0, 22.0)
    """Bursts are sought in these bands of the spectra."""
    wave_band_hz: Pair = (1.8, 5.5)
    sharp_band_hz: Pair = (10.0, 25.0)
    """Bursts are examined in these wider bands of the traces."""
    wave_db: float = 8.0
    spike_db: float = 7.0
    locking: float = 0.18
    """Fast activity that ignores the wave's phase has about 0.1."""
    burst_s: Pair = (1.8, 3.0)
    burst_edge_share: float = 0.4
    plain_burst: float = 1.5
    """From this score spike-wave is an event in itself. A weaker burst may be a phase of a focal seizure."""

    # Sustained discharges, which need no background.
    spike_band_hz: Pair = (17.0, 42.0)
    """The band lies above alpha and below both mains."""
    unbroken: Pair = (0.5, 0.35)
    """This is the unsteadiness of spikes that leave some seconds empty, and of discharges that leave none."""
    ictal_hz: float = 2.5
    fast_repetition: float = 0.33
    spiky_on_scalp: Pair = (0.45, 0.75)
    spiky_on_contact: Pair = (0.5, 0.74)
    """Spiky discharges that repeat this well, faster than the ACNS's limit, score 1."""
    pulsing_hz: Pair = (1.1, 6.6)
    band_weights: tuple[float, ...] = (8.0, 12.0, 10.0, 27.0, -5.0)
    slope_weights: tuple[float, ...] = (0.0, 6.0, 10.0, 15.0, -2.0)
    """These weigh the first fields of each envelope's ``Waveform``, and are rounded from a logistic regression."""
    most_spikiness: float = 1.25
    """Greater spikiness counts for no more, so that a few huge spikes cannot make up for a lack of repetition."""
    normal_and_ictal: Pair = (28.0, 30.6)
    steady_discharges: Pair = (0.4, 0.24)
    """Frequent interictal spikes can have a seizure's shape, but are less steady in size and timing."""
    least_pulsing: Pair = (0.3, 0.45)
    """The harmonics of a very steady mu rhythm beat with each other, which is repetition without discharges."""
    heartbeat: Pair = (0.18, 0.1)
    heartbeat_s: int = 21
    """A pulse keeps its interval for this long, however faint it is. No slow seizure is so regular."""
    habitual_s: Pair = (60.0, 180.0)
    habitual_rise_db: Pair = (3.0, 9.0)
    habitual_score: float = 0.6
    """Shape alone scores no more where it goes on for minutes at a contact's usual size."""

    # One event from many episodes.
    gap_s: float = 10.0
    """A seizure's rhythm may break up, or be hidden by muscle, for this long."""
    simultaneous_s: float = 1.0
    peer_share: float = 0.4
    spike_wave_peer_share: float = 0.75
    """What has less of an event's score must not move its onset. Absences come amid hyperventilation's slowing."""
    plain_score: float = 2.5
    """However strong an event is, a neighbour that is a seizure in itself is its peer."""
    resting_hz: Pair = (8.0, 14.0)
    resting_share: float = 0.75
    """A weaker rhythm in this band that runs into a seizure gets its score from it, and is not its onset."""
    fringe_s: float = 60.0
    """So much weak activity beside a firm event is its build-up or its aftermath."""

    # The exact onset, and whether it is generalised.
    onset_before_s: int = 12
    onset_searched_s: float = 5.0
    onset_after_s: int = 3
    """An onset is sought in the last few seconds before the rough one. Those before them are its background."""
    onset_background_s: float = 2.0
    involved_db: float = 9.0
    most_involved_share: float = 0.7
    least_involved_share: float = 0.3
    """Where fewer traces rise, spike-wave grew out of slowing, and only its field can tell how it spread."""
    step_s: float = 0.75
    """A trace's step at the onset is measured over this long on either side."""
    early_share: float = 0.2
    at_once_s: float = 0.5
    symmetry: float = 2.0
    """One side may be up to twice the other, which the ACNS still calls a mild asymmetry."""

    # Following a long event, which within minutes has become its own background.
    patterned_db: Pair = (3.0, 5.0)
    patterned_spikiness: Pair = (0.44, 0.6)
    """Normal EEG has the first of each by chance, and does not keep up the second."""
    followed_from_s: float = 45.0
    """A shorter event is not followed, since it ended because its rhythm did."""
    prolonged_s: float = 120.0
    """Up to here the background has not caught up, and the screening's own end is the more exact."""
    least_rise_db: float = 4.0
    most_fall_db: float = 8.0
    least_patterned: float = 0.5
    patterned_share: float = 0.7
    """The muscle and slowing after a seizure can be as large as it was, but are less regular."""
    lapse_s: float = 30.0
    new_event_ratio: float = 2.5
    state_s: float = 240.0
    state_score: float = 2.0
    """Inside the skull, a rhythm that lasts longer and scores less is waking or sleep, and its score is divided."""

    # What is listed, and what cannot be ruled out.
    possible_share: float = 0.5
    """This share of the threshold is what 25 more points of sensitivity would list."""
    psi_sd: float = 15.0
    """PSI scores 1 from about where the paper's patients had no more false detections (its Table III)."""
    ample_s: float = 120.0
    """A shorter stretch may lie wholly within one seizure of usual length."""
    abnormal_below_hz: Pair = (7.0, 4.0)
    """A lasting rhythm is abnormal below the first on the scalp. Inside the skull, theta is normal too."""
    abnormal_channel_share: float = 0.15
    abnormal_time_share: float = 0.8


RULES = Rules()


def ramp(values: NDArray[np.float32] | np.float32, ends: Pair, *, most: float = 1) -> NDArray[np.float32]:
    """Map the first of ``ends`` to 0 and the second to 1, and keep the result between 0 and ``most``."""
    return np.asarray(np.clip((values - ends[0]) / (ends[1] - ends[0]), 0, most), np.float32)
