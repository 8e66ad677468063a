import json
import math
from dataclasses import replace

import numpy as np
import pytest

from appliance.calibration import Calibration
from appliance.common import serialiser
from appliance.common.errors import InputError
from appliance.common.reading import Level, Reading
from appliance.guard.rule import Latch
from appliance.monitor import Monitor
from appliance.monitor.departure import Departure
from appliance.monitor.state import WatchState
from appliance.sensor.samples import Samples
from appliance.storage.logbook.clips import repeat
from appliance.storage.logbook.packing import pack, unpack
from tests.support.scripted_motion import move, new_monitor, seconds


def test_a_growing_list_still_sounds_after_a_power_cut_until_she_is_upright(boat):
    boat.run(600, list_deg=7)
    assert boat.alerts() == {"growing_list": Level.WARNING}
    boat.restart()
    assert boat.alerts() == {"growing_list": Level.WARNING}
    assert set(boat.run(200)) == {Level.WARNING}
    boat.run(5, list_deg=0)
    boat.run(100)
    assert boat.level is Level.OK


def test_a_drift_is_remembered_over_a_restart(boat):
    boat.run(900, list_deg=4.5)
    boat.restart()
    assert boat.run(240, list_deg=5.7)[-1] is Level.WARNING


def test_a_list_past_the_limit_is_never_green_whatever_the_baseline(boat):
    boat.run(3, list_deg=7)
    boat.run(40)
    for upset in (lambda: boat.monitor.depart(hide=True), boat.restart):
        upset()
        for _ in range(40):
            assert boat.level is Level.CAUTION
            boat.second()
    assert boat.monitor.sound is None


def test_an_acknowledgement_and_its_measure_outlast_a_restart(boat):
    boat.gm_m = 0.32
    boat.run(5)
    boat.monitor.acknowledge()
    boat.restart()
    assert not any(boat.run(30))
    boat.restart()
    boat.gm_m = 0.26
    assert boat.run(3)[-1] is Level.WARNING


def test_an_alert_outlasts_a_sensor_fault(boat):
    boat.gm_m = 0.17
    boat.run(3, list_deg=40)
    for _ in range(100):
        boat.lose_second()
    assert boat.alerts() == {"heel": Level.ALARM, "low_gm": Level.ALARM, "sensor_fault": Level.WARNING}
    boat.list_deg, boat.gm_m = 0, None
    boat.run(10)
    assert list(boat.alerts()) == ["heel", "low_gm"]
    boat.run(10)
    assert list(boat.alerts()) == ["low_gm"]


def test_depart_hides_a_falling_gm_only_when_told_to(boat):
    assert boat.monitor.hidden_by_departure() == ()
    boat.run(450, gm_m=0.475)
    assert boat.monitor.hidden_by_departure() == ("falling_gm",)
    boat.monitor.depart()
    boat.run(70, gm_m=0.44)
    assert (boat.alerts(), boat.monitor.departures) == ({"falling_gm": Level.CAUTION}, 1)
    assert boat.monitor.reading().time_to_limit_s == pytest.approx(180, abs=40)
    boat.monitor.depart(hide=True)
    boat.run(70)
    assert (boat.level, boat.monitor.departure.gm_m) == (Level.OK, pytest.approx(0.445, abs=0.01))


@pytest.mark.parametrize("late_s", [3, 200])
def test_a_state_that_comes_late_beats_a_fresh_baseline(boat, late_s):
    boat.gm_m = 0.5
    boat.run(60)
    stored = boat.monitor.state
    boat.switch_on()
    boat.run(late_s)
    boat.monitor.adopt(stored)
    boat.run(100)
    assert (boat.alerts(), boat.monitor.departure.gm_m) == ({"falling_gm": Level.CAUTION}, 0.7)


def test_a_stored_baseline_waits_until_the_box_is_set_up(boat):
    stored = boat.monitor.state
    boat.switch_on(levelled=False, has_vessel=False)
    boat.monitor.adopt(stored)
    assert (boat.monitor.departure, boat.monitor.state.departure) == (Departure(), stored.departure)
    boat.monitor.reconfigure(boat.settings, Calibration())
    assert boat.monitor.departure == stored.departure


