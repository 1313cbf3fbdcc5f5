import threading

from reviewer.analyses.onset import fitting, signals
from reviewer.ui.models import maps_ahead


def fall_idle(user, monkeypatch):
    monkeypatch.setattr(maps_ahead, "IDLE_MS", 10)
    user.viewport.moved.emit()


def test_localise_finds_the_likeliest_seizures_maps_ready(user, monkeypatch):
    monkeypatch.setattr("reviewer.analyses.onset.leaders._MOST_LIKELY", 1)
    questions = user.session.questions
    user.press("N", "A", "P")
    fall_idle(user, monkeypatch)
    user.qtbot.waitUntil(lambda: "flow" in dict(questions.prepared.keys()), timeout=60_000)
    user.press("O", wait=False)
    for tile in user.localise_panel.maps.tiles:
        assert tile.view.scene.values
    assert user.localise_panel.maps.answer.text().startswith("Leading")
    user.wait()

    user.press("R")
    user.qtbot.waitUntil(lambda: "flow" not in dict(questions.prepared.keys()), timeout=60_000)


def test_it_gives_way_to_a_page_turn_and_ends_with_the_window(user, monkeypatch):
    controls, has_ended = [], threading.Event()

    def endless(*_, control, **__):
        controls.append(control)
        control.cancellation.wait(60)
        has_ended.set()
        raise signals.CancelledError

    monkeypatch.setattr(fitting, "choose", endless)
    fall_idle(user, monkeypatch)
    user.qtbot.waitUntil(lambda: bool(controls), timeout=60_000)
    assert user.window.is_settled
    assert not controls[0].paused
    user.press("PgDown", wait=False)
    assert controls[0].paused
    user.qtbot.waitUntil(lambda: not controls[0].paused)
    questions = user.session.questions
    user.session.close()
    assert has_ended.is_set()
    assert "flow" not in dict(questions.prepared.keys())
