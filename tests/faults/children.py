"""Real processes to do harm to. Where the system can fork, they start with everything imported and compiled."""

import multiprocessing
import os
from contextlib import contextmanager

from click.testing import CliRunner

from reviewer.cli import main

PATIENCE_S = 120

if "forkserver" in multiprocessing.get_all_start_methods():
    _context = multiprocessing.get_context("forkserver")
    _context.set_forkserver_preload(["tests.faults.warm"])
else:
    _context = multiprocessing.get_context("spawn")


def command(*arguments):
    """``reviewer``'s exit code and messages. What would be a traceback is raised."""
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, result.stderr


@contextmanager
def child(job, *arguments, **environment):
    """Run ``job(pipe, *arguments)``, and yield its process and the pipe's other end."""
    ours, theirs = _context.Pipe()
    environment = {**os.environ, **{name: str(value) for name, value in environment.items()}}
    process = _context.Process(target=_begin, args=(environment, job, theirs, *arguments))
    process.start()
    theirs.close()
    try:
        yield process, ours
    finally:
        if process.is_alive():
            process.kill()
        process.join()
        ours.close()


def receive(pipe):
    assert pipe.poll(PATIENCE_S), "the child says nothing"
    return pipe.recv()


def outcome(job, *arguments, **environment):
    """What the job sends, once it has ended without a crash."""
    with child(job, *arguments, **environment) as (process, pipe):
        answer = receive(pipe)
        process.join(PATIENCE_S)
        assert process.exitcode == 0
    return answer


def _begin(environment, job, *arguments):
    os.environ.update(environment)
    # As in a process of its own, where a library's semaphores have no name that a kill would leave behind.
    multiprocessing.set_start_method(None, force=True)
    job(*arguments)
