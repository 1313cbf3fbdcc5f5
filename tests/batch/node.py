"""A Dask scheduler, or a worker of the one whose address is given, on loopback alone.

A worker logs each block in the folder. If ``stall`` is there once two blocks are done, one takes it and hangs.
"""

import asyncio
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path

import distributed

from reviewer.engine import compute

LOOPBACK = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def log_blocks(folder):
    compute_block = compute.compute_block

    def logged(recording, channels, block, features):
        key = distributed.get_worker().get_current_task()
        with suppress(FileNotFoundError):
            if len(list(folder.glob("done *"))) >= 2:
                (folder / "stall").rename(folder / f"stalled {os.getpid()} {key}")
                threading.Event().wait()
        outputs = compute_block(recording, channels, block, features)
        (folder / f"done {os.getpid()} {key}").touch()
        return outputs

    compute.compute_block = logged


async def serve(folder, scheduler=None):
    if scheduler:
        log_blocks(folder)
        node = distributed.Worker(scheduler, nthreads=1, local_directory=folder, memory_limit=0, **LOOPBACK)
    else:
        node = distributed.Scheduler(port=0, **LOOPBACK)
    async with node:
        print(node.address, flush=True)
        await asyncio.to_thread(sys.stdin.read)  # It cannot outlive the tests.
        os._exit(0)


if __name__ == "__main__":
    asyncio.run(serve(Path(sys.argv[1]), *sys.argv[2:]))
