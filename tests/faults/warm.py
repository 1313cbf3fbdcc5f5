"""Imported by the process that the children are forked from, so that none of them spends its life starting up."""

import os
import tempfile
from pathlib import Path

import reviewer.ui.report  # noqa: F401
from reviewer.recording import open_recording
from reviewer.report import gather
from reviewer.study import Study
from tests import edf_files
from tests.faults.studies import review_with

with tempfile.TemporaryDirectory() as _folder:
    os.environ |= {"REVIEWER_CACHE_DIR": f"{_folder}/cache", "REVIEWER_DATA_DIR": f"{_folder}/data"}
    _path = edf_files.write_microvolts(Path(_folder, "a.edf"), edf_files.noise(8, 200, 128), 128)
    gather(Study(open_recording(_path), review_with(1)).state)
