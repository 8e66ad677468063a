"""The ZIP that the screen saves replays as it is."""

import json
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from appliance.cli import main
from appliance.desk.setups import replay_setup
from appliance.sensor.samples import Samples
from appliance.storage.backup.archive import write_clips
from tests.support.logbook import RecorderRun
from tests.support.pins import pins  # noqa: F401
from tests.support.service import box_on_thread, wait_for


def roll(box, *stretches):
    for duration_s, heel_deg in stretches:
        for _ in range(0, duration_s, 5):
            time_s, box.t_s = box.t_s + np.arange(50) / 10, box.t_s + 5
            box.measure(Samples(time_s, roll_deg=heel_deg * np.sin(0.4 * np.pi * time_s + 0.02 * np.pi)))


def saved(folder, trip_id):
    path = folder / f"trip-{trip_id}-clips.zip"
    with path.open("wb") as file:
        write_clips(folder, file, trip_id)
    return path


def analyze(*arguments):
    return CliRunner().invoke(main, ["analyze", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def trips(tmp_path_factory):
    """A warning that becomes an alarm, a restart, another alarm, and soon after it one in a new trip."""
    folder = tmp_path_factory.mktemp("boat")
    with RecorderRun(folder) as first:
        roll(first, (10, 5), (10, 27), (5, 40), (25, 5))
    with RecorderRun(folder) as second:
        roll(second, (15, 6), (5, 50), (25, 6))
        second.depart()
        roll(second, (5, 6), (5, 45), (10, 6))
    return folder, first.readings + second.readings


def test_every_clip_is_played_and_no_motion_twice(trips):
    folder, readings = trips
    path = saved(folder, 1)
    assert len(zipfile.ZipFile(path).namelist()) >= 3
    replayed = [json.loads(line) for line in analyze(path, "--jsonl").stdout.splitlines()]
    given = [reading.to_json() for reading in readings[-len(replayed) :]]
    assert len(replayed) == len(readings) - 10  # the first block of each run comes before its checkpoint
    assert [each["t_s"] for each in replayed] == list(range(5, 5 + len(replayed)))
    assert [each | {"t_s": 0} for each in replayed[-55:]] == [each | {"t_s": 0} for each in given[-55:]]
    summary = analyze(path).stdout
    assert float(re.search(r"to \+([\d.]+)°", summary)[1]) == pytest.approx(50, abs=0.5)
    assert "follows at 0:00:45" in summary


def test_an_alarm_soon_after_the_last_trips_has_a_clip_in_its_own_trip(trips):
    first, second = (set(zipfile.ZipFile(saved(trips[0], trip_id)).namelist()) for trip_id in (1, 2))
    assert any("alarm" in name for name in second - first)
    assert "heel (alarm)" in analyze(saved(trips[0], 2)).stdout


def test_a_damaged_clip_is_left_out_with_a_note_and_a_zip_of_nothing_else_is_refused(trips, tmp_path):
    whole = next(trips[0].glob("logbook/clips/*alarm*")).read_bytes()
    with zipfile.ZipFile(path := tmp_path / "clips.zip", "w") as archive:
        archive.writestr("1.kwclip", whole[:30])
    assert "is damaged or holds no motion" in analyze(path).stderr
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("2.kwclip", whole)
    summary = analyze(path).stdout
    assert "1.kwclip is damaged" in summary and "heel (alarm)" in summary


def test_a_running_box_sounds_for_the_alarm_of_a_later_clip(tmp_path, pins):
    for heel_deg in (27, 50):
        with RecorderRun(tmp_path) as box:
            roll(box, (10, 5), (10, heel_deg))
    (source, settings, _), sounds = replay_setup(saved(tmp_path, 1), (), None, 25), []
    with box_on_thread(replace(source, crew=lambda status: sounds.append(status["sound"])), settings):
        wait_for(lambda: source.ended)
    assert list(dict.fromkeys(filter(None, sounds))) == ["warning", "alarm"]
