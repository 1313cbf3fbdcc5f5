"""The commands that analyse a recording and write its events."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.options import AnalysisOptions, analysis_options, output_option, recording_argument
from reviewer.errors import SettingError

if TYPE_CHECKING:
    from reviewer.analyses.seizures import Findings
    from reviewer.analysis.study import Analysis
    from reviewer.recording import Recording
    from reviewer.review import Review
    from reviewer.settings import Settings


@click.command()
@recording_argument
@output_option
@click.option("--method", metavar="M", help="The detector; `reviewer settings` lists them.")
@analysis_options
def detect(path: Path, output: Path, method: str | None, options: AnalysisOptions) -> None:
    """Write a recording's likely seizures as SzCORE TSV, and count the possible ones."""
    from reviewer.analysis import ticked_detectors
    from reviewer.analysis.settings import DEFAULTS
    from reviewer.api import open_recording
    from reviewer.export import FORMATS, check_target

    settings = options.applied_to(DEFAULTS).changed(ticked_detectors.only(method))
    recording = open_recording(path)
    check_target(output, writes=[".tsv"])
    analysis, findings = analyse(recording, settings, options)
    method = analysis.ticked(settings)[0]
    analysis.require_analysed(method, findings)
    FORMATS["szcore"].write(output, findings.detections, recording)
    terminal.warn(analysis.caveats(method, findings))
    click.echo(f"Wrote {wording.count(len(findings.detections), 'detection')} to {output}.", err=True)
    click.echo(_possible_in(findings), err=True)


def _possible_in(findings: Findings) -> str:
    onsets = [f"{found.onset_s:.0f} s" for found in sorted(findings.possible, key=lambda d: -d.confidence)]
    where = f", strongest first: at {wording.listing(onsets)}. They are not in the file" * bool(onsets)
    return f"{wording.count(len(onsets), 'possible event')}{where}."


@click.command()
@recording_argument
@output_option
@click.option(
    "--format",
    "format_name",
    metavar="F",
    help="szcore, bids, csv, edf or mne; by default told from the file's name.",
)
@click.option("--accepted-only", is_flag=True, help="Leave out detections that nobody has reviewed.")
@analysis_options
def export(
    path: Path, output: Path, format_name: str | None, accepted_only: bool, options: AnalysisOptions
) -> None:
    """Write a review's accepted and unreviewed events, at the thresholds saved with it."""
    from reviewer.export import FORMATS, Export, format_for
    from reviewer.review import list_events

    if format_name is not None and format_name not in FORMATS:
        raise SettingError(f"--format cannot be {format_name!r}: it must be one of {', '.join(FORMATS)}.")
    recording, review, settings = open_reviewed(path, options)
    file_format = FORMATS[format_name] if format_name else format_for(output)
    file_format.check(output, recording)
    analysis, findings = analyse(recording, settings, options)
    events = [*list_events(review.seizures, findings), *(m for m in review.marks if not m.is_seizure)]
    content = Export(analysis, analysis.ticked(settings)[0], findings, events, accepted_only)
    terminal.warn(content.write(output, file_format))


def open_reviewed(path: Path, options: AnalysisOptions) -> tuple[Recording, Review, Settings]:
    """The recording and settings as the window has them, and then as the options change them."""
    from reviewer.recording import open_recording
    from reviewer.review import ReviewFile

    recording = open_recording(path)
    review_file = ReviewFile(recording)
    review = review_file.load()
    terminal.warn(review_file.warnings())
    return (
        recording.corrected(review.corrections, review.implant.shapes),
        review,
        options.applied_to(review.settings),
    )


def analyse(
    recording: Recording, settings: Settings, options: AnalysisOptions, *, besides: Collection[str] = ()
) -> tuple[Analysis, Findings]:
    from reviewer.analysis.study import Analysis
    from reviewer.methods import compile_ahead

    compile_ahead.start()
    analysis = Analysis(recording, settings, exclude=options.exclude, besides=besides)
    complete(analysis, options)
    return analysis, analysis.listed(settings)


def complete(analysis: Analysis, options: AnalysisOptions) -> None:
    terminal.warn(analysis.recording.warnings)
    with terminal.progress_bar("Analysing") as advance:
        warning = analysis.complete(workers=options.workers, report=advance)
    terminal.warn(filter(None, [warning]))
