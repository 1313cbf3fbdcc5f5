"""The vendors' formats that no open library reads reliably, and how to get EDF+ from each."""

from pathlib import Path

from reviewer.errors import ReviewerError

_MENUS_VARY = (
    "Menus differ between versions. Keep every channel, unfiltered and as recorded, with no montage."
)
_NICOLET_SIGNATURE = bytes.fromhex("0fc37b1ccf2d6d4b8aea1f64ced2b917")
_NATUS_SUFFIXES = (".erd", ".stc", ".etc", ".ent", ".snc")
_NIHON_KOHDEN = "Nihon Kohden EEG-1200A"
_STEPS = {
    _NIHON_KOHDEN: "Open it in Neuroworkbench's review program, and save or export it with EDF+ as the file type.",
    "Nicolet .e": "Open it in the NicoletOne (Nicolet EEG) Reader, and export it with EDF+ as the file type.",
    "Natus (XLTEK)": "In the Natus Database, select the study, choose Export, and choose EDF+ as the format.",
}
# These names serve only to word the refusal.
_VENDORS = {
    ".eeg": "Natus, Nicolet, Coherence or headerless BrainVision",
    ".ezdata": "Cadwell",
    ".arc": "Cadwell",
    ".sdy": "Compumedics Profusion",
    ".rda": "Compumedics Profusion",
    ".sig": "Stellate",
    ".sts": "Stellate",
    ".ncs": "damaged Neuralynx",
    ".ns3": "damaged Blackrock",
    ".ns5": "damaged Blackrock",
    ".cnt": "Neuroscan",
}
SUFFIXES = frozenset({".e", ".erd", ".stc", ".ent", *_VENDORS})


def refusal(path: Path, first_bytes: bytes) -> ReviewerError:
    """Return the error for a file that no reader takes, naming its vendor where that can be told."""
    suffix = path.suffix.lower()
    if first_bytes.startswith(_NICOLET_SIGNATURE) or suffix == ".e":
        return _by_name(path, "Nicolet .e")
    if suffix in _NATUS_SUFFIXES or (suffix == ".eeg" and path.with_suffix(".stc").is_file()):
        return _by_name(path, "Natus (XLTEK)")
    fault = (
        f"this may be a {_VENDORS[suffix]} file, which cannot be read"
        if suffix in _VENDORS
        else "this is in no format that can be read"
    )
    return ReviewerError(f"{path}: {fault}. Export the recording as EDF+ from the program that made it.")


def extended_nihon_kohden(path: Path) -> ReviewerError:
    """Return the error for a Nihon Kohden file that keeps its samples in extended blocks."""
    return _by_name(path, _NIHON_KOHDEN)


def _by_name(path: Path, title: str) -> ReviewerError:
    return ReviewerError(
        f"{path}: this looks like a {title} recording, which cannot be read. {_STEPS[title]} {_MENUS_VARY}"
    )
