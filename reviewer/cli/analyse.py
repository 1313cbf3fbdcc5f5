"""The commands that analyse a recording and write its findings or its measures."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reviewer import wording
from reviewer.cli import terminal
from reviewer.cli.options import AnalysisOptions, analysis_options, output_option, recording_argument
from reviewer.errors import ReviewerError, SettingError

if TYPE_CHECKING:
    from reviewer.analyses.kind import ExportTable, FindingKind
    from reviewer.analyses.seizures import Seizures
    from reviewer.analyses.state import StudyState
    from reviewer.recording import Recording
    from reviewer.settings import Settings
    from reviewer.study import Study


@click.command()
@recording_argument
@output_option
@click.option("--method", metavar="M", help="The detector; `reviewer settings` lists them.")
@analysis_options
def detect(path: Path, output: Path, method: str | None, options: AnalysisOptions) -> None:
    """Write a recording's likely seizures as SzCORE TSV, and count the possible ones."""
    from reviewer.methods import compile_ahead

    compile_ahead.start()  # The second process gets going while the rest is imported.

    from reviewer.analyses.seizures import ticking
    from reviewer.analyses.table import DEFAULTS
    from reviewer.api import open_recording
    from reviewer.export import FORMATS, check_target

    settings = options.applied_to(DEFAULTS).changed(ticking.only(method))
    recording = open_recording(path)
    check_target(output, writes=[".tsv"])
    found = detect_seizures(recording, settings, options)
    found.require_analysed()
    FORMATS["szcore"].write(output, found.detections, recording)
    terminal.warn(found.caveats)
    click.echo(f"Wrote {wording.count(len(found.detections), 'detection')} to {output}.", err=True)
    onsets = [f"{one.onset_s:.0f} s" for one in found.possible]
    where = f", strongest first: at {wording.listing(onsets)}. They are not in the file" if onsets else ""
    click.echo(f"{wording.count(len(onsets), 'possible event')}{where}.", err=True)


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
@click.option("--reader", metavar="NAME", help="Write this reader's own verdicts alone.")
@analysis_options
def export(
    path: Path,
    output: Path,
    format_name: str | None,
    accepted_only: bool,
    reader: str | None,
    options: AnalysisOptions,
) -> None:
    """Write a review's accepted and unreviewed events, at the thresholds saved with it."""
    from reviewer.analyses.kind import with_needs
    from reviewer.analyses.spikes import KIND as SPIKES
    from reviewer.analyses.table import KINDS
    from reviewer.export import FORMATS, export_events, format_for
    from reviewer.recording import open_recording
    from reviewer.review import ReviewFile
    from reviewer.review.readers import known_reader

    if format_name is not None and format_name not in FORMATS:
        raise SettingError(f"--format cannot be {format_name!r}: it must be one of {', '.join(FORMATS)}.")
    file_format = FORMATS[format_name] if format_name else format_for(output)
    kinds = [kind for kind in KINDS if kind.events]
    if not file_format.seizures_only and any(
        one.verdict == "accepted" for one in ReviewFile(open_recording(path)).load().spikes.history
    ):
        kinds.append(SPIKES)
    study = open_reviewed(path, options, with_needs(kinds))
    file_format.check(output, study.state.recording)
    if reader is not None:
        reader = known_reader(study.state.review, reader)
    terminal.warn(
        export_events(analyse(study), output, file_format, accepted_only=accepted_only, reader=reader)
    )


@click.command()
@recording_argument
@output_option
@analysis_options
def spikes(path: Path, output: Path, options: AnalysisOptions) -> None:
    """Write a row for each spike and channel, less those in seizures and those that the review rejects."""
    from reviewer.analyses.kind import with_needs
    from reviewer.analyses.spikes import KIND, report

    _write_findings(open_reviewed(path, options, with_needs([KIND])), report.table, output)


@click.command()
@recording_argument
@output_option
@analysis_options
def patterns(path: Path, output: Path, options: AnalysisOptions) -> None:
    """Write a row for each stretch of periodic discharges or rhythmic delta, outside accepted seizures."""
    from reviewer.analyses.patterns import KIND, report

    _write_findings(open_reviewed(path, options, [KIND]), report.table, output)


@click.command()
@recording_argument
@output_option
@click.option("--measure", required=True, metavar="KEY", help="Such as rhythm, psi, power, stlmax or bpsd.")
@analysis_options
def features(path: Path, output: Path, measure: str, options: AnalysisOptions) -> None:
    """Write a measure as TSV, with a row a segment and a column a channel."""
    from reviewer.analyses.kind import FindingKind
    from reviewer.analyses.seizures import Findings
    from reviewer.analyses.table import MEASURES
    from reviewer.export import check_target
    from reviewer.export.table import write_features

    if measure not in MEASURES:
        raise SettingError(f"--measure cannot be {measure!r}: it must be one of {', '.join(MEASURES)}.")
    described, analysis = MEASURES[measure], MEASURES[measure].analysis
    study = open_reviewed(path, options, [FindingKind(title=analysis.title, analyses=(analysis,))])
    check_target(output, writes=[".tsv"])
    state = analyse(study)
    results = state.results(analysis.name)
    table = results.tables.get(measure)
    if table is None or not table.usable.any():
        reason = f": {results.skip_reason}" if isinstance(results, Findings) else ""
        raise ReviewerError(
            f"{state.recording.name}: {described.label} could be computed for none of it{reason}."
        )
    write_features(output, table)
    terminal.warn(state.analysis.channels_left_out())
    click.echo(f"Wrote {wording.count(len(table.segments), 'segment')} to {output}.", err=True)


def open_reviewed(path: Path, options: AnalysisOptions, kinds: Sequence[FindingKind] = ()) -> Study:
    """Open a study as the window has it, and then as the options change it."""
    from reviewer.recording import open_recording
    from reviewer.study import open_study

    recording = open_recording(path)
    study = open_study(
        recording, options.applied_to, kinds=kinds, exclude=options.exclude, workers=options.workers
    )
    terminal.warn(study.notices)
    return study


def detect_seizures(recording: Recording, settings: Settings, options: AnalysisOptions) -> Seizures:
    """Run the detectors with no regard to the review's verdicts."""
    from reviewer.analyses.seizures import KIND, list_seizures
    from reviewer.study import Study

    study = Study(
        recording, settings=settings, kinds=[KIND], exclude=options.exclude, workers=options.workers
    )
    return list_seizures(analyse(study))


def analyse(study: Study) -> StudyState:
    """Analyse a study to its end, with a progress bar."""
    from reviewer.methods import compile_ahead

    compile_ahead.start()
    terminal.warn(study.state.recording.warnings)
    with terminal.progress_bar("Analysing") as advance:
        study.analyse(advance)
    terminal.warn(filter(None, [study.cache_fault]))
    return study.state


def _write_findings(study: Study, make: Callable[[StudyState], ExportTable], output: Path) -> None:
    from reviewer.export import check_target
    from reviewer.export.table import write_table

    check_target(output, writes=[".tsv"])
    table = make(analyse(study))
    write_table(output, table.columns, table.rows)
    terminal.warn(table.warnings)
    click.echo(f"Wrote {table.summary} to {output}. {table.remark}".rstrip(), err=True)
