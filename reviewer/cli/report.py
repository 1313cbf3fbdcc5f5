"""The command that writes the PDF report."""

from pathlib import Path

import click

from reviewer.cli import terminal
from reviewer.cli.analyse import open_reviewed
from reviewer.cli.options import AnalysisOptions, analysis_options, output_option, recording_argument


@click.command()
@recording_argument
@output_option
@click.option(
    "--deidentified", is_flag=True, help="Leave out the patient's name and ID, dates and the file's name."
)
@analysis_options
def report(path: Path, output: Path, deidentified: bool, options: AnalysisOptions) -> None:
    """Write a PDF report of a recording and its review."""
    from reviewer.export import check_target
    from reviewer.report import gather
    from reviewer.ui.report import write_report

    state = open_reviewed(path, options).state
    check_target(output)  # That it is a recording matters more than its ending.
    check_target(output, writes=[".pdf"])
    with terminal.progress_bar("Analysing") as advance:
        content = gather(state, progress=advance, deidentified=deidentified)
    write_report(output, content)
    terminal.warn([*content.warnings, *filter(None, [content.figures_note])])
    kind = "de-identified report" if content.deidentified else "report"
    click.echo(f"Wrote the {kind} to {output}. {content.tally}", err=True)
