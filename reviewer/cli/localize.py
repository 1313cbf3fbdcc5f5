"""The command that ranks channels by where seizures start."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.analyse import open_reviewed
from reviewer.cli.options import PATH, AnalysisOptions, analysis_options, output_option, recording_argument
from reviewer.cli.spikes import find_spikes
from reviewer.errors import SettingError


class _Methods(click.Choice[str]):
    """It reads the table only when it is used, since that takes a second to import."""

    def __getattribute__(self, name: str) -> Any:
        if name != "choices":
            return super().__getattribute__(name)
        from reviewer.analysis.ranking import TITLES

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
@click.option("--view", type=click.Choice(["grid", "cortex", "scalp"]), default="grid", show_default=True)
@click.option(
    "--p-table", type=PATH, metavar="OUT.tsv", help="With dtf and one seizure, write P over time too."
)
@analysis_options
def localize(
    path: Path, output: Path, method: str, onsets_s: tuple[float, ...], baseline: tuple[float, float] | None,
    picture: Path | None, view: str, p_table: Path | None, options: AnalysisOptions,
) -> None:  # fmt: skip
    """Write each channel's score and rank as the place where seizures start."""
    from dataclasses import astuple, replace

    from reviewer.analyses import onset as localisation
    from reviewer.analysis import ranking
    from reviewer.analysis.study import Analysis
    from reviewer.export import check_target
    from reviewer.export.features import write_features
    from reviewer.export.table import write_table
    from reviewer.review import localising

    recording, review, settings = open_reviewed(path, options)
    for target in filter(None, (output, picture, p_table)):
        check_target(target, writes=[".png", ".svg"] if target is picture else [".tsv"])
    localising.check_call(method, onsets_s, baseline)
    if p_table and method != "dtf":
        raise SettingError("--p-table needs --method dtf.")
    if method == "pdc":
        inputs, selection = find_spikes(recording, review, settings, options)
        scores, when = (
            ranking.pdc_scores(inputs, ranking.representative_times(selection)),
            "interictal spikes",
        )
    else:
        terminal.warn(recording.warnings)
        analysis = Analysis(recording, settings, exclude=options.exclude, besides=())
        inputs, left_out = analysis.inputs, analysis.channels_left_out()
        cases = localising.cases_for(inputs, review, onsets_s, baseline)
        if p_table and len(cases) > 1:
            raise SettingError(f"--p-table is of one seizure, not {len(cases)}. Give it with --onset.")
        scores = localising.score_seizures(method, cases, review, settings, options.workers)
        scores = replace(scores, warnings=(*left_out, *scores.warnings))
        when = f"onset at {wording.listing([f'{case.seizure.onset_s:g} s' for case in cases])}"
        if p_table:
            *_, flow = localisation.dtf_flows(cases[0], settings, workers=options.workers)
            write_features(p_table, flow.p_estimate(settings))
    terminal.warn(scores.warnings)
    if picture:
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        from reviewer.ui.maps.standalone import save_scores

        terminal.warn(save_scores(picture, inputs, review, view, method, scores, when))
    rows = map(astuple, localising.by_rank(inputs.names, scores))
    write_table(output, ("channel", "score", "rank", "recruited_s"), rows)
