"""The command that analyses many studies."""

from __future__ import annotations

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reviewer import folders, wording
from reviewer.cli import terminal
from reviewer.cli.options import PATH, AnalysisOptions, analysis_options
from reviewer.errors import ReviewerError

if TYPE_CHECKING:
    from reviewer.batch import Batch, Folder, Outcome


@click.command()
@click.argument("paths", metavar="RECORDING...", nargs=-1, required=True, type=PATH)
@click.option("-o", "--output", type=PATH, metavar="FOLDER", required=True, help="The folder to write to.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on a Dask cluster that sees the same files.")
@analysis_options
def batch(paths: tuple[Path, ...], output: Path, scheduler: str | None, options: AnalysisOptions) -> None:
    """Analyse many studies, write their detections and a summary, and fill the cache.

    Run it again to resume. A folder is one patient's study.
    """
    from reviewer.analyses.table import DEFAULTS
    from reviewer.batch import Batch, Folder
    from reviewer.engine.cluster import DaskCluster

    # A wrong call must not cost any study its result.
    options.applied_to(DEFAULTS)
    folders.cache_limit_bytes()
    if scheduler is not None and options.workers:
        terminal.warn(["--workers has no effect on a cluster."])
    with nullcontext() if scheduler is None else DaskCluster(scheduler) as cluster:
        folder = Folder(output)
        work = Batch(
            paths,
            folder,
            adjust=options.applied_to,
            exclude=options.exclude,
            workers=options.workers,
            cluster=cluster,
            meter=lambda path: terminal.progress_bar(terminal.printable(path.name)),
        )
        if kept := work.resume():
            _say(f"Kept {wording.count(len(kept), 'result')} that nothing has changed.")
        for path, outcome in work.analyse():
            _report(path, outcome)
        _warn_of_cache(work.ready_cache(), work.cache_fault)
    _conclude(work, folder)


def _report(path: Path, outcome: Outcome) -> None:
    if outcome.detections is None:
        _say(f"{path}: {outcome.status}: {outcome.error.removeprefix(f'{path}: ')}")
    else:
        possible = wording.count(outcome.possible or 0, "possible event")
        _say(
            f"{path}: {outcome.status}, {wording.count(outcome.detections, 'detection')}. {possible} besides."
        )
        terminal.warn(f"{path.name}: {caveat}" for caveat in outcome.caveats)


def _warn_of_cache(lacking: list[Path], fault: str | None) -> None:
    if lacking:
        names = wording.listing([str(path) for path in lacking])
        why = fault or "If its size limit dropped them, raise REVIEWER_CACHE_LIMIT_GB and run this again."
        terminal.warn([f"The cache does not hold {names}, which the window will have to analyse. {why}"])


def _conclude(work: Batch, folder: Folder) -> None:
    from reviewer.batch import Status

    statuses = [outcome.status for outcome in work.outcomes.values()]
    tally = ", ".join(f"{statuses.count(status):,} {status}" for status in Status if status in statuses)
    if folder.summary_fault:
        raise ReviewerError(f"{tally}. {folder.summary_fault}")
    if any(outcome.error for outcome in work.outcomes.values()):
        raise ReviewerError(f"{tally}. The causes are in {folder.summary}.")
    _say(f"{tally}. The summary is in {folder.summary}.")


def _say(text: str) -> None:
    click.echo(terminal.printable(text), err=True)
