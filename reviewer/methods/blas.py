"""Keeps the linear algebra libraries to one thread each, since the work is already shared among threads."""

import sys
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import Any, cast

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    """Limit the loaded libraries at once, and until the returned context ends."""
    return cast("AbstractContextManager[object]", _libraries(len(sys.modules)).limit(limits=1))


@lru_cache(maxsize=1)
def _libraries(modules: int) -> Any:
    """Find the loaded libraries. That takes many milliseconds, so it is repeated only after an import."""
    return ThreadpoolController()
