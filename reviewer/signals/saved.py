"""The user's own montages, which serve every recording. Later versions must open this file."""

import json
from collections.abc import Mapping
from pathlib import Path

from reviewer import atomic, folders
from reviewer.errors import ReviewerError, cause
from reviewer.signals.derivations import Derivation
from reviewer.signals.montage import Montage

FORMAT_VERSION = 1


def load_montages() -> dict[str, Montage]:
    """Return the user's montages by name. A damaged or newer file raises, so that it is never overwritten."""
    try:
        document = json.loads(_path().read_bytes())
        if document["format_version"] > FORMAT_VERSION:
            raise ReviewerError(
                f"{_path()}: a newer Seizure Reviewer wrote these montages. They are left as they are."
            )
        return {
            name: Montage(
                name,
                tuple(Derivation(str(channel), reference and str(reference)) for channel, reference in pairs),
            )
            for name, pairs in document["montages"].items()
        }
    except FileNotFoundError:
        return {}
    except OSError as error:
        raise ReviewerError(f"{_path()}: cannot be read: {cause(error)}.") from error
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise ReviewerError(f"{_path()}: your montages are damaged, and are left as they are.") from error


def store_montage(name: str, montage: Montage | None) -> Mapping[str, Montage]:
    """Add or replace a montage, or with None delete it, and return them all.

    The file is read again first, as another window may have changed it.
    """
    montages = {key: value for key, value in (load_montages() | {name: montage}).items() if value}
    pairs = {key: [(d.channel, d.reference) for d in value.derivations] for key, value in montages.items()}
    try:
        folders.make_private(_path().parent)
    except OSError as error:
        raise ReviewerError(f"{_path().parent}: cannot be created: {cause(error)}.") from error
    atomic.write_bytes(_path(), json.dumps({"format_version": FORMAT_VERSION, "montages": pairs}).encode())
    return montages


def _path() -> Path:
    return folders.data_folder() / "montages.json"
