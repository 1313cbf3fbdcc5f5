"""The command that adds a file's annotations to a review."""

from dataclasses import replace
from pathlib import Path

import click

from reviewer.cli import terminal
from reviewer.cli.options import PATH, recording_argument


@click.command("import")
@recording_argument
@click.argument("annotations", type=PATH)
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="HEADING=ROLE[:UNIT]",
    help="What a table's column holds, as in Title=type, file=ignore or start=onset:samples.",
)
@click.option(
    "--near-names", is_flag=True, help="Take a list's misspelt file name, such as PNO6-1 for PN06-1."
)
@click.option("--reader", metavar="NAME", help="Store the marks as this reader's own verdicts.")
def import_annotations(
    path: Path, annotations: Path, columns: tuple[str, ...], near_names: bool, reader: str | None
) -> None:
    """Add annotations from a table, a workbook, a seizure list, EDF+ or MNE to a recording's review."""
    from reviewer import wording
    from reviewer.importing.columns import ColumnChoice
    from reviewer.importing.formats import open_annotations, read_for
    from reviewer.importing.imported_marks import add_imported
    from reviewer.importing.target import target_of
    from reviewer.recording import open_recording
    from reviewer.review.readers import spelled, unsettled
    from reviewer.study import open_study

    choices = {}
    for text in columns:
        heading, _, choice = text.rpartition("=")
        if not heading:
            raise click.BadParameter(f"{text!r} is not HEADING=ROLE.", param_hint="--column")
        role, _, unit = choice.partition(":")
        choices[heading] = ColumnChoice(role, unit)
    recording = open_recording(path)
    target = replace(target_of(recording), takes_near_names=near_names)
    imported = read_for(open_annotations(annotations), target, choices)
    study = open_study(recording, kinds=())
    if reader is not None:
        # The file was made without sight of the others' verdicts, and meets them as a blind reading does.
        reader = spelled(study.state.review, reader)
        study.read_as(reader, blind=True)
    review, summary, warnings = add_imported(
        study.state.review, imported.entries, annotations.name, reader or ""
    )
    study.edit("Importing", review)
    if disputed := unsettled(study.whole_review):
        warnings.append(
            f"The readers disagree on {wording.count(len(disputed), 'event')}. Settle that in the window."
        )
    terminal.warn(filter(None, [*imported.warnings, *warnings, study.save()]))
    click.echo(f"{summary} The review is {study.file and study.file.path}.", err=True)
