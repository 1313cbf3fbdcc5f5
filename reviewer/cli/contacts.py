"""The command that writes the table of contacts."""

from pathlib import Path

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.analyse import analyse, open_reviewed
from reviewer.cli.options import AnalysisOptions, analysis_options, output_option, recording_argument


@click.command()
@recording_argument
@output_option
@click.option(
    "--onset", "onsets_s", multiple=True, type=float, metavar="S", help="By default, the accepted seizures'."
)
@analysis_options
def contacts(path: Path, output: Path, onsets_s: tuple[float, ...], options: AnalysisOptions) -> None:
    """Write one row for each contact, as .tsv, .csv or Slicer's .mrk.json."""
    from reviewer.analyses import onset
    from reviewer.analyses.kind import with_needs
    from reviewer.analyses.onset.contact_table import check_onsets, contacts_at
    from reviewer.export.contacts import check_contacts_target, write_contacts

    study = open_reviewed(path, options, with_needs([onset.KIND]))
    check_contacts_target(output, study.state)
    check_onsets(study.state, onsets_s)
    state = analyse(study)
    table = contacts_at(state, onsets_s)
    terminal.warn([*table.warnings, *write_contacts(output, state, table)])
    wrote = f"Wrote the table of {wording.count(len(table.rows), 'contact')} to {output}."
    click.echo(" ".join([wrote, table.words, *table.notes]), err=True)
