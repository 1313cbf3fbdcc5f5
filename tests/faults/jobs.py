"""Jobs for a child that has a full or read-only disk, or a rival. Nothing but that child is affected."""

import errno
import importlib
import os
import sys

from tests.faults import studies
from tests.faults.children import command


def fill(room_bytes):
    """The system cuts every write off at this size, whichever library makes it."""
    import resource

    sys.dont_write_bytecode = True  # Python would keep a module that was cut off, and fail on it ever after.
    resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))


def protect(folder):
    """As a read-only mount does, which permissions neither show nor, for an administrator, imitate."""

    def refuse(event, arguments):
        opens_to_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        changes = event in ("os.mkdir", "os.rename", "os.remove", "os.rmdir", "os.utime")
        if (opens_to_write or changes) and str(arguments[0]).startswith(str(folder)):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    sys.addaudithook(refuse)


def commands(pipe, harm, extent, calls):
    harm(extent)
    pipe.send([command(*call) for call in calls])


def saving(pipe, harm, extent, study, count):
    """Sends the notice or the error."""
    file, _ = studies.opened(study)
    harm(extent)
    try:
        pipe.send(file.save(studies.review_with(count)))
    except Exception as error:
        pipe.send(error)


def doubling(pipe, module, room_bytes=None):
    """Calls the module's kernel."""
    if room_bytes:
        fill(room_bytes)
    sys.path.append(str(module.parent))
    twice = importlib.import_module(module.stem).twice
    pipe.send((twice(21), "loaded" if twice.stats.cache_hits else "compiled"))


def racing(pipe, study, first_s):
    """Opens the study, and saves a verdict of its own at the word."""
    while pipe.recv():
        file, _ = studies.opened(study)
        pipe.send("opened")
        pipe.recv()
        pipe.send(file.save(studies.review_with(1, first_s=first_s)))


def commands_at_the_word(pipe, calls):
    pipe.send("ready")
    pipe.recv()
    pipe.send([command(*call) for call in calls])
