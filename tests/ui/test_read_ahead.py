from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from reviewer.methods.filters import DisplayFilters
from reviewer.recording import open_recording
from reviewer.simulation import Scenario, write_edf
from reviewer.ui.traces import raster
from reviewer.ui.traces.read_ahead import ReadAhead
from reviewer.ui.traces.rendering import Content, Renderer, Request


@pytest.fixture
def page(tmp_path):
    write_edf(Scenario(hours=0.1, channels=16), tmp_path / "a.edf")
    recording = open_recording(tmp_path / "a.edf")
    content = Content(recording, recording.channels[:2], 0.0, 10.0, DisplayFilters())
    return lambda start_s, gain=0.2: Request(
        replace(content, start_s=start_s), 200, 80, 1.0, gain, ((0, 0, 0),) * 2
    )


def test_a_page_that_was_made_ahead_is_the_one_asked_for(page):
    ahead = ReadAhead()
    for request in [*map(page, (0, 10, 20, 30, 20, 10, 13, 23)), page(33, 0.4), *map(page, (330, 340, 350))]:
        *_, picture = ahead.pictures(request)
        assert picture.request == request
        np.testing.assert_array_equal(picture.pixels, Renderer().render(request).pixels)
    ahead.close()


@pytest.mark.parametrize("page_s", [0.1, 10.0])
def test_a_page_that_two_threads_share_is_the_same_to_the_pixel(page, page_s):
    request = page(20.003)
    channels = request.content.recording.channels
    content = replace(request.content, channels=channels, page_s=page_s)
    request = replace(request, content=content, colours=((0, 0, 0),) * len(channels), width_px=203)
    with ThreadPoolExecutor(1) as helper:
        shared = Renderer(helper).render(request)
    assert shared.pixels.any(axis=0).all()
    np.testing.assert_array_equal(shared.pixels, Renderer().render(request).pixels)


def test_before_the_compiler_a_plain_picture_comes_first(page, monkeypatch):
    monkeypatch.setattr(raster, "is_ready", lambda: False)
    monkeypatch.setattr("reviewer.methods.kernel.is_compiled", lambda _: False)
    plain, smooth = ReadAhead().pictures(page(0))
    assert len(np.unique(plain.pixels)) == 2 < len(np.unique(smooth.pixels))
