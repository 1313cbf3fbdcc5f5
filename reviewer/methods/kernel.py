"""The one way that loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's own raises where the disk is full or a file is damaged. Both need only cost compiling again."""

    has_grown = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            self._forget()
            return None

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


def kernel(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Compile at the first call, as serial code that lets the window's thread run meanwhile.

    Sums may be reordered, so that they vectorise. Full ``fastmath`` would make ``isnan`` miss NaN.
    A kernel that another calls is inlined. Otherwise there are two copies, which may order their sums differently,
    and the process that compiled them would call one while those that load them call the other.
    """
    options = {
        "nogil": True,
        "fastmath": {"contract", "reassoc"},
        "error_model": "numpy",
        "forceinline": True,
    }
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # There may be no folder in which the compiled code can be kept.
        compiled._cache = _Cache(function)
    return cast("Callable[_Arguments, _Result]", compiled)


def has_compiled() -> bool:
    """Whether this process has compiled a kernel, and kept it for the next."""
    return _Cache.has_grown


def load_compiler() -> None:
    """What the first call of any kernel would do: import the rest of numba."""
    numba.core.registry.cpu_target.target_context.refresh()
