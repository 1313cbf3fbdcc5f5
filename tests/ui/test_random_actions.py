"""A seeded run of random actions in all workspaces, and what a keyboard and a screen reader need there."""

import random

import pytest
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSlider,
    QTabBar,
    QWidget,
)

from reviewer.simulation import Scenario, write_edf
from reviewer.ui.maps.view import MapView
from tests.ui.test_everything import LEAVING

CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QSlider,
    QTabBar,
)
WORKSPACES = ("read", "localise", "spikes", "report")


@pytest.fixture
def brief(new_user, tmp_path, analysed_once):
    write_edf(Scenario(hours=0.09, channels=6, rate_hz=128, seed=1), tmp_path / "a.edf")
    return new_user().open(tmp_path / "a.edf")


def controls(root):
    """The visible controls, less the inner parts of other controls."""
    found = [one for one in root.findChildren(QWidget) if isinstance(one, CONTROLS) and one.isVisible()]
    outer = [one for one in found if not any(other.isAncestorOf(one) for other in found if other is not one)]
    return [one for one in outer if not isinstance(one, QHeaderView)]


@pytest.mark.parametrize("seed", [1, 2])
def test_random_actions_raise_nothing(brief, seed):
    user, chance = brief, random.Random(seed)
    commands = [item for text, item in user.window.menus.items.items() if text not in LEAVING]

    def close_what_opened():
        for widget in QApplication.topLevelWidgets():
            if isinstance(widget, QDialog | QMenu) and widget.isVisible():
                widget.close()

    def somewhere(widget):
        return QPoint(
            chance.randrange(1, max(widget.width(), 2)), chance.randrange(1, max(widget.height(), 2))
        )

    def use_a_control():
        control = chance.choice(controls(user.window.study_view))
        if isinstance(control, QComboBox):
            QTest.keyClick(control, chance.choice([Qt.Key.Key_Up, Qt.Key.Key_Down]))
        else:
            target = control.viewport() if isinstance(control, QAbstractItemView) else control
            QTest.mouseClick(target, Qt.MouseButton.LeftButton, pos=somewhere(target))

    def use_a_view():
        if views := [
            one for one in (user.canvas, user.timelines, *user.findChildren(MapView)) if one.isVisible()
        ]:
            view = chance.choice(views)
            if chance.random() < 0.4 and (menu := user.right_click(view, somewhere(view))):
                item = chance.choice(menu.actions())
                menu.close()
                item.trigger()
            else:
                QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=somewhere(view))
                QTest.mouseMove(view, end := somewhere(view))
                QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=end)

    closer = QTimer(interval=5)
    closer.timeout.connect(close_what_opened)
    closer.start()
    visited = set()
    for step in range(160):
        if step % 8 == 0:
            user.show_workspace(WORKSPACES[step // 8 % 4])
        visited.add(user.workspace)
        chance.choice([use_a_control, use_a_view, chance.choice(commands).trigger])()
        close_what_opened()
        user.wait() if step % 16 == 15 else QApplication.processEvents()
    closer.stop()
    user.wait()
    assert visited == set(WORKSPACES)
    assert not [text for text in user.window.notices.texts if "fault" in text]


def lacking_access(user):
    """The controls that have no name, and those that Tab does not reach."""
    window, reached = user.window, set()
    buddies = {label.buddy() for label in window.findChildren(QLabel)}
    for _ in range(len(every := controls(window)) + 15):
        QTest.keyClick(QApplication.focusWidget() or window, Qt.Key.Key_Tab)
        reached.add(QApplication.focusWidget())
    unnamed = [
        one
        for one in every
        if not (
            one.accessibleName()
            or one in buddies
            or (isinstance(one, QAbstractButton) and len(one.text()) > 2)
        )
    ]
    unreached = [one for one in every if one.isEnabled() and one not in reached]
    return [
        (type(one).__name__, type(one.parentWidget()).__name__, one.toolTip())
        for one in (*unnamed, *unreached)
    ]


def test_tab_reaches_every_control_and_each_has_a_name(brief):
    user = brief
    user.press("N", "A", "P", "Shift+V")
    user.thresholds.more.click()
    assert lacking_access(user) == []
    for workspace, panel in (("localise", "localise_panel"), ("spikes", "spike_panel"), ("report", "report")):
        user.show_workspace(workspace)
        tabs = user.report.form.tabs if workspace == "report" else getattr(user, panel).tabs
        for page in range(tabs.count()):
            tabs.setCurrentIndex(page)
            user.wait()
            assert lacking_access(user) == [], tabs.tabText(page)
    user.choose("Close the study")
    assert lacking_access(user) == []


def test_a_control_that_tab_has_reached_gets_the_keys_that_work_it(brief):
    user, slider = brief, brief.thresholds.sliders["combined.sensitivity"].slider
    slider.setFocus(Qt.FocusReason.TabFocusReason)
    user.press("Right")
    assert (user.session.settings["combined.sensitivity"], user.viewport.start_s) == (49, 0)
    user.display_bar.buttons["Next page"].setFocus(Qt.FocusReason.TabFocusReason)
    user.press("Space")
    assert (user.viewport.start_s, user.player.is_playing) == (15, False)
    user.press("Esc", "Right")
    assert user.viewport.start_s == 30
