"""The commands of the Video menu."""

from reviewer.errors import NotNowError
from reviewer.ui.dialogs import files
from reviewer.ui.models.player import SPEEDS
from reviewer.ui.study_view import StudyView


def add(study_view: StudyView) -> None:
    if study_view.session.identity_hidden:
        raise NotNowError("Show the patient’s name first: the files’ names may give it away.")
    if paths := files.ask_for_several(study_view, "Add videos"):
        study_view.video_panel.files.look(paths)


def align(study_view: StudyView) -> None:
    panel = study_view.video_panel
    if not panel.files.videos:
        raise NotNowError("There is no video to align. View ▸ Video ▸ Add videos adds some.")
    panel.wanted.emit()
    panel.align_selected()


def remove(study_view: StudyView) -> str | None:
    panel = study_view.video_panel
    video = panel.selected
    panel.files.remove(video)
    return None if video in panel.files.videos else "The video is out of the review. Its file is untouched."


def change_speed(study_view: StudyView, steps: int) -> str:
    player = study_view.player
    player.set_speed(SPEEDS[min(max(SPEEDS.index(player.speed) + steps, 0), len(SPEEDS) - 1)])
    return f"Playing speed: {player.speed:g}×."


def switch_sound(study_view: StudyView) -> str:
    sound = study_view.video_panel.sound
    sound.switch(not sound.is_on)
    return "The sound is on, at normal speed." if sound.is_on else "The sound is off."
