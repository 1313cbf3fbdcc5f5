"""The one way in which a recording is opened with its stored review."""

from collections.abc import Callable, Collection, Sequence

from reviewer import wording
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.table import DEFAULTS
from reviewer.errors import ReviewerError, SettingError
from reviewer.recording import Recording
from reviewer.review import Review, ReviewFile, Viewing
from reviewer.settings import Settings
from reviewer.study.study import Study


def open_study(
    recording: Recording,
    adjust: Callable[[Settings], Settings] = lambda settings: settings,
    *,
    kinds: Sequence[FindingKind] | None = None,
    exclude: Collection[str] = (),
    workers: int | None = None,
    is_corrected: bool = False,
    despite_fault: bool = False,
) -> Study:
    """Open a recording's study with its stored review, at the stored settings as ``adjust`` changes them.

    The review's corrections are applied, unless the recording ``is_corrected`` already. A review that can't be used
    raises an error, or with ``despite_fault`` becomes the study's ``fault``.
    """
    if recording.path is None:
        return Study(recording, Review(), adjust(DEFAULTS), kinds=kinds, exclude=exclude, workers=workers)
    file, fault = ReviewFile(recording), None
    try:
        file.load()
    except ReviewerError as error:
        if not despite_fault:
            raise
        fault = str(error)
    review, (settings, refusals) = file.review, _stored_settings(file.viewing)
    if not is_corrected:
        recording = recording.corrected(review.corrections, review.implant.shapes, review.implant.positions)
    study = Study(
        recording,
        review,
        adjust(settings),
        viewing=file.viewing,
        kinds=kinds,
        exclude=exclude,
        workers=workers,
    )
    study.file, study.fault, study.notices = file, fault, [*refusals, *file.warnings()]
    return study


def with_stored_corrections(recording: Recording) -> Recording:
    """Return the recording with its review's corrections, and with a warning that says so."""
    try:
        review = ReviewFile(recording).load()
    except ReviewerError as error:
        recording.opening_warnings += (f"{error} Any channel corrections in it are not applied.",)
        return recording
    recording = recording.corrected(review.corrections, review.implant.shapes, review.implant.positions)
    if names := list(review.corrections):
        recording.opening_warnings += (f"The review's corrections to {wording.listing(names)} are applied.",)
    return recording


def _stored_settings(viewing: Viewing) -> tuple[Settings, list[str]]:
    """Return the stored settings, and a warning for each that can't be used. No setting keeps verdicts from opening."""
    usable, refusals = {}, []
    for key, value in viewing.settings.items():
        try:
            usable[key] = Settings(DEFAULTS.parameters.values(), {key: value})[key]
        except SettingError as error:
            refusals.append(f"A setting that is stored with the review is not used. {error}")
    return DEFAULTS.changed(usable), refusals
