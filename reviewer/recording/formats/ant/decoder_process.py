"""The process in which ANT files are decoded.

ANT's C library crashes on a damaged .evt or .seg file. For a damaged block of samples it returns noise, and says
so only on standard error, and not on Windows. In a process of its own, both can be noticed.
"""

import atexit
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from reviewer.recording.formats.ant import decoder

_COMPLAINTS = (b"checksum error", b"raw3:", b"impossible voltage")


class _DecoderProcess:
    """A handle on the decoder's process, which is started at the first request and again after a failure."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._resources = ExitStack()

    def ask(self, path: Path, *wanted: Any) -> Any:
        """Return a file's header or, if ``wanted`` gives signals, a first sample and a stop, those samples."""
        with self._lock:
            try:
                return self._exchange((str(path), *wanted))
            except BaseException:
                self.stop()
                raise

    def stop(self) -> None:
        if self._process:
            self._process.kill()
        self._process = None
        with suppress(OSError):
            self._resources.close()

    def _exchange(self, request: tuple[Any, ...]) -> Any:
        process = self._process if self._process and self._process.poll() is None else self._start()
        assert process.stdin
        assert process.stdout
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            answer = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise ValueError(
                "ANT's library failed on it. It or its .evt or .seg file may be damaged, or its name may have "
                "letters that the library cannot open"
            ) from error
        if os.fstat(self._messages.fileno()).st_size:
            self._messages.seek(0)
            messages = self._messages.read()
            self._messages.seek(0)
            self._messages.truncate()
            if any(complaint in messages for complaint in _COMPLAINTS):
                raise ValueError("a block of its samples is damaged")
        return answer

    def _start(self) -> subprocess.Popen[bytes]:
        self.stop()
        command = [sys.executable, "-P", decoder.__file__]
        if getattr(sys, "frozen", False):
            command = [str(Path(sys.executable).with_stem("reviewer")), "--ant-decoder"]
        self._messages = self._resources.enter_context(tempfile.TemporaryFile(buffering=0))  # noqa: SIM115
        self._process = self._resources.enter_context(
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._messages,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        )
        return self._process


DECODER = _DecoderProcess()
atexit.register(DECODER.stop)
