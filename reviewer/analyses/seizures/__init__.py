"""Seizures: the detectors, and the list that they and the reader's verdicts make together.

A detector reads features and no samples, so a slider acts at once.
"""

from reviewer.analyses.analysis import THOROUGH
from reviewer.analyses.kind import FindingKind
from reviewer.analyses.seizures.detector import Detector, Findings
from reviewer.analyses.seizures.listing import Seizures, findings_of, list_seizures
from reviewer.analyses.seizures.ticking import ALSO, DETECTORS, METHOD, ticked
from reviewer.signals.referencing import MONTAGE

__all__ = ["DETECTORS", "KIND", "Detector", "Findings", "Seizures", "findings_of", "list_seizures"]

KIND = FindingKind(
    title="Seizures",
    analyses=tuple(DETECTORS.values()),
    required=ticked,
    parameters=(METHOD, ALSO, THOROUGH, MONTAGE),
    types={
        "sz": "Seizure",
        "sz_foc": "Focal",
        "sz_foc_a": "Focal, aware",
        "sz_foc_a_m": "Focal, aware, motor",
        "sz_foc_a_nm": "Focal, aware, non-motor",
        "sz_foc_ia": "Focal, impaired awareness",
        "sz_foc_ia_m": "Focal, impaired awareness, motor",
        "sz_foc_ia_nm": "Focal, impaired awareness, non-motor",
        "sz_foc_ua": "Focal, awareness unknown",
        "sz_foc_ua_m_tonic": "Focal tonic",
        "sz_foc_ua_m_myoclonic": "Focal myoclonic",
        "sz_foc_ua_m_spasms": "Focal epileptic spasms",
        "sz_foc_f2b": "Focal to bilateral tonic-clonic",
        "sz_gen": "Generalised",
        "sz_gen_m": "Generalised, motor",
        "sz_gen_m_tonicClonic": "Generalised tonic-clonic",
        "sz_gen_m_tonic": "Generalised tonic",
        "sz_gen_m_myoclonic": "Generalised myoclonic",
        "sz_gen_m_atonic": "Generalised atonic",
        "sz_gen_m_spasms": "Generalised epileptic spasms",
        "sz_gen_nm": "Generalised, non-motor (absence)",
        "sz_uo": "Unknown onset",
        "sz_uo_m_tonicClonic": "Unknown onset, tonic-clonic",
        "sz_uo_m_spasms": "Unknown onset, epileptic spasms",
        "subclinical": "Subclinical seizure",
        "nonepileptic": "Non-epileptic episode",
    },
    events=lambda state: list_seizures(state).events,
)
