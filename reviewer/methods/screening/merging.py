"""Makes one episode of each event, however many derivations and rules saw it."""

from dataclasses import replace

from reviewer.methods.screening.results import Episode, IctalPattern
from reviewer.methods.screening.rules import Rules


def merge(found: list[Episode], duration_s: float, rules: Rules) -> tuple[Episode, ...]:
    """Grow events from the best episodes down. Returns them in order of time, with no overlap."""
    waiting = sorted(found, key=lambda each: (-each.score, each.onset_s, each.end_s, each.start_hz))
    events: list[Episode] = []
    while waiting:
        event = _grown(waiting, events, rules)
        events.append(replace(event, end_s=min(event.end_s, duration_s)))
        waiting = [each for each in waiting if _gap_s(each, event) >= 0]
    return tuple(sorted(events, key=lambda each: each.onset_s))


def apart(events: list[Episode], rules: Rules) -> tuple[Episode, ...]:
    """Return the events in order of time, with those that overlap made one.

    The scalp and an implant may see the same event.
    """
    joined: list[Episode] = []
    for event in sorted(events, key=lambda each: each.onset_s):
        if not joined or _gap_s(joined[-1], event) >= 0:
            joined.append(event)
            continue
        weaker, stronger = sorted((joined.pop(), event), key=lambda each: each.score)
        joined.append(_joined(stronger, weaker, rules) if _are_peers(stronger, weaker, rules) else stronger)
    return tuple(joined)


def _are_peers(event: Episode, other: Episode, rules: Rules) -> bool:
    share = rules.spike_wave_peer_share if event.pattern is IctalPattern.SPIKE_WAVE else rules.peer_share
    return other.score >= share * min(event.score, rules.plain_score)


def _grown(waiting: list[Episode], events: list[Episode], rules: Rules) -> Episode:
    """Return the first of ``waiting``, with the peers that adjoin it and lie on its side of every earlier event."""
    event = waiting[0]
    peers = [each for each in waiting if _are_peers(event, each, rules)]
    before = None
    while event != before:
        before = event
        for peer in peers:
            # Two bursts of spike-wave are two absences, however close.
            bursts = peer.pattern is event.pattern is IctalPattern.SPIKE_WAVE
            if _gap_s(peer, event) <= (0 if bursts else rules.gap_s):
                joined = _joined(event, peer, rules)
                if all(_gap_s(joined, other) >= 0 for other in events):
                    event = joined
    return event


def _joined(event: Episode, peer: Episode, rules: Rules) -> Episode:
    """Join two episodes. The earlier says where and how the event began, and the stronger what it evolved to."""
    if _runs_into(peer, event, rules):
        return replace(event, end_s=max(event.end_s, peer.end_s))
    onset_s, end_s = min(event.onset_s, peer.onset_s), max(event.end_s, peer.end_s)
    first = peer if peer.onset_s < event.onset_s - rules.simultaneous_s else event
    return replace(first, onset_s=onset_s, end_s=end_s, end_hz=event.end_hz, score=event.score)


def _runs_into(peer: Episode, event: Episode, rules: Rules) -> bool:
    """Return whether ``peer`` is alpha, mu or spindles that go on into a seizure.

    Those get their score from it, and are not its onset.
    """
    resting = (
        peer.pattern is IctalPattern.RHYTHM and rules.resting_hz[0] <= peer.start_hz <= rules.resting_hz[1]
    )
    overlaps = peer.onset_s < event.onset_s and peer.end_s - event.onset_s > rules.gap_s
    return resting and overlaps and peer.score < rules.resting_share * event.score


def _gap_s(one: Episode, other: Episode) -> float:
    """Return the seconds between two episodes, which are negative if they overlap."""
    return max(one.onset_s, other.onset_s) - min(one.end_s, other.end_s)
