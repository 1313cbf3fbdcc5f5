"""Small recordings, marks on them, and the reports that the two give."""

from dataclasses import replace

from pypdf import PdfReader

from reviewer import open_recording
from reviewer.report import gather
from reviewer.review import Mark
from reviewer.spans import Span
from reviewer.study import Study
from reviewer.ui.report import write_report
from tests import edf_files


def noise(folder, channels, seconds, **options):
    data = edf_files.noise(channels, seconds, 128)
    return open_recording(edf_files.write_microvolts(folder / "noise.edf", data, 128, **options))


def mark(onset_s, duration_s, **changes):
    return replace(Mark.by_hand(Span(onset_s, duration_s)), **changes)


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def written(folder, recording, review, viewing=None):
    write_report(folder / "report.pdf", gather(Study(recording, review, viewing=viewing).state))
    return pages_of(folder / "report.pdf")
