"""Compiles loops with numba, and keeps the compiled code on disk. Every kernel goes through ``kernel``.

numba's public ``cache=True`` is not enough, so this module needs these private parts of it:

- ``FunctionCache``, its ``load_overload``, ``save_overload`` and ``flush``, and a dispatcher's ``_cache``, to put in a
  cache that compiles again where the disk is full or a file is damaged. numba's own raises.
- ``IndexDataCacheFile``, with the cache's ``_cache_file``, ``_cache_path`` and ``_impl.filename_base``, to stamp code
  with a hash of its source. In a bundle, numba would stamp it with the program, and there are two programs.
- ``_index_key``, ``_impl.rebuild`` and the index file's ``load``, to load the code that a bundle ships read-only.
- The index file's ``_load_index``, to tell whether a kernel is compiled without compiling it.
- ``cpu_target.target_context.refresh``, to import the rest of numba before the first kernel is called.

``lanes`` also uses numba's ``cgutils``, and the contexts that it hands to extensions.

Any minor release may change these, and the cache swallows errors, so the only sign may be that every start compiles
again. ``pyproject.toml`` therefore caps numba below the next minor version. To try a newer one, raise the cap and the
pin in ``packaging/constraints.txt``, and commit that only if these pass. Only the last tries a bundle's shipped code.

    python packaging/run.py test tests/faults/test_kernels.py tests/methods tests/ui/test_kernel_warmup.py
    python packaging/run.py bundle
    python packaging/check_install.py bundle
"""

import gc
import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


_in_a_hurry = ContextVar("in a hurry", default=False)


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache of compiled code that survives a full disk or a damaged file, at the cost of compiling again.

    numba's own raises in both cases.
    """

    has_grown = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # In a bundle numba stamps code with the program, and two programs would discard each other's.
        source = Path(function.__code__.co_filename)
        source = source if source.is_absolute() else Path(function.__globals__["__file__"])
        self._cache_file, self._shipped = (
            IndexDataCacheFile(str(folder), self._impl.filename_base, _stamp(source))
            for folder in (self._cache_path, source.with_name("__pycache__"))
        )

    def holds_code(self) -> bool:
        with suppress(Exception):
            return bool(self._cache_file._load_index() or (_is_bundled() and self._shipped._load_index()))
        return False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context) or self._load_shipped(sig, target_context)
        except Exception:
            self._forget()
            return None

    def _load_shipped(self, sig: Any, target_context: Any) -> Any:
        """In a bundle, load the code that was compiled beside the source, whose folder may be read-only by now."""
        if not _is_bundled():
            return None
        data = self._shipped.load(self._index_key(sig, target_context.codegen()))
        return data and self._impl.rebuild(target_context, data)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._forget()  # Its index may by now name the code of an earlier version.
        else:
            _Cache.has_grown = True

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


class _PauseCollecting(event.Listener):  # type: ignore[misc]
    """Keeps the garbage collector off while numba compiles, where it would take a seventh of the time."""

    def __init__(self) -> None:
        # Compilations nest, and numba's lock keeps those of different threads apart.
        self._was_on: list[bool] = []

    def on_start(self, _: object) -> None:
        self._was_on.append(gc.isenabled())
        gc.disable()

    def on_end(self, _: object) -> None:
        if self._was_on and self._was_on.pop():
            gc.enable()


event.register("numba:compile", _PauseCollecting())


def _is_bundled() -> bool:
    return getattr(sys, "frozen", False)


@cache
def _stamp(source: Path) -> str:
    """Return a digest of a kernel's source, and of the code that ``lanes`` writes into it."""
    return hashlib.sha256(source.read_bytes() + Path(__file__).with_name("lanes.py").read_bytes()).hexdigest()


def kernel(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile a function at its first call, as serial code that lets the window's thread run meanwhile.

    Sums may be reordered, so that they vectorise. Full ``fastmath`` would make ``isnan`` miss NaN.
    A kernel that another calls is inlined. Otherwise there are two copies, which may order their sums differently,
    and the process that compiled them would call one while those that load them call the other.
    """
    options = {
        "nogil": True,
        "fastmath": {"contract", "reassoc"},
        "error_model": "numpy",
        "forceinline": True,
        "no_cfunc_wrapper": True,
    }
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError, OSError):  # There may be no folder in which the compiled code can be kept.
        compiled._cache = _Cache(function)
    return cast("Callable[_Arguments, _Result]", compiled)


def is_compiled(compiled: Any) -> bool:
    """Return whether a kernel can be called without waiting for the compiler."""
    return bool(compiled.signatures) or (isinstance(compiled._cache, _Cache) and compiled._cache.holds_code())


@contextmanager
def without_waiting() -> Iterator[None]:
    """Within this block and this thread, let a kernel that is not compiled yet give way to its stand-in."""
    token = _in_a_hurry.set(True)
    try:
        yield
    finally:
        _in_a_hurry.reset(token)


def needs_stand_in(compiled: Any) -> bool:
    """Return whether the caller should do this kernel's work in numpy for now."""
    return _in_a_hurry.get() and not is_compiled(compiled)


def has_compiled() -> bool:
    """Return whether this process has compiled a kernel, and kept it for the next."""
    return _Cache.has_grown


def load_compiler() -> None:
    """Import the rest of numba now, as the first call of any kernel would."""
    numba.core.registry.cpu_target.target_context.refresh()
