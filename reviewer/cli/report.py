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
@click.option("--day", type=click.IntRange(min=1), help="Cover only this day of the study, counted from 1.")
@click.option(
    "--no-appendix", is_flag=True, help="Leave out the automatic analysis and the technical details."
)
@click.option("--draft", is_flag=True, help="Make a new draft, even if the report has been signed.")
@analysis_options
def report(
    path: Path,
    output: Path,
    deidentified: bool,
    day: int | None,
    no_appendix: bool,
    draft: bool,
    options: AnalysisOptions,
) -> None:
    """Write a PDF report of a recording and its review: the signed one if there is one, and otherwise a draft."""
    from reviewer import atomic
    from reviewer.export import check_target
    from reviewer.report import gather, signing
    from reviewer.ui.report import write_report

    study, day = open_reviewed(path, options), day or 0
    state, form = study.state, study.state.review.report
    check_target(output)  # That it is a recording matters more than its ending.
    check_target(output, writes=[".pdf"])
    asks_for_other_pages = draft or deidentified or form.deidentified or no_appendix
    is_reanalysed = bool(options.assignments or options.preset or options.exclude)
    if (signed := form.signed(day)) and study.file and not (asks_for_other_pages or is_reanalysed):
        atomic.write_bytes(output, signing.signed_pdf(state, study.file, day))
        if not signing.gather_addendum(state, day).is_empty:
            terminal.warn(
                ["The review has changed since. That is not in the report until an addendum is signed."]
            )
        click.echo(f"Wrote the report to {output}. {signing.signed_words(signed)}", err=True)
        return
    with terminal.progress_bar("Analysing") as advance:
        content = gather(
            state, progress=advance, deidentified=deidentified, day=day, appendix=not no_appendix
        )
    write_report(output, content)
    terminal.warn([*content.warnings, *filter(None, [content.figures_note])])
    if content.redaction:
        terminal.warn(content.redaction.warnings())
    if signed:
        terminal.warn(["This is a new draft, and not the report that was signed."])
    kind = "de-identified report" if content.deidentified else "report"
    click.echo(f"Wrote the {kind} to {output}. {content.tally}", err=True)