@pytest.mark.parametrize(
    ("sound", "damaged", "cause"),
    [
        (b'"calm_min":0', b'"calm_min":-4', "minutes of calm"),
        (b'"format":1', b'"format":2', "format 2"),
        (b'"gm_m":0.7', b'"gm_m":NaN', "finite"),
        (b'"gm_m":0.7', b'"gm_m":7e8', "baseline"),
        (b'"alarm"', b'"ok"', "no such alert"),
        (b"}", b"", "not JSON"),
    ],
)
def test_a_damaged_state_is_refused_with_its_cause(boat, sound, damaged, cause):
    boat.run(2, gm_m=0.1)
    stored = boat.monitor.state.to_json()
    assert WatchState.from_json(stored) == boat.monitor.state
    with pytest.raises(InputError, match=cause):
        WatchState.from_json(stored.replace(sound, damaged, 1))


def test_what_a_later_release_added_is_passed_over_and_the_rest_is_kept(boat):
    boat.run(2, gm_m=0.1)
    boat.run(1)
    fields = json.loads(boat.monitor.state.to_json())
    fields["alerts"] += [{"id": "from_a_later_release", "priority": "alarm", "depth_m": 1}]
    fields["rest"]["moored_min"] = fields["position"] = 3
    boat.switch_on()
    boat.monitor.adopt(WatchState.from_json(json.dumps(fields).encode()))
    assert (boat.alerts(), boat.monitor.departure.gm_m) == ({"low_gm": Level.ALARM}, 0.7)


@pytest.mark.parametrize("number", [math.nan, math.inf, -math.inf])
def test_a_gm_that_is_no_number_is_unknown_and_clears_nothing(boat, number):
    boat.run(2, gm_m=0.17)
    boat.run(1)
    boat.gm_m = number
    assert set(boat.run(60)) == {Level.ALARM}
    assert (boat.monitor.reading().gm_m, boat.alerts()) == (None, {"low_gm": Level.ALARM})
    assert WatchState.from_json(boat.monitor.state.to_json())

    latch = Latch(0, 1)
    latch.update(0, {Level.ALARM: 1}, 0)
    assert [latch.update(t_s, {Level.ALARM: number}, 0) for t_s in range(9)][-1] is Level.ALARM
    assert json.dumps(Reading(0.0, heel_deg=number).to_json(), allow_nan=False)
    assert Monitor(boat.settings, Calibration(), Departure(number, number, number)).departure == Departure()


@pytest.mark.parametrize("number", [math.nan, math.inf, 1e300])
@pytest.mark.parametrize("channel", ["accel_ms2", "gyro_dps"])
def test_samples_that_are_no_numbers_are_a_gap_and_then_a_fault(number, channel):
    time_s = seconds(40)
    samples = move(time_s, heel_deg=40, sea=0.2).samples
    values = getattr(samples, channel).copy()
    values[[100, *range(250, 750)], 1] = number
    samples, monitor = replace(samples, **{channel: values}), new_monitor()
    readings = [each for start in range(0, 1000, 5) for each in monitor.feed(samples.part(start, start + 5))]
    assert [reading.t_s for reading in readings] == list(np.arange(40))
    assert (readings[5].heel_deg, readings[35].heel_deg) == pytest.approx((40, 40), abs=4)
    assert all(each.heel_deg is None and each.unknown_reason == "sensor_fault" for each in readings[13:30])
    assert {reading.level for reading in readings[2:]} == {Level.ALARM}


def test_a_replay_of_the_recorded_inputs_gives_the_same_readings(boat):
    boat.run(5, gm_m=0.1)
    stored = boat.monitor.state
    boat.switch_on()
    boat.monitor.steps = []
    boat.monitor.adopt(stored)
    boat.run(5)
    boat.monitor.moor(True)
    boat.run(70)
    replay = Monitor(boat.settings, Calibration())
    for step in unpack(pack(boat.monitor.steps)):
        replay.feed(step) if isinstance(step, Samples) else repeat(replay, *step)
    assert (replay.reading(), replay.state) == (boat.monitor.reading(), boat.monitor.state)
    assert replay.berth == "moored"
    replay = Monitor(boat.settings, Calibration())
    serialiser.restore(replay, serialiser.dump(boat.monitor))
    assert replay.state == boat.monitor.state


def test_what_must_not_be_lost_asks_to_be_saved_and_a_quiet_minute_does_not(boat):
    monitor, counts = boat.monitor, []
    for step in (
        lambda: boat.run(60),
        lambda: boat.run(3, gm_m=0.3),
        monitor.acknowledge,
        lambda: monitor.moor(True),
        monitor.depart,
        lambda: boat.run(40, gm_m=2),
    ):
        before = monitor.state_changes
        step()
        counts.append(monitor.state_changes - before)
    assert counts[0] == 0 and all(counts[1:])
