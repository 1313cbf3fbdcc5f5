"""The onset methods for the selected event and for the accepted seizures, computed as views ask for them."""

from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal

from reviewer import wording
from reviewer.analyses import onset as localisation
from reviewer.analyses.onset import P_THRESHOLD, Case, Evolution, Flow, M, Scores
from reviewer.analyses.onset.dtf_maps import scores_of
from reviewer.analyses.onset.parameters import DTF_PARAMETERS
from reviewer.analysis import ranking
from reviewer.analysis.leaders import Leaders, answers
from reviewer.analysis.lookup import ONSET_MAPS, ONSET_PARAMETERS
from reviewer.engine import Table
from reviewer.engine.entries import Inputs
from reviewer.engine.psi_segments import SEGMENT
from reviewer.errors import ReviewerError
from reviewer.review import Event
from reviewer.review.events import may_be_focal
from reviewer.review.seizures import accepted_seizures, case_of, focal_seizures
from reviewer.spans import Span
from reviewer.ui.models.lazy_result import LazyResult
from reviewer.ui.models.reviewing import Reviewing
from reviewer.ui.models.session import Session
from reviewer.ui.models.spikes import Spikes

_NO_EVENT = "No event is selected. Press N, or mark one with M."
WITHHELD = "This seizure is generalised or of unknown onset, so it has no onset map."
_NO_SEIZURE = "No seizure is accepted yet, other than those of generalised or unknown onset."


