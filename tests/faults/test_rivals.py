import errno
import json
import os
import sys
import threading
from contextlib import ExitStack

from reviewer import atomic, folders
from reviewer.review.file import sole_writer
from tests.faults import jobs, studies
from tests.faults.children import child, command, receive
from tests.read_only import read_only


def onsets_in(*places):
    """Of the events in every review there, conflict copies included."""
    paths = [path for place in places for path in place.rglob("*.json")]
    return sorted(event["onset_s"] for path in paths for event in json.loads(path.read_text())["events"])


def test_a_save_between_another_windows_check_and_its_write_is_not_overwritten(study, monkeypatch):
    (first, _), (second, _), notices = studies.opened(study), studies.opened(study), []
    rival = threading.Thread(target=lambda: notices.append(second.save(studies.review_with(1, first_s=200))))
    write_bytes = atomic.write_bytes

    def slowly(path, content):
        if threading.current_thread() is not rival:
            rival.start()
            rival.join(0.2)
        write_bytes(path, content)

    monkeypatch.setattr(atomic, "write_bytes", slowly)
    first.save(studies.review_with(1))
    rival.join()
    assert onsets_in(study.parent) == [100, 200]
    assert notices == [None]


def test_a_review_that_appears_during_the_check_for_permission_is_not_taken_for_read_only(study, monkeypatch):
    (first, _), (second, _), access = studies.opened(study), studies.opened(study), os.access

    def overtaken(path, mode):
        answer = access(path, mode)
        if path == first.path:
            monkeypatch.setattr(os, "access", access)
            second.save(studies.review_with(1, first_s=200))
        return answer

    monkeypatch.setattr(os, "access", overtaken)
    first.save(studies.review_with(1))
    assert first.is_beside_recording
    assert 100 in onsets_in(study.parent)


def test_processes_that_save_at_the_same_moment_lose_no_verdict(study):
    with ExitStack() as stack:
        pipes = [stack.enter_context(child(jobs.racing, study, first_s))[1] for first_s in (100, 200, 300)]
        for _ in range(15):
            for word in ("open", "save"):
                for pipe in pipes:
                    pipe.send(word)
                answers = list(map(receive, pipes))
            assert (onsets_in(study.parent), answers.count(None)) == ([100, 200, 300], 3)
            assert studies.litter(study.parent) == []
            for path in study.parent.glob("*.json"):
                path.unlink()


def test_a_writer_that_hangs_holds_up_no_verdict(study, monkeypatch):
    monkeypatch.setattr("reviewer.review.file._PATIENCE_S", 0.05)
    file, _ = studies.opened(study)
    with sole_writer(file.path):
        assert "conflict" in file.save(studies.review_with(1))
    assert onsets_in(study.parent) == [100]


def test_a_share_without_locks_still_gets_its_review(study, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("msvcrt.locking" if sys.platform == "win32" else "fcntl.flock", refuse)
    assert studies.opened(study)[0].save(studies.review_with(1)) is None
    assert (onsets_in(study.parent), studies.litter(study.parent)) == ([100], [])


def test_two_windows_on_a_read_only_share_keep_one_review(study):
    with read_only(study.parent):
        (looking, _), (working, _), (late, _) = (studies.opened(study) for _ in range(3))
        assert looking.save(studies.review_with(0)) is None
        assert working.save(studies.review_with(1)) is None
        assert late.save(studies.review_with(1, first_s=200)) is None
    file, review = studies.opened(study)
    assert [mark.onset_s for mark in review.marks] == onsets_in(folders.data_folder()) == [100, 200]
    assert file.warnings() == []


def test_processes_that_analyse_into_one_cache_get_what_one_alone_gets(study, tmp_path, monkeypatch):
    def call(name):
        return "features", study, "--measure", "rhythm", "-o", tmp_path / name

    with ExitStack() as stack:
        pipes = [stack.enter_context(child(jobs.commands_at_the_word, [call(name)]))[1] for name in "ab"]
        list(map(receive, pipes))
        for pipe in pipes:
            pipe.send("go")
        for ((code, messages),) in map(receive, pipes):
            assert (code, "cache" in messages) == (0, False)
    command(*call("from their cache"))
    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / "other"))
    command(*call("alone"))
    assert len({(tmp_path / name).read_text() for name in ("a", "b", "from their cache", "alone")}) == 1
