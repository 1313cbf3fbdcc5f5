"""A pool on a Dask cluster whose workers see the same files.

Dask waits for ever for a worker, or for a scheduler that has fallen silent. So its client runs on an event
loop of ours, where every wait also ends when the cluster is found to be lost.
"""

from __future__ import annotations

import asyncio
import logging
import secrets
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from reviewer.engine import remote
from reviewer.engine.feature import Feature
from reviewer.engine.plan import Block, Plan
from reviewer.engine.pool import Outputs, Pool
from reviewer.errors import ReviewerError, SettingError

PATIENCE_S = 30.0
"""How long the scheduler may be silent, or without a worker. Workers that are restarted need some of this time."""
QUEUE_PATIENCE_S = 900.0
"""How long a cluster that starts its own workers may be without one. They may wait in a job queue."""

_LOGS = ("distributed", "distributed.client")
_POLL_S = 0.25
_CLOSING_S = 2.0
_BLOCKS_A_THREAD = 2  # One is computed while the next travels.


class ClusterError(ReviewerError):
    """The cluster cannot compute anything, whatever the recording."""


class DaskCluster:
    """A connection to a Dask scheduler, which lasts for a ``with`` block."""

    def __init__(self, address: str) -> None:
        if not address.strip():
            raise SettingError("A scheduler needs an address, such as tcp://127.0.0.1:8786.")
        try:
            import distributed
        except ImportError as error:
            raise ClusterError(
                'A cluster needs Dask. Install it with: pip install "seizure-reviewer[cluster]"'
            ) from error
        self._dask: Any = distributed
        self._address = address
        self._threads = 0
        self._connected: Future[None] = Future()
        self._closing = threading.Event()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve()), name="analysis-cluster", daemon=True
        )

    def __enter__(self) -> DaskCluster:
        # Dask would log each failure with a traceback, and warn of versions that workers check themselves.
        self._log_levels = {log: log.level for log in map(logging.getLogger, _LOGS)}
        for log in self._log_levels:
            log.setLevel(logging.CRITICAL)
        try:
            with warnings.catch_warnings(
                action="ignore", category=self._dask.versions.VersionMismatchWarning
            ):
                self._thread.start()
                self._connected.result()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join(2 * _CLOSING_S)
        if not self._thread.is_alive():
            for log, level in self._log_levels.items():
                log.setLevel(level)

    @contextmanager
    def pool(self) -> Iterator[Pool]:
        """Give a pool for one study, which follows the cluster's size. Blocks that are left over are withdrawn."""
        turn = secrets.token_hex(8)
        running: set[Future[Outputs]] = set()

        def submit(plan: Plan, block: Block, features: Sequence[Feature]) -> Future[Outputs]:
            work = self._compute(remote.pack(plan, block, features, turn), features)
            future = asyncio.run_coroutine_threadsafe(work, self._loop)
            running.add(future)
            future.add_done_callback(running.discard)
            return future

        try:
            yield Pool(lambda: self._threads * _BLOCKS_A_THREAD, submit)
        finally:
            for future in running.copy():
                future.cancel()

    async def _serve(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._client: Any = None
        try:
            await self._connect()
            await self._await_workers()
        except Exception as error:
            self._connected.set_exception(error)
        else:
            self._watching = asyncio.create_task(self._watch())
            self._connected.set_result(None)
            while not self._closing.is_set():
                await asyncio.sleep(_POLL_S / 5)
            self._watching.cancel()
        if self._client is not None:
            with suppress(Exception):
                await asyncio.wait_for(self._client.close(), _CLOSING_S)

    async def _connect(self) -> None:
        try:
            self._client = self._dask.Client(
                self._address, asynchronous=True, set_as_default=False, timeout=PATIENCE_S
            )
            await asyncio.wait_for(self._client, PATIENCE_S + _CLOSING_S)
        except OSError as error:
            raise ClusterError(
                f"{self._address}: no Dask scheduler answers there. Check the address, and that it is running."
            ) from error
        except Exception as error:
            raise ClusterError(f"{self._address}: cannot be used as a scheduler: {_line(error)}") from error

    async def _await_workers(self) -> None:
        began_s, demand, patience_s = time.monotonic(), None, PATIENCE_S
        try:
            while not (threads := await self._count_threads()):
                if demand is None:
                    demand, patience_s = await self._ask_for_a_worker()
                if time.monotonic() > began_s + patience_s or self._closing.is_set():
                    raise ClusterError(
                        f"{self._address}: the scheduler has had no working worker for {patience_s:g} s. "
                        "Start one, and run this again."
                    )
                await asyncio.sleep(_POLL_S)
        finally:
            if demand is not None:
                demand.release()
        self._threads = threads

    async def _ask_for_a_worker(self) -> tuple[Any, float]:
        """Return an empty task, without which an adaptive cluster starts no worker, and how long to wait for one."""
        try:
            manager = await asyncio.wait_for(
                self._client.get_metadata("cluster-manager-info", None), PATIENCE_S
            )
            task = self._client.submit(int, key=f"wake-{secrets.token_hex(16)}")
        except Exception as error:
            raise self._lost() from error
        return task, QUEUE_PATIENCE_S if manager else PATIENCE_S

    async def _count_threads(self) -> int:
        try:
            facts = await asyncio.wait_for(self._client.scheduler.identity(n_workers=-1), PATIENCE_S)
        except Exception as error:
            raise self._lost() from error
        return sum(
            worker["nthreads"] for worker in facts["workers"].values() if worker["status"] == "running"
        )

    async def _watch(self) -> ClusterError:
        """Wait until the cluster is lost, and return the error that says how."""
        try:
            while True:
                await asyncio.sleep(4 * _POLL_S)
                await self._await_workers()
        except ClusterError as error:
            return error

    async def _compute(self, packed: bytes, features: Sequence[Feature]) -> Outputs:
        fetching = asyncio.create_task(self._fetch(packed, features))
        try:
            await asyncio.wait([fetching, self._watching], return_when=asyncio.FIRST_COMPLETED)
            if not fetching.done():
                raise self._watching.result()
            return fetching.result()
        finally:
            fetching.cancel()

    async def _fetch(self, packed: bytes, features: Sequence[Feature]) -> Outputs:
        if self._client.status != "running":
            raise self._lost()
        # Keys show in Dask's logs and dashboard, so they say nothing of the recording.
        task = self._client.submit(remote.compute_packed, packed, key=f"block-{secrets.token_hex(16)}")
        try:
            return dict(zip(features, await task, strict=True))
        except ReviewerError:
            raise
        except self._dask.KilledWorker as error:
            raise ReviewerError(
                "Several workers died on the same block of this study. They may need more memory."
            ) from error
        except Exception as error:
            if isinstance(error, CancelledError) or task.status != "error":
                raise self._lost() from error
            raise ReviewerError(
                f"The cluster could not compute a block ({_line(error)}). "
                "Check that its scheduler and workers have this version of Seizure Reviewer."
            ) from error
        finally:
            task.release()

    def _lost(self) -> ClusterError:
        return ClusterError(
            f"{self._address}: the scheduler stopped answering. Start it, and run this again."
        )


def _line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
