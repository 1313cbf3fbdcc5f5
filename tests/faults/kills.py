"""Kill a process at work, look at what is left, and do the work again."""

import os
import random
import shutil
import time
from collections import Counter
from contextlib import suppress

from tests.faults import studies
from tests.faults.children import PATIENCE_S, child, command, receive

_VERDICTS = 60
_YESTERDAY_S = time.time() - 86400


class Work:
    """``run`` is the child's. It writes to ``out``, which must in the end be as after an undisturbed run."""

    def __init__(self, study, folder):
        self.study, self.out, self.cache = study, folder / "out", folder / "cache"
        self.scratch_folder = self.out

    def prepare(self):
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir(parents=True)

    def is_writing(self):
        return any(self.scratch_folder.rglob("*.partial"))

    def check(self, before, expected, steps):
        """Each file is as it was, or as it should become."""
        left = studies.contents(self.out)
        assert set(before) <= set(left)
        for name, content in left.items():
            assert content in (before.get(name), expected[name]), f"{name} is neither old nor new"

    def run_commands(self, pipe, calls):
        for call in calls:
            code, messages = command(*call)
            assert code == 0, messages
            pipe.send("step")


class Analysing(Work):
    def prepare(self):
        super().prepare()
        shutil.rmtree(self.cache, ignore_errors=True)
        self.scratch_folder = self.cache

    def run(self, pipe):
        calls = [
            (verb, self.study, "-o", self.out / f"{verb}.tsv", *options)
            for verb, *options in [("detect",), ("spikes",), ("features", "--measure", "rhythm")]
        ]
        self.run_commands(pipe, calls)

    def is_half_done(self, steps):
        return any(self.cache.rglob("*.h5")) and steps < 2


class Saving(Work):
    def prepare(self):
        super().prepare()
        shutil.copy(self.study, self.out / "study.edf")

    def run(self, pipe):
        file, review = studies.opened(self.out / "study.edf")
        for count in range(len(review.marks) + 1, _VERDICTS + 1):
            assert file.save(studies.review_with(count)) is None
            pipe.send("step")

    def check(self, before, expected, steps):
        """Every verdict that was reported as saved is there."""
        file, review = studies.opened(self.out / "study.edf")
        assert review.marks in (studies.review_with(steps).marks, studies.review_with(steps + 1).marks)
        assert file.warnings() == []

    def is_half_done(self, steps):
        return 0 < steps < _VERDICTS - 1


class Exporting(Work):
    def prepare(self):
        super().prepare()
        studies.opened(self.study)[0].save(studies.review_with(3))
        for name in studies.EXPORTS:
            (self.out / name).write_bytes(b"earlier")

    def run(self, pipe):
        self.run_commands(pipe, [studies.export_call(name, self.study, self.out) for name in studies.EXPORTS])

    def is_half_done(self, steps):
        return self.is_writing() or 0 < steps < len(studies.EXPORTS)


def kill_repeatedly(work, times, *, seed):
    """Counts of what happened. Only a kill that leaves the work half done counts towards ``times``.

    Writing is a small part of the time, so every other kill waits from its random moment for the next write.
    """
    chance, counts = random.Random(seed), Counter()
    for _ in range(1 + isinstance(work, Exporting)):  # Exports are timed once their analysis is cached.
        work.prepare()
        duration_s = _finish(work)
    expected = studies.contents(work.out)
    while counts["mid-work"] < times:
        assert counts["too early or late"] < 20 + 3 * times, counts
        work.prepare()
        before = studies.contents(work.out)
        killed, steps = _kill(work, chance.uniform(0, duration_s), in_a_write=counts["mid-work"] % 2 == 0)
        landed = killed and work.is_half_done(steps)
        counts["mid-work" if landed else "too early or late"] += 1
        counts["inside a write"] += landed and work.is_writing()
        work.check(before, expected, steps)
        if landed:
            for path in work.out.glob(".*.partial"):
                os.utime(path, (_YESTERDAY_S, _YESTERDAY_S))
            _finish(work)
            assert studies.contents(work.out) == expected
            assert studies.litter(work.out) == []
        else:
            duration_s *= 0.9 if steps else 1
    return counts


def _job(pipe, work):
    pipe.send("begun")
    work.run(pipe)


def _finish(work):
    with child(_job, work, REVIEWER_CACHE_DIR=work.cache) as (process, pipe):
        receive(pipe)
        started_s = time.monotonic()
        process.join(PATIENCE_S)
        assert process.exitcode == 0
        return time.monotonic() - started_s


def _kill(work, after_s, *, in_a_write):
    """Whether it died of the kill, and how many steps it had reported."""
    with child(_job, work, REVIEWER_CACHE_DIR=work.cache) as (process, pipe):
        receive(pipe)
        time.sleep(after_s)
        while in_a_write and process.is_alive() and not work.is_writing():
            time.sleep(0.0001)
        if process.is_alive():
            process.kill()
        process.join()
        assert process.exitcode <= 0, "it failed by itself"
        steps = 0
        with suppress(EOFError, ConnectionError):
            while pipe.recv():
                steps += 1
        return process.exitcode < 0, steps
