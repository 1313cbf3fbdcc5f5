import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from reviewer.methods import sharing


def in_a_pair(work):
    """Run two parts that must meet, while a second thread of the team waits for its turn. Return what happened."""
    begun, meeting, order = threading.Event(), threading.Barrier(2, timeout=20), []

    def first():
        with sharing.in_pairs("team"):
            begun.set()
            owner = threading.get_ident()
            try:
                sharing.in_parts(2, 1, lambda _: (meeting.wait(), work(threading.get_ident() != owner)))
            finally:
                order.append("first")

    def second():
        begun.wait()
        with sharing.in_pairs("team"):
            order.append("second")

    with ThreadPoolExecutor(2) as pool:
        owners, partners = pool.submit(first), pool.submit(second)
    partners.result()
    return owners, order


def test_the_parts_cover_the_range_once():
    parts = []
    sharing.in_parts(7, 3, parts.append)
    assert parts == [slice(0, 3), slice(3, 6), slice(6, 7)]


def test_a_second_thread_helps_before_it_begins_its_own_task():
    by_partner = []
    owners, order = in_a_pair(by_partner.append)
    owners.result()
    assert (sorted(by_partner), order) == ([False, True], ["first", "second"])


@pytest.mark.parametrize("in_partner", [False, True])
def test_a_failed_part_fails_its_own_task_only(in_partner):
    owners, order = in_a_pair(lambda is_partner: 1 / (is_partner != in_partner))
    assert isinstance(owners.exception(), ZeroDivisionError)
    assert order == ["first", "second"]


def test_another_team_does_not_wait():
    def other():
        with sharing.in_pairs("other"):
            return True

    with ThreadPoolExecutor(1) as pool, sharing.in_pairs("team"):
        assert pool.submit(other).result(20)
