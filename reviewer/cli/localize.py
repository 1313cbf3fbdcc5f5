"""The command that ranks channels by where seizures start."""

import os
from pathlib import Path
from typing import Any

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.analyse import analyse, open_reviewed
from reviewer.cli.options import PATH, AnalysisOptions, analysis_options, output_option, recording_argument
from reviewer.errors import SettingError


class _Methods(click.Choice[str]):
    """The choice of a method. It reads their table only when it is used, since that takes a second to import."""

    def __getattribute__(self, name: str) -> Any:
        if name != "choices":
            return super().__getattribute__(name)
        from reviewer.analyses.onset.ranking import TITLES

        return tuple(TITLES)


@click.command()
@recording_argument
@output_option
@click.option("--method", required=True, type=_Methods([]))
@click.option(
    "--onset", "onsets_s", multiple=True, type=float, metavar="S", help="By default, the accepted seizures'."
)
@click.option(
    "--baseline", nargs=2, type=float, metavar="A B", help="By default, one is chosen for each seizure."
)
@click.option("--picture", type=PATH, metavar="OUT.png", help="Save the map too, as PNG or SVG.")
@click.option(
    "--view", type=click.Choice(["grid", "cortex", "scalp", "mri"]), default="grid", show_default=True
)
@click.option(
    "--p-table", type=PATH, metavar="OUT.tsv", help="With dtf and one seizure, write P over time too."
)
@click.option("--nifti", type=PATH, metavar="OUT.nii.gz", help="Write the map on the MRI's grid too.")
@analysis_options
def localize(
    path: Path, output: Path, method: str, onsets_s: tuple[float, ...], baseline: tuple[float, float] | None,
    picture: Path | None, view: str, p_table: Path | None, nifti: Path | None, options: AnalysisOptions,
) -> None:  # fmt: skip
    """Write each channel's score and rank as the place where seizures start."""
    from dataclasses import astuple

    from reviewer.analyses.imaging import ask_imaging
    from reviewer.analyses.maps import MapValues
    from reviewer.analyses.onset.dtf_maps import ask_flow
    from reviewer.analyses.onset.localising import Localising, by_rank
    from reviewer.analyses.onset.ranking import TITLES
    from reviewer.export import check_target
    from reviewer.export.nifti import check_nifti_target, write_nifti
    from reviewer.export.table import write_features, write_table

    call = Localising(method, onsets_s, baseline)
    study = open_reviewed(path, options, call.kinds)
    for target in filter(None, (output, picture, p_table)):
        check_target(target, writes=[".png", ".svg"] if target is picture else [".tsv"])
    if p_table and method != "dtf":
        raise SettingError("--p-table needs --method dtf.")
    if nifti:
        check_nifti_target(nifti, study.state)
        ask_imaging(study.state).require()
    if call.needs_analysis(study.state):
        analyse(study)
    else:
        terminal.warn(study.state.recording.warnings)
    state = study.state
    cases = [] if call.is_of_spikes else call.cases(state)
    if p_table and len(cases) > 1:
        raise SettingError(f"--p-table is of one seizure, not {len(cases)}. Give it with --onset.")
    scores = call.scores(state, terminal.warn)
    if p_table:
        write_features(p_table, ask_flow(state, cases[0]).require().p_estimate(state.settings))
    terminal.warn(scores.warnings)
    if picture:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        from reviewer.ui.maps.picture import save_scores

        onsets = wording.listing([f"{case.seizure.onset_s:g} s" for case in cases])
        when = f"onset at {onsets}" if cases else "interictal spikes"
        terminal.warn(save_scores(picture, state, view, method, scores, when))
    if nifti:
        shown = MapValues.of(state.inputs, scores, TITLES[method])
        terminal.warn(write_nifti(nifti, state, ask_imaging(state).require(), shown))
    write_table(
        output,
        ("channel", "score", "rank", "recruited_s", "doubt"),
        map(astuple, by_rank(state.inputs.names, scores)),
    )
