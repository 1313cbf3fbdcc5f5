import pytest

from reviewer.recording import Annotation
from reviewer.recording.procedures import Procedures


def found(kind, *notes):
    procedures = Procedures.in_notes(
        [Annotation(note[0], note[2] if note[2:] else 0, note[1]) for note in notes]
    )
    return [(span.onset_s, span.end_s) for span in getattr(procedures, kind)]


@pytest.mark.parametrize(
    ("start", "stop"),
    [
        ("Stim Start LA3-LA4", "Stim Stop LA3-LA4"),
        ("Start Stimulation from G1 to G2", "End of stimulation"),
        ("stim_on", "stim_off"),
        ("StimStart", "StimEnd"),
        ("Début stimulation", "Fin stimulation"),
    ],
)
def test_stimulation_lasts_from_its_start_to_its_stop(start, stop):
    assert found("stimulation", (70, start), (80, "tingling"), (100, stop)) == [(69.5, 100.5)]


@pytest.mark.parametrize(
    ("note", "end_s"),
    [
        ((10, "electrical_stimulation", 8), 18.5),
        ((10, "Stim A1-A2 50Hz 3mA"), 15.5),
        ((10, "Stim A1-A2 1 Hz 30 s, no afterdischarge"), 40.5),
        ((10, "stim 2mA, counting stopped"), 11),
        ((10, "SPES"), 11),
        ((10, "Stim Start"), 15.5),
    ],
)
def test_a_note_without_a_stop_has_its_own_or_the_usual_length(note, end_s):
    assert found("stimulation", note) == [(9.5, end_s)]


def test_a_lost_stop_does_not_mask_the_time_up_to_the_next_train():
    notes = (
        (10, "Stim Start"),
        (200, "Stim Start"),
        (203, "Stim Stop"),
        (300, "Stim Start"),
        (2000, "Stim Stop"),
    )
    assert found("stimulation", *notes) == [(9.5, 15.5), (199.5, 203.5), (299.5, 305.5), (1999.5, 2000.5)]


@pytest.mark.parametrize(
    "text",
    [
        "Photic stim 10 Hz",
        "Stimulus/S 1",
        "noxious stimulation",
        "no stim",
        "post-stim",
        "estimated",
        "stim induced",
    ],
)
def test_other_notes_mark_no_stimulation(text):
    assert found("stimulation", (10, text)) == []


def test_on_the_scalp_a_note_must_say_that_it_is_electrical():
    assert found("electrical_stimulation", (10, "stim on"), (20, "stim off")) == []
    assert found("electrical_stimulation", (10, "VNS stim on"), (40, "stim off")) == [(9.5, 40.5)]


def test_hyperventilation_includes_the_two_minutes_after_it():
    notes = (100, "HV START"), (130, "HV 00:30"), (250, "HV 02:30"), (300, "HV END"), (420, "POST HV 02:00")
    assert found("hyperventilation", *notes) == [(100, 420)]
    assert found("hyperventilation", (100, "Hyperventilation")) == [(100, 400)]
    assert found("hyperventilation", (100, "HV not done"), (200, "no HV"), (300, "HVAC noise")) == []
