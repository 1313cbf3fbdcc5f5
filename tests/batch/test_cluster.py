import logging
import re
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import distributed
import psutil
import pytest

from reviewer import ReviewerError
from reviewer.analyses import seizures
from reviewer.analyses.analysis import Analysis
from reviewer.analyses.seizures import power
from reviewer.analyses.table import DEFAULTS, KINDS
from reviewer.engine import cluster, compute
from reviewer.engine.cache import Cache
from reviewer.recording import Correction, open_recording
from reviewer.review import Review, ReviewFile
from tests.batch.studies import write
from tests.every_feature import THOROUGH


class Nodes:
    """A real scheduler and its workers, each a process."""

    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.scheduler, self.workers = None, []

    def have(self, workers):
        if self.scheduler is None:
            self.scheduler, self.workers = self._start(), []
            self.address = self.scheduler.stdout.readline().strip()
        new = [self._start(self.address) for _ in range(workers - len(self.workers))]
        assert all(worker.stdout.readline() for worker in new)
        self.workers += new
        for process in (self.scheduler, *self.workers):
            assert {link.laddr.ip for link in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}
        for mark in self.folder.glob("* *"):
            mark.unlink()
        return self

    def logged(self, word):
        """Each block's key, with its worker."""
        marks = (path.name.split() for path in self.folder.glob(f"{word} *"))
        return {key: int(pid) for _, pid, key in marks}

    def midway(self, act):
        """Once a worker is inside a block and others are done, call ``act`` with that worker's process."""
        (self.folder / "stall").touch()

        def wait_and_act():
            deadline = time.monotonic() + 120
            while not (stalled := self.logged("stalled")):
                assert time.monotonic() < deadline
                time.sleep(0.02)
            act(next(worker for worker in self.workers if worker.pid in stalled.values()))

        return self._stack.enter_context(ThreadPoolExecutor(1)).submit(wait_and_act)

    def kill(self, worker):
        self.workers.remove(worker)
        worker.kill()

    def kill_scheduler(self):
        """Its port is then held, so that a client which tries again can reach nothing else."""
        self.scheduler.kill()
        self.scheduler.wait()
        self.scheduler = None
        holder = self._stack.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", int(self.address.rpartition(":")[2])))

    def _start(self, *scheduler):
        command = [sys.executable, Path(__file__).with_name("node.py"), self.folder, *scheduler]
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        return process


@pytest.fixture(scope="module")
def nodes(tmp_path_factory):
    with ExitStack() as stack:
        yield Nodes(tmp_path_factory.mktemp("nodes"), stack)


@pytest.fixture
def impatient(monkeypatch, caplog):
    """Dask's log would reach the user's terminal, so it must stay empty."""
    monkeypatch.setattr(cluster, "PATIENCE_S", 1.0)
    monkeypatch.setattr(logging.getLogger(distributed.__name__), "handlers", [caplog.handler])
    yield
    assert not caplog.get_records("call")


def cached_bits(path):
    recording = open_recording(path)
    review = ReviewFile(recording).load()
    plan = Analysis(recording.corrected(review.corrections), THOROUGH, KINDS, extras=True).plan
    return {
        feature: [
            (output.values.tobytes(), output.found.tobytes()) for _, output in Cache(plan).load(feature)
        ]
        for feature in plan.segments
    }


def only_error(result):
    assert result.exit_code == 1
    (line,) = result.stderr.splitlines()
    return line


def test_a_worker_killed_midway_changes_no_bit(nodes, batch, computed_blocks, monkeypatch, tmp_path):
    path = write("Jane Doe.edf", 620, channels=3)
    ReviewFile(open_recording(path)).save(Review(corrections={"G1": Correction(unit="mV")}))
    killing = nodes.have(2).midway(nodes.kill)
    assert batch(path, "--scheduler", nodes.address, thorough=True).exit_code == 0
    killing.result()
    ((key, killed),) = nodes.logged("stalled").items()
    done = nodes.logged("done")
    assert done[key] == nodes.workers[0].pid != killed
    assert all(re.fullmatch("block-[0-9a-f]{32}", key) for key in done)
    assert not computed_blocks
    remote, detections = cached_bits(path), Path("out/Jane Doe.tsv").read_bytes()
    assert all(remote.values())

    monkeypatch.setenv("REVIEWER_CACHE_DIR", str(tmp_path / "local"))
    batch(path, "-o", "here", thorough=True)
    assert len(computed_blocks) == len(done)
    assert (cached_bits(path), Path("here/Jane Doe.tsv").read_bytes()) == (remote, detections)