class Onset(QObject):
    """Each method returns its result or, in words, why there is none yet."""

    changed = Signal()

    def __init__(self, session: Session, reviewing: Reviewing, spikes: Spikes) -> None:
        super().__init__(session)
        self._spikes = spikes
        self._session, self._reviewing = session, reviewing
        self._flow, self._evolution = LazyResult[Flow](session), LazyResult[Evolution](session)
        self._scores = {method: LazyResult[Scores](session) for method in ONSET_MAPS}
        self._answer = LazyResult[Leaders](session)
        self._asked_for: list[Event] = []
        self._dtf: tuple[object, Scores] | None = None
        self._p_estimate: tuple[Flow, float, Table] | None = None
        results = [self._flow.changed, self._evolution.changed, self._answer.changed]
        results += [lazy.changed for lazy in self._scores.values()]
        for changed in (*results, reviewing.changed, session.open_review.changed, spikes.changed):
            changed.connect(self.changed)

    @property
    def case(self) -> Case | str:
        cases = self._cases(across_seizures=False)
        return cases if isinstance(cases, str) else cases[0]

    @property
    def is_withheld(self) -> bool:
        """A map shows a focus even where the seizure has none, so there is none until the user asks."""
        event = self._reviewing.current
        return bool(event and not may_be_focal(event) and not any(map(event.overlaps, self._asked_for)))

    def map_anyway(self) -> None:
        self._asked_for += filter(None, [self._reviewing.current])
        self.changed.emit()

    def move_baseline(self, baseline: Span | None) -> None:
        """None gives back the automatic one."""
        if event := self._reviewing.current:
            open_review = self._session.open_review
            open_review.edit("Moving the baseline", None, open_review.review.with_baseline(event, baseline))

    def flow(self) -> Flow | str:
        if isinstance(case := self.case, str):
            return case
        settings, workers = self._session.settings, self._session.opened.launch.workers
        key = (case, *(settings[p.key] for p in DTF_PARAMETERS if p not in (M, P_THRESHOLD)))
        return self._flow.get(
            key, lambda control: localisation.dtf_flows(case, settings, workers=workers, control=control)
        )

    def p_estimate(self, flow: Flow) -> Table:
        m = self._session.settings.of(M)
        if self._p_estimate is None or self._p_estimate[0] is not flow or self._p_estimate[1] != m:
            self._p_estimate = (flow, m, flow.p_estimate(self._session.settings))
        return self._p_estimate[2]

    def describe(self, flow: Flow) -> str:
        case, settings = self.case, self._session.settings
        baseline = (
            ""
            if isinstance(case, str)
            else f", baseline {case.baseline.onset_s:.1f} to {case.baseline.end_s:.1f} s"
        )
        rough = "" if flow.final else " Provisional: a coarse first result."
        return " ".join([f"Order {flow.order}, M = {settings.of(M):g}{baseline}.{rough}", *flow.warnings])

    def scores(self, method: str, *, across_seizures: bool) -> tuple[Scores, str] | str:
        """With words for the seizures that they are of."""
        if isinstance(cases := self._cases(across_seizures=across_seizures), str):
            return cases
        start = self._session.recording.start
        when = (
            wording.count(len(cases), "accepted seizure")
            if across_seizures
            else f"The event at {wording.clock(cases[0].seizure.onset_s, start)}"
        )
        if method == "dtf" and not across_seizures:  # From the flow, so that its sliders act at once.
            if isinstance(flow := self.flow(), str):
                return flow
            if self._dtf is None or self._dtf[0] != (flow, self._parameters):
                self._dtf = ((flow, self._parameters), scores_of(flow, cases[0], self._session.settings))
            return self._dtf[1], when
        settings, workers = self._session.settings, self._session.opened.launch.workers
        result = self._scores[method].get(
            (*cases, *(settings[p.key] for p in ONSET_MAPS[method].parameters)),
            lambda control: [
                ranking.score_together(method, cases, settings, workers=workers, control=control)
            ],
        )
        return result if isinstance(result, str) else (result, when)

    def evolution(self, *, across_seizures: bool) -> Evolution | str:
        inputs, workers = self._inputs, self._session.opened.launch.workers
        cases, segment_s = self._cases(across_seizures=across_seizures), self._session.settings.of(SEGMENT)
        if isinstance(cases, str):
            return cases
        onsets_s = tuple(case.seizure.onset_s for case in cases)
        return self._evolution.get(
            (inputs, onsets_s, segment_s),
            lambda control: [
                localisation.psi_evolution(
                    inputs.recording,
                    inputs.channels,
                    onsets_s,
                    segment_s=segment_s,
                    workers=workers,
                    control=control,
                )
            ],
        )

    def answer(self, *, across_seizures: bool) -> Leaders | str:
        """It grows a method at a time."""
        cases, selection = self._cases(across_seizures=across_seizures), self._spikes.selection
        discharges = None if isinstance(selection, str) else ranking.representative_times(selection)
        discharges = discharges if discharges and discharges.accepted and discharges.times_s else None
        if isinstance(cases, str) and not discharges:
            return cases
        inputs = self._session.inputs_up_to(max(discharges.times_s)) if discharges else self._inputs
        settings, workers = self._session.settings, self._session.opened.launch.workers
        return self._answer.get(
            (inputs, cases if isinstance(cases, str) else tuple(cases), discharges, *self._parameters),
            lambda control: answers(inputs, cases, discharges, settings, workers=workers, control=control),
        )

    @property
    def _inputs(self) -> Inputs:
        review = self._session.review
        used = [*review.marks, *filter(None, [self._reviewing.current])]
        return self._session.inputs_up_to(max((span.end_s for span in used), default=0.0))

    @property
    def _parameters(self) -> list[object]:
        return [self._session.settings[parameter.key] for parameter in ONSET_PARAMETERS]

    def _cases(self, *, across_seizures: bool) -> Sequence[Case] | str:
        review, event = self._session.review, self._reviewing.current
        accepted = accepted_seizures(review)
        seizures = focal_seizures(review) if across_seizures else [event] if event else []
        if self.is_withheld and not across_seizures:
            return WITHHELD
        if not seizures:
            return _NO_SEIZURE if across_seizures else _NO_EVENT
        try:
            return [case_of(self._inputs, review, seizure, accepted) for seizure in seizures]
        except ReviewerError as error:
            return str(error)
