"""One axis of the chip goes wrong at sea: a steady fault, no false GM, and a heel alarm that still works."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from appliance.calibration import Calibration, SensorAxes
from appliance.common.reading import Level
from appliance.monitor import Monitor
from appliance.sensor.samples import Samples
from appliance.simulation.scenarios import SCENARIOS
from appliance.simulation.schedule import Schedule
from tests.support.sailing import sail
from tests.support.scripted_motion import RATE_HZ, move, new_monitor, ramp, seconds, sounding, waves

AXES = ("ax", "ay", "az", "gx", "gy", "gz")
GAINS = {"dead": 0.0, "halved": 0.5, "reversed": -1.0}
BREAKS_S = 60


def broken(samples, axis, how, from_s=BREAKS_S, until_s=np.inf):
    values, column = np.c_[samples.accel_ms2, samples.gyro_dps], AXES.index(axis)
    bad = (samples.time_s >= from_s) & (samples.time_s < until_s)
    zero = values[:, column].mean() if axis.startswith("g") else 0
    noise = np.random.default_rng(1).normal(0, 0.1 if axis.startswith("g") else 0.05, bad.sum())
    if how == "full scale":
        values[bad, column] = 500 if axis.startswith("g") else 78
    else:
        values[bad, column] = zero + GAINS[how] * (values[bad, column] - zero) + noise * (how == "dead")
    return replace(samples, accel_ms2=values[:, :3], gyro_dps=values[:, 3:])


def watch(samples, calibration=None):
    """With no GM to find, these tests are quick."""
    settings = SCENARIOS["sound"].settings()
    return Monitor(settings, calibration or Calibration(), has_vessel=False).feed(samples)


def horns(readings):
    return {alert.id for r in readings for alert in r.alerts if alert.priority is not Level.CAUTION}


def assert_steady_fault(readings, from_s, within_s):
    fault = sounding(readings, "sensor_fault")
    assert from_s <= fault.argmax() <= from_s + within_s
    assert fault[fault.argmax() :].all()


@cache
def at_sea():
    return sail(SCENARIOS["sound"], 200, rate_hz=RATE_HZ)[0]


@pytest.mark.parametrize(
    ("axis", "how"),
    [
        (axis, how)
        for axis in AXES
        for how in ("dead", "reversed", "full scale")
        if (axis, how) != ("gz", "reversed")
    ]
    + [("az", "halved")],
)
def test_a_bad_axis_is_a_steady_fault_with_no_lasting_false_alert(axis, how):
    readings = watch(broken(move(seconds(180)).samples, axis, how))
    assert_steady_fault(readings, BREAKS_S, 60 if axis == "gz" else 30)
    assert horns(readings[BREAKS_S + 30 :]) == {"sensor_fault"}


@pytest.mark.parametrize("axis", ["ax", "ay", "gx", "gy"])
@pytest.mark.parametrize("how", ["dead", "reversed"])
@pytest.mark.parametrize("turn_deg", [(0, 90, 0), (90, 0, 35)])
def test_it_is_found_however_the_chip_is_mounted(axis, how, turn_deg):
    turn, samples = Rotation.from_euler("xyz", turn_deg, degrees=True).as_matrix(), move(seconds(150)).samples
    mounted = Samples(samples.time_s, samples.accel_ms2 @ turn, samples.gyro_dps @ turn)
    calibration = Calibration(
        mounting=SensorAxes(forward=tuple(turn[0]), port=tuple(turn[1]), up=tuple(turn[2]))
    )
    assert not horns(watch(mounted, calibration))
    if not (axis[0] == "g" and how == "reversed" and abs(turn[2, AXES.index(axis) % 3]) > 0.8):  # that is yaw
        assert_steady_fault(watch(broken(mounted, axis, how), calibration), BREAKS_S, 60)


@pytest.mark.parametrize("axis", ["ax", "ay", "gx", "gy"])
def test_a_halved_axis_is_a_steady_fault_once_she_holds_a_new_angle(axis):
    time_s = seconds(220)
    angle = "heel_deg" if axis in ("ay", "gx") else "trim_deg"
    samples = move(time_s, sea=0.5, **{angle: 11 * ramp(time_s, 100, 10)}).samples
    assert_steady_fault(watch(broken(samples, axis, "halved")), 100, 50)


@pytest.mark.parametrize("axis", ["ax", "gx"])
def test_the_fault_outlasts_a_calm_and_clears_when_the_axis_is_seen_to_work(axis):
    time_s = seconds(420)
    samples = move(time_s, sea=1 - ramp(time_s, 110, 10) + ramp(time_s, 340, 10)).samples
    readings = watch(broken(samples, axis, "dead", until_s=200))
    assert_steady_fault(readings[:345], BREAKS_S, 30)
    assert not horns(readings[-10:])


@pytest.mark.parametrize("how", ["dead", "reversed", "full scale"])
def test_a_bad_roll_gyro_gives_no_false_gm(how):
    readings = new_monitor().feed(broken(at_sea(), "gx", how, from_s=130))
    assert readings[129].stability is Level.OK
    assert {reading.gm_m for reading in readings[141:]} == {None}
    assert horns(readings) - {"heel"} == horns(readings[160:]) == {"sensor_fault"}


def test_she_is_never_green_at_eleven_degrees_of_trim_with_the_forward_accelerometer_dead():
    scenario = replace(SCENARIOS["sound"], chip=None, trim_deg=Schedule((150, 0), (160, 11)))
    monitor = new_monitor()
    monitor.report("not_calibrated", False)
    readings = monitor.feed(broken(sail(scenario, 220, rate_hz=RATE_HZ)[0], "ax", "dead", from_s=130))
    assert readings[129].level is Level.OK
    assert Level.OK not in {reading.level for reading in readings[150:]}


@pytest.mark.parametrize(
    ("axis", "how"),
    [
        ("gx", "dead"),
        ("gx", "reversed"),
        ("gx", "full scale"),
        ("gy", "dead"),
        ("ax", "dead"),
        ("ay", "dead"),
        ("ay", "reversed"),
        ("az", "dead"),
        ("az", "halved"),
        ("az", "reversed"),
    ],
)
def test_heavy_rolling_is_no_alarm_but_fifty_degrees_is(axis, how):
    time_s = seconds(200)
    samples = move(time_s, heel_deg=50 * ramp(time_s, 170, 2), sea=2 - ramp(time_s, 170, 2)).samples
    readings = watch(broken(samples, axis, how))
    assert horns(readings[BREAKS_S + 35 : 170]) == {"sensor_fault"}
    is_alarm = [any(a.id == "heel" and a.priority is Level.ALARM for a in r.alerts) for r in readings]
    assert any(is_alarm[170:177])
    assert is_alarm[-1]


def test_a_held_heel_still_sounds_with_the_roll_gyro_dead():
    time_s = seconds(170)
    readings = watch(broken(move(time_s, heel_deg=13 * ramp(time_s, 120, 10)).samples, "gx", "dead"))
    assert 130 < sounding(readings, "held_heel").argmax() < 150


T = seconds(240)
TURN = ramp(T, 100, 4)
SOUND_MOTIONS = {
    "flat calm": {"sea": 0},
    "pure head sea": {"sea": 0, "trim_deg": waves(T, 3, 3.5)},
    "pure roll": {"sea": 0, "heel_deg": waves(T, 5, 4.3)},
    "beam swell": {"sea": 0, "heel_deg": 5 * np.sin(T / 1.75), "aside_ms": 1.5 * np.cos(T / 1.75)},
    "following sea": {"sea": 0.2, "trim_deg": 4 * np.sin(T / 2), "ahead_ms": 4 + 1.4 * np.cos(T / 2)},
    "heavy weather": {"sea": 3},
    "hauling": {"sea": 0.5, "heel_deg": 6 * (ramp(T, 80, 3) - ramp(T, 150, 3))},
    "slow heel in a calm": {"sea": 0, "heel_deg": 20 * ramp(T, 80, 20)},
    "a long turn": {"sea": 0.3, "ahead_ms": 6, "turn_dps": 5 * TURN, "heel_deg": 3 * TURN},
    "getting on the plane": {
        "sea": 0.3,
        "ahead_ms": 11 * ramp(T, 100, 20),
        "trim_deg": 7 * ramp(T, 100, 8) - 2 * ramp(T, 112, 8),
    },
    "a trailer that brakes": {"sea": 0, "ahead_ms": 15 + waves(T, 2, 25) + waves(T, 0.2, 4, 1)},
    "rolled right round": {"heel_deg": 360 * ramp(T, 100, 15)},
}


@pytest.mark.parametrize("name", SOUND_MOTIONS)
def test_a_sound_sensor_is_no_fault(name):
    assert "sensor_fault" not in horns(watch(move(T, **SOUND_MOTIONS[name]).samples))


def test_rolled_right_round_she_sounds_at_once_and_her_gm_is_found_afresh():
    samples = at_sea()
    over_deg = 360 * ramp(samples.time_s, 100, 15)
    turn = Rotation.from_euler("x", -over_deg[:, None], degrees=True)
    bias_dps = samples.gyro_dps.mean(axis=0)
    gyro_dps = turn.apply(samples.gyro_dps - bias_dps) + bias_dps
    gyro_dps[:, 0] += np.gradient(over_deg, samples.time_s)
    readings = new_monitor().feed(
        replace(samples, accel_ms2=turn.apply(samples.accel_ms2), gyro_dps=gyro_dps)
    )
    assert sounding(readings, "heel")[104:115].all()
    assert {reading.gm_m for reading in readings[106:125]} == {None}
    assert not horns(readings[150:])
    assert readings[-1].gm_m == pytest.approx(readings[99].gm_m, rel=0.2)