def test_a_worker_refuses_other_files_and_other_code(nodes, tmp_path, monkeypatch):
    path = write(tmp_path / "a.edf")
    analysis = Analysis(open_recording(path), DEFAULTS.changed({"events.method": "power"}), [seizures.KIND])

    def refusal():
        with connected.pool() as pool, pytest.raises(ReviewerError, match=r"^The worker on") as raised:
            analysis.completed(pool=pool)
        return str(raised.value)

    with cluster.DaskCluster(nodes.have(1).address) as connected:
        for owner, name, words in ((compute, "VERSION", "the engine"), (power.Power, "version", "Power")):
            with monkeypatch.context() as patch:
                patch.setattr(owner, name, 0)
                assert re.search(f"{words}.*this computer has 0", refusal())
        write(path, 130)
        assert "finds another recording" in refusal()
        path.unlink()
        assert "must see at the same path" in refusal()
    assert not nodes.logged("done")


def test_losing_every_worker_ends_the_batch_with_a_true_table(nodes, batch, summary, impatient):
    killing = nodes.have(1).midway(lambda _: list(map(nodes.kill, nodes.workers.copy())))
    arguments = (write("a.edf", 1300), write("b.edf"), "--scheduler", nodes.address)
    assert "no working worker" in only_error(batch(*arguments))
    killing.result()
    assert [row["status"] for row in summary().values()] == ["waiting", "waiting"]
    assert "no working worker" in only_error(batch(*arguments, "-o", "other"))
    assert not Path("other").exists()


def test_a_scheduler_that_freezes_or_dies_ends_the_work(nodes, batch, impatient, tmp_path):
    scheduler = psutil.Process(nodes.have(1).scheduler.pid)
    analysis = Analysis(open_recording(write(tmp_path / "a.edf", 1300)), THOROUGH, KINDS, extras=True)
    with cluster.DaskCluster(nodes.address) as connected, connected.pool() as pool:
        scheduler.suspend()
        with pytest.raises(cluster.ClusterError, match="stopped answering"):
            analysis.completed(pool=pool)
        scheduler.resume()

    killing = nodes.midway(lambda worker: (nodes.kill_scheduler(), nodes.kill(worker)))
    assert "stopped answering" in only_error(batch("a.edf", "--scheduler", nodes.address))
    killing.result()


def test_a_cluster_that_adapts_from_no_workers_starts_one_however_slowly(batch, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "PATIENCE_S", 2.0)
    with distributed.LocalCluster(
        n_workers=0, threads_per_worker=1, processes=False, protocol="tcp://", host="127.0.0.1", memory_limit=0,
        dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0", local_directory=tmp_path,
        scheduler_kwargs={"dashboard": False},
    ) as adaptive:  # fmt: skip
        adaptive.adapt(minimum=0, maximum=1, interval="4s")
        assert not adaptive.workers
        assert batch(write("a.edf"), "--scheduler", adaptive.scheduler_address).exit_code == 0
        assert any(name.startswith("block") for name in adaptive.scheduler.task_prefixes)
    assert Path("out/a.tsv").exists()


def test_no_scheduler_and_no_dask_each_get_one_line(batch, impatient, monkeypatch):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        arguments = (write("a.edf"), "--scheduler", f"tcp://127.0.0.1:{held.getsockname()[1]}")
        assert "no Dask scheduler answers" in only_error(batch(*arguments))
        assert batch("a.edf", "--scheduler", "").exit_code == 2
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "seizure-reviewer[cluster]" in only_error(batch(*arguments))
    assert not Path("out").exists()
