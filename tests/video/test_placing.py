import threading
from datetime import UTC, datetime, timedelta, timezone

import pytest

from reviewer import ReviewerError, open_recording
from reviewer.review import Review
from reviewer.review.videos import Placement, Video, Videos
from reviewer.video.placing import VideoHeader, aligned, place, sharing_a_clock, time_in_name, time_in_tags
from reviewer.video.survey import survey
from tests import edf_files
from tests.review.documents import as_json, from_json
from tests.video.video_files import steady, write

START = datetime(2021, 3, 2, 10, 20, 30)
EAST = timezone(timedelta(hours=2))


@pytest.mark.parametrize(
    ("stem", "moment"),
    [
        ("VID_20210302_102030", START),
        ("bed 4 2021-03-02 10.20.30", START),
        ("20210302102030", START),
        ("20210302T102030Z", START.replace(tzinfo=UTC)),
        ("PXL_20210302_102030500", START.replace(microsecond=500_000, tzinfo=UTC)),
        ("20210302T102030Z_cam1", START.replace(tzinfo=UTC)),
        ("2021-03-02T10-20-30-500Z", START.replace(microsecond=500_000, tzinfo=UTC)),
        ("2021-03-02T10_20_30+0000", START.replace(tzinfo=UTC)),
        ("GMT20210302-102030_Recording", START.replace(tzinfo=UTC)),
        ("ward-20210302_102030UTC-1080p", START.replace(tzinfo=UTC)),
        ("2021-03-02 10.20.30 GMT+2", START),
        ("2021-03-02 10.20.30 UTC-0500", START),
        ("20210302_102030_Zimmer 4", START),
        ("20210302_102030 amy", START),
        ("20210302_102030_001", START),
        ("Video 2021-03-02 at 10.20.30 AM", START),
        ("Video 2021-03-02 at 10.20.30 PM", START.replace(hour=22)),
        ("Video 2021-03-02 at 3.20.30\u202fPM", START.replace(hour=15)),
        ("2021-03-02_10-20-30_p.m.", START.replace(hour=22)),
        ("2021-03-02 12.20.30 am", START.replace(hour=0)),
        ("2021-03-02 12.20.30PM", START.replace(hour=12)),
        ("2021-03-02 下午3.20.30", START.replace(hour=15)),
        ("02-03-2021 10.20.30", None),
        ("20211302_102030", None),
        ("0042", None),
    ],
)
def test_a_time_is_read_from_a_name_only_if_the_year_comes_first(stem, moment):
    assert time_in_name(stem) == moment


def test_the_cameras_wall_clock_goes_before_utc_and_an_unset_clock_is_no_time():
    utc = {"creation_time": "2021-03-02T08:20:30.000000Z"}
    assert time_in_tags(utc) == START.replace(tzinfo=EAST)
    assert time_in_tags(utc | {"com.apple.quicktime.creationdate": "2021-03-02T10:20:30+0200"}) == START
    assert time_in_tags({"creation_time": "1970-01-01T00:00:00Z", "date": "2021-03-02"}) is None


@pytest.mark.parametrize(
    ("hour", "duration_s", "start_s", "placement"),
    [
        (8, 3600, 30, Placement.STAMP_UTC),
        (10, 3600, 30, Placement.STAMP_AS_LOCAL),
        (10, 36000, 7230, Placement.STAMP_AMBIGUOUS),
        (15, 3600, None, Placement.UNPLACED),
    ],
)
def test_a_utc_stamp_is_held_against_the_recordings_local_clock(hour, duration_s, start_s, placement):
    header = VideoHeader(60, stamped=datetime(2021, 3, 2, hour, 21, tzinfo=UTC))
    assert place({"a": header}, START, duration_s, zone=EAST) == [Video("a", start_s, 60, placement)]


@pytest.mark.parametrize(
    ("stamp_s", "placement"),
    [
        (0, Placement.NAME),
        (3600, Placement.NAME),
        (12 * 3600, Placement.NAME_DISPUTED),
        (9e6, Placement.NAME),
    ],
)
def test_a_name_is_doubted_only_if_the_stamp_gives_another_time_that_fits(stamp_s, placement):
    stamped = (START + timedelta(seconds=stamp_s)).replace(tzinfo=EAST).astimezone(UTC)
    header = VideoHeader(3600, named=START, stamped=stamped)
    assert place({"a": header}, START, 86400, zone=EAST) == [Video("a", 0, 3600, placement)]


def test_a_recording_with_no_date_places_nothing():
    assert place({"a": VideoHeader(60, named=START)}, None, 100) == [Video("a", None, 60)]


def found_beside(folder, *names):
    edf_files.write_microvolts(folder / "bed1.edf", edf_files.noise(1, 30, 100), 100)
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        write(folder / name, steady(0.2))
    result = survey(open_recording(folder / "bed1.edf"), Videos(), [], threading.Event())
    return {video.path: video.start_s for video in result.found}, result.left_out


def test_only_videos_of_the_recordings_time_or_name_are_found(tmp_path):
    names = ("Video/20210302_102040.mp4", "20210303_102040.mp4", "bed1.mkv", "bed12.mkv")
    assert found_beside(tmp_path, *names) == ({"bed1.mkv": None, "Video/20210302_102040.mp4": 10}, 2)


def test_beside_another_patients_recording_a_fitting_time_is_not_enough(tmp_path):
    edf_files.write_microvolts(tmp_path / "bed1_b.edf", edf_files.noise(1, 30, 100), 100)
    names = ("20210302_102040.mp4", "bed1_b_20210302_102040.mp4", "bed1_20210302_102045.mp4")
    assert found_beside(tmp_path, *names) == ({"bed1_20210302_102045.mp4": 15}, 1)


def test_next_to_a_study_that_is_a_folder_only_its_name_counts(tmp_path):
    (study := tmp_path / "bed1").mkdir()
    edf_files.write_microvolts(study / "a.edf", edf_files.noise(1, 30, 100), 100)
    edf_files.write_microvolts(study / "b.edf", edf_files.noise(1, 30, 100), 100, time="10.21.00")
    for name in ("bed1_20210302_102045.mp4", "20210302_102040.mp4"):
        write(tmp_path / name, steady(0.2))
    (video,) = survey(open_recording(study), Videos(), [], threading.Event()).found
    assert (video.path, video.start_s) == ("../bed1_20210302_102045.mp4", 15)


def test_aligning_moves_along_only_those_of_the_same_clock():
    a, b = Video("a", 10, 5, Placement.NAME), Video("b", 20, 5, Placement.NAME)
    along = sharing_a_clock(a, [a, b, Video("c", 30, 5, Placement.MARKED), Video("d")])
    assert aligned(a, video_s=2, recording_s=15, along=along) == [
        Video("a", 13, 5, Placement.MARKED),
        Video("b", 23, 5, Placement.WITH_MARKED),
    ]


def test_videos_are_stored_whole_and_move_with_the_study():
    videos = Videos((Video("v/a.mp4", -1.5, 9, Placement.MARKED), Video("b.mp4")))
    assert from_json(as_json(Review(videos=videos))).videos == videos
    assert [video.start_s for video in videos.shifted(lambda time_s: time_s + 10).files] == [8.5, None]
    assert from_json(as_json(Review()) | {"videos": None}).videos == Videos()


@pytest.mark.parametrize(
    "value", [3, [3], [{"path": "a"}], [{"path": "a", "placement": "name", "start_s": "1", "duration_s": 1}]]
)
def test_damaged_entries_are_refused(value):
    with pytest.raises(ReviewerError, match="it is damaged"):
        from_json(as_json(Review()) | {"videos": value})
