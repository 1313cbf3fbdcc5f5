"""The commands that open the window."""

import gc
import math
import os
import sys
from pathlib import Path
from typing import Any

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.analyse import detect_seizures
from reviewer.cli.options import PATH, AnalysisOptions, analysis_options
from reviewer.errors import ReviewerError, SettingError

_screenshot_option = click.option(
    "--screenshot", type=PATH, metavar="OUT.png", help="Wait for the analysis, save a picture and exit."
)
_workspace_option = click.option(
    "--workspace", type=click.Choice(["read", "localise", "spikes"]), default="read", show_default=True
)


@click.command("open")
@click.argument("path", metavar="[RECORDING]", type=PATH, required=False)
@click.option("--at", "at_s", type=click.FloatRange(min=0), metavar="S", help="Show this time first.")
@click.option("--video", type=PATH, metavar="FILE", help="Show this video beside the traces.")
@click.option(
    "--video-start",
    "video_start_s",
    type=float,
    metavar="S",
    help="Its first frame is S seconds after the first sample.",
)
@_workspace_option
@_screenshot_option
@analysis_options
def open_window(
    path: Path | None,
    at_s: float | None,
    video: Path | None,
    video_start_s: float | None,
    workspace: str,
    screenshot: Path | None,
    options: AnalysisOptions,
) -> None:
    """Open the window."""
    from reviewer.recording import open_recording

    if at_s is not None and not math.isfinite(at_s):
        raise SettingError(f"--at cannot be {at_s}: it must be a number of seconds.")
    _check_video(path, video, video_start_s)
    if not _has_display() and not screenshot:
        if path:
            open_recording(path)
        raise ReviewerError(
            "There is no display for the window. Use --screenshot OUT.png, or `reviewer detect`."
        )
    _show(path, screenshot, options, at_s=at_s, workspace=workspace, video=video, video_start_s=video_start_s)


@click.command()
@click.option(
    "--patient",
    type=click.Choice(["grid", "depth", "scalp"]),
    default="grid",
    show_default=True,
    help="An hour from a grid and a strip, ten minutes from depth electrodes, or a routine scalp EEG.",
)
@_workspace_option
@_screenshot_option
@analysis_options
def demo(patient: str, workspace: str, screenshot: Path | None, options: AnalysisOptions) -> None:
    """Open the window on a simulated recording."""
    from reviewer.analyses.table import DEFAULTS
    from reviewer.api import open_recording
    from reviewer.simulation.demo import demo_path

    settings = options.applied_to(DEFAULTS)
    with terminal.progress_bar("Simulating") as advance:
        path = demo_path(advance, patient=patient)
    if not _has_display():
        screenshot = screenshot or Path("reviewer-demo.png")
        click.echo(f"There is no display, so a picture of the window goes to {screenshot}.", err=True)
        findings = detect_seizures(open_recording(path), settings, options)
        click.echo(f"{wording.count(len(findings.detections), 'detection')} in the simulated recording:")
        for found in findings.detections:
            when = f"{found.onset_s:7.0f} s to {found.end_s:4.0f} s"
            click.echo(f"{when}  {found.summary}")
    _show(path, screenshot, options, workspace=workspace)


def _check_video(path: Path | None, video: Path | None, start_s: float | None) -> None:
    if start_s is not None and not math.isfinite(start_s):
        raise SettingError(f"--video-start cannot be {start_s}: it must be a number of seconds.")
    if start_s is not None and video is None:
        raise SettingError("--video-start needs --video FILE.")
    if video and path is None:
        raise SettingError("--video needs a recording to show it beside.")
    if video and not video.is_file():
        raise ReviewerError(f"{video}: there is no such video file.")


def _show(path: Path | None, screenshot: Path | None, options: AnalysisOptions, **fields: Any) -> None:
    """Run the window. ``fields`` are the fields of its ``Launch`` that the options do not give."""
    gc.disable()  # Collecting slows the imports. The window collects on a timer of its own.
    from reviewer.analyses.table import DEFAULTS
    from reviewer.export import check_target

    options.applied_to(DEFAULTS)  # A wrong setting is told here, before there is a window.
    if screenshot:
        check_target(screenshot)
    if not _has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    try:
        from reviewer.ui import Launch, run
    except ImportError as error:
        raise ReviewerError(
            f"Qt cannot be loaded: {error}. `python packaging/run.py` names the libraries that it lacks."
        ) from error
    launch = Launch(adjust=options.applied_to, exclude=options.exclude, workers=options.workers, **fields)
    run(path, launch, screenshot)


def _has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))
