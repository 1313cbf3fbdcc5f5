"""The command that lists interictal spikes."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.analyse import analyse, open_reviewed
from reviewer.cli.options import AnalysisOptions, analysis_options, output_option, recording_argument

if TYPE_CHECKING:
    from reviewer.analyses.spikes import Selection
    from reviewer.engine.entries import Inputs
    from reviewer.recording import Recording
    from reviewer.review import Review
    from reviewer.settings import Settings


@click.command()
@recording_argument
@output_option
@analysis_options
def spikes(path: Path, output: Path, options: AnalysisOptions) -> None:
    """Write a row for each spike and channel, less those in seizures and those that the review rejects."""
    from reviewer.export import check_target
    from reviewer.export.table import write_table

    recording, review, settings = open_reviewed(path, options)
    check_target(output, writes=[".tsv"])
    _, selection = find_spikes(recording, review, settings, options)
    write_table(
        output,
        ("onset", "channel", "amplitude_uv", "cluster", "epileptiform", "generalised"),
        ((*row[:5], str(row.generalised).lower()) for row in selection.rows()),
    )
    found = wording.count(len(selection.found), "discharge")
    click.echo(
        f"Wrote the spikes of {found} to {output}. Likely or accepted: {len(selection.marked):,}.", err=True
    )


def find_spikes(
    recording: Recording, review: Review, settings: Settings, options: AnalysisOptions
) -> tuple[Inputs, Selection]:
    from reviewer.review.interictal import select_spikes

    analysis, _ = analyse(recording, settings, options, besides=["spikes"])
    selection, warnings = select_spikes(analysis, review, settings)
    terminal.warn(warnings)
    return analysis.inputs, selection
