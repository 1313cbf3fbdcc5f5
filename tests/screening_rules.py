"""The combined detector with other rules than its own, and how to switch each rule off."""

from dataclasses import replace

from reviewer import engine
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures import combined
from reviewer.analyses.table import DEFAULTS
from reviewer.engine.compute import compute_block
from reviewer.methods.screening import RULES

NEVER = 1e6
ALWAYS = (-2 * NEVER, -NEVER)
OFF = {
    "recent background": {"history_s": 840},
    "opening minutes": {"opening_s": 0},
    "low background": {"background_quantile": 0.5},
    "no fast rhythms on the scalp": {"scalp_top_hz": NEVER},
    "a rhythm is a peak": {"prominence_weight": 100.0},
    "broad rises inside the skull": {"unpeaked_share": 0.0},
    "no broad gamma": {"unpeaked_top_hz": NEVER},
    "unsure start": {"unsure_start_s": 0},
    "alpha is normal": {"alpha_from_hz": NEVER},
    "quietest margin": {"quietest_margin_db": 0.0},
    "the other side as background": {"other_side_share": 0.0},
    "only the start of a filling rhythm": {"filling_scored_s": 10_000},
    "a rhythm that fills the start": {"filling_shares": (2.0, 3.0)},
    "only a rhythm that fills the start": {"filling_shares": (-2.0, -1.0)},
    "steps cost": {"step_cost_db": 0.0},
    "leaps from fast activity": {"leap_from_hz": NEVER},
    "leaps cost": {"leap_cost_db": 0.0},
    "a ridge outlasts a lapse": {"lapse_db": 3.0},
    "size cannot make up for brevity": {"most_db": NEVER},
    "the longer span": {"spans_s": (10, 10)},
    "gradual slowing": {"earlier_s": (10_000, 10_000)},
    "a field on the scalp": {"scalp_field_share": 0.0},
    "a field inside the skull": {"intracranial_field_weight": 0.0},
    "steady bilateral rhythms": {"bilateral_weight": 1.0},
    "fast onsets": {"fast_hz": NEVER},
    "leaders from the first seconds": {"leading_s": 10_000},
    "evolution within 40 s": {"followed_s": 10_000},
    "leaps in gamma evolve": {"gamma_from_hz": NEVER},
    "evolution": {"evolution_bands": (NEVER, 2 * NEVER)},
    "displacement": {"displaced_db": ALWAYS},
    "displacement in the field": {"displaced_field_share": 0.0},
    "steady delta": {"steady_weights": (0.75, *RULES.steady_weights[1:])},
    "steady alpha": {"steady_weights": (*RULES.steady_weights[:3], 0.75, 0.75, *RULES.steady_weights[5:])},
    "steady beta": {"beta_weight": 1.0},
    "a broad rise is no normal rhythm": {"broad_from_hz": NEVER},
    "fundamentals": {"fundamental_share": NEVER},
    "no fundamental from the eyes": {"slowest_fundamental_hz": 0.0},
    "spike-wave": {"wave_db": NEVER},
    "large spikes": {"spike_db": 1e-6},
    "spikes locked to waves": {"locking": 1e-6},
    "three seconds of spike-wave": {"burst_s": ALWAYS},
    "a burst's edges": {"burst_edge_share": 0.0},
    "a burst lends no strength": {"plain_burst": NEVER},
    "fast discharges": {"fast_repetition": NEVER},
    "fast discharges are spiky on the scalp": {"spiky_on_scalp": ALWAYS},
    "fast discharges are spiky on a contact": {"spiky_on_contact": ALWAYS},
    "discharges are unbroken": {"unbroken": (2 * NEVER, NEVER)},
    "discharges unlike normal cortex": {"normal_and_ictal": (NEVER, 2 * NEVER)},
    "slow discharges are steady": {"steady_discharges": (2 * NEVER, NEVER)},
    "spikiness cannot replace repetition": {"most_spikiness": NEVER},
    "discharges pulse": {"least_pulsing": ALWAYS},
    "heartbeat": {"heartbeat": (2 * NEVER, NEVER)},
    "habitual discharges": {"habitual_s": (NEVER, 2 * NEVER)},
    "larger than habitual": {"habitual_rise_db": (NEVER, 2 * NEVER)},
    "gaps are bridged": {"gap_s": 0.0},
    "simultaneous onsets": {"simultaneous_s": 0.0},
    "only peers join": {"peer_share": 1e-3},
    "slowing does not join spike-wave": {"spike_wave_peer_share": RULES.peer_share},
    "alpha is no onset": {"resting_share": 0.0},
    "fringes": {"fringe_s": 0.0},
    "an onset needs background": {"onset_background_s": 0.0},
    "exact onsets": {"involved_db": NEVER},
    "only involved traces": {"involved_db": -NEVER},
    "spike-wave out of slowing": {"least_involved_share": 0.0},
    "second band for an onset": {"most_involved_share": 0.0},
    "generalised at once": {"at_once_s": NEVER},
    "earliest traces": {"early_share": 0.5},
    "generalised is symmetrical": {"symmetry": NEVER},
    "rhythms are patterned": {"patterned_db": (NEVER, 2 * NEVER)},
    "spikes are patterned": {"patterned_spikiness": (NEVER, 2 * NEVER)},
    "long events are followed": {"followed_from_s": NEVER},
    "brief events are not followed": {"followed_from_s": 0.0},
    "followed only if it rose": {"least_rise_db": -NEVER},
    "followed only while large": {"most_fall_db": NEVER},
    "followed only if patterned": {"least_patterned": 0.0},
    "followed only while patterned": {"patterned_share": 0.0},
    "a seizure arises from a pattern": {"new_event_ratio": NEVER},
    "followed through a lapse": {"lapse_s": 1.0},
    "states": {"state_s": NEVER},
    "a state returns": {"same_frequency": 1.0},
    "too short to rule out": {"ample_s": 0.0},
    "alpha is not abnormal": {"abnormal_below_hz": (NEVER, NEVER)},
    "too abnormal to rule out": {"abnormal_channel_share": 1.0},
    "PSI supports": {"psi_sd": NEVER},
}


def without(rule):
    return replace(RULES, **OFF[rule])


class _Samples(engine.TileFeature):
    def compute(self, tile):
        return tile


class Prepared:
    """A recording whose samples are read once, to be screened with several sets of rules."""

    def __init__(self, recording):
        self.inputs = inputs = Analysis(recording, DEFAULTS, kinds=()).inputs
        features = combined.DETECTOR.features(inputs, DEFAULTS)
        self._screen, self._plan = (
            features["screen"],
            engine.make_plan(recording, inputs.channels, features.values()),
        )
        self._others = {key: self._plan.empty_store(one) for key, one in features.items() if key != "screen"}
        self._tiles, samples = [], _Samples(self._screen.preparation)
        for block in self._plan.blocks:
            (key,) = (key for key, one in features.items() if one.preparation == block.preparation)
            feature = samples if key == "screen" else features[key]
            output = compute_block(recording, inputs.channels, block, [feature])[feature]
            if key == "screen":
                self._tiles.append((block.first, output))
            else:
                self._others[key].fill(block.first, output)

    def findings(self, rules=RULES, values=None):
        store = self._plan.empty_store(self._screen)
        for first, tile in self._tiles:
            store.fill(first, replace(self._screen, rules=rules).compute(tile))
        return combined.detect(
            self.inputs, {"screen": store, **self._others}, DEFAULTS.changed(values or {}), rules
        )
