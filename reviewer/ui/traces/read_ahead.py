"""While the reader turns pages, the next two are made before they are asked for."""

import math
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

from reviewer.methods import kernel
from reviewer.ui.traces import raster
from reviewer.ui.traces.rendering import Picture, Renderer, Request

_PAGES = 2
_GLIMPSE_S = 0.1


class ReadAhead:
    """A renderer that also makes the next pages. Only one thread may use it."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_PAGES, "next page")
        self._renderer = Renderer(self._pool)
        self._last: Request | None = None
        self._made: list[tuple[Request, Future[Picture]]] = []

    def pictures(self, request: Request) -> Iterator[Picture]:
        """Yield the page's picture.

        At the first start a plainer one comes first, so that no page waits for the compiler.
        """
        if not raster.is_ready():
            yield kernel.without_waiting()(Renderer().render)(request)
        yield self._render(request)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _render(self, request: Request) -> Picture:
        wanted, own = self._following(request), self._making(request)
        for other, future in self._made:
            if future is not own and other not in wanted:
                future.cancel()
        self._made = [(r, self._making(r) or self._pool.submit(Renderer().render, r)) for r in wanted]
        self._last = request
        if own is None or own.exception():  # What failed a moment ago may work now.
            return self._renderer.render(request)
        content = request.content
        for time_s in (content.start_s, content.start_s + content.page_s - _GLIMPSE_S):
            # This raises if the file has changed since.
            content.recording.read(time_s, time_s + _GLIMPSE_S, [content.channels[0].name])
        return own.result()

    def _making(self, request: Request) -> Future[Picture] | None:
        return next((future for other, future in self._made if other == request), None)

    def _following(self, request: Request) -> list[Request]:
        """Return the next pages in the direction of the last turn, if that was by a whole page."""
        content, requests = request.content, []
        step_s = content.start_s - self._last.content.start_s if self._last else 0.0
        for _ in range(_PAGES if math.isclose(abs(step_s), content.page_s) else 0):
            content = replace(content, start_s=content.start_s + math.copysign(content.page_s, step_s))
            if 0 <= content.start_s <= content.recording.duration_s - content.page_s:
                requests.append(replace(request, content=content))
        return requests
