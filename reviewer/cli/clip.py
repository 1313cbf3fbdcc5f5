"""The command that cuts the signal around events out of a recording."""

from pathlib import Path

import click

from reviewer.cli import terminal
from reviewer.cli.analyse import open_reviewed
from reviewer.cli.options import AnalysisOptions, output_option, recording_argument
from reviewer.errors import ReviewerError, SettingError


@click.command()
@recording_argument
@output_option
@click.option(
    "--onset", "onsets", type=float, multiple=True, metavar="S", help="By default, the accepted seizures."
)
@click.option(
    "--margin", type=float, default=60.0, show_default=True, metavar="S", help="Signal before and after each."
)
@click.option("--identified", is_flag=True, help="Keep the patient, the date and all free text.")
@click.option("--free-text", is_flag=True, help="Keep notes and channel labels, which may name the patient.")
def clip(
    path: Path, output: Path, onsets: tuple[float, ...], margin: float, identified: bool, free_text: bool
) -> None:
    """Write the signal around seizures as a de-identified EDF+."""
    from reviewer.export.clip import write_clip
    from reviewer.spans import Span

    state = open_reviewed(path, AnalysisOptions()).state
    recording, review = state.recording, state.review
    for onset_s in onsets:
        if not 0 <= onset_s < recording.duration_s:
            raise SettingError(
                f"--onset cannot be {onset_s:g}: {recording.name} runs from 0 to {recording.duration_s:g} s."
            )
    accepted = review.accepted_seizures
    if not (onsets or accepted):
        raise ReviewerError(
            f"{recording.name}: its review has no accepted seizure. Accept one, or give --onset."
        )
    terminal.warn(recording.warnings)
    with terminal.progress_bar("Writing") as advance:
        warnings = write_clip(
            output,
            recording,
            [Span(onset_s, 0.0) for onset_s in onsets] or accepted,
            review.marks,
            margin_s=margin,
            identified=identified,
            free_text=free_text,
            progress=advance,
        )
    terminal.warn(warnings)
    click.echo(f"Wrote {output}.", err=True)
