"""Heel and trim from a chip with a data sheet's errors, and from one that has gone wrong."""

from dataclasses import replace

import numpy as np
import pytest

from appliance.calibration import SensorAxes
from appliance.calibration.mounting import level_by_facing
from appliance.common.constants import GRAVITY_MS2
from appliance.common.reading import Level, UnknownReason
from appliance.sensor.samples import Samples
from tests.support.scripted_motion import (
    RATE_HZ,
    heels_deg,
    move,
    new_monitor,
    ramp,
    seconds,
    sounding,
    waves,
)

T = seconds(420)
SETTLED = T > 60


def rms(values):
    return np.sqrt(np.mean(values**2))


def errors_deg(motion, mounting=None, **channels):
    changed = replace(motion, samples=replace(motion.samples, **channels))
    return changed.errors_deg(mounting or SensorAxes())[:, SETTLED]


@pytest.mark.parametrize("has_thermometer", [True, False])
def test_a_bias_that_moves_half_a_degree_a_second_each_minute_is_followed(has_thermometer):
    motion, temp_c = move(T), 10 + np.clip(T - 120, 0, 180) * 3.2 / 60
    gyro_dps = motion.samples.gyro_dps + np.outer(temp_c, [0.16, -0.16, 0.16])
    for error_deg in errors_deg(motion, gyro_dps=gyro_dps, temp_c=temp_c if has_thermometer else None):
        assert rms(error_deg) < 0.3
        assert np.abs(error_deg).max() < 1


def test_the_thermometer_helps_where_warming_and_cooling_take_turns():
    motion, temp_c = move(T), 20 + 2 * np.sin(2 * np.pi * T / 90)
    gyro_dps = motion.samples.gyro_dps + 0.16 * temp_c[:, None]
    helped, alone = (rms(errors_deg(motion, gyro_dps=gyro_dps, temp_c=each)) for each in (temp_c, None))
    assert helped < alone / 2


def test_a_thermometer_that_jumps_does_not_move_the_heel():
    motion, temp_c = move(T), 20 + 2 * np.sin(2 * np.pi * T / 90)
    gyro_dps = motion.samples.gyro_dps + 0.16 * temp_c[:, None]
    assert np.abs(errors_deg(motion, gyro_dps=gyro_dps, temp_c=temp_c - 60 * (T > 300))[0]).max() < 1


@pytest.mark.parametrize("sign", [1, -1])
def test_offsets_of_150_mg_and_gains_3_percent_out_leave_a_steady_heel_true(sign):
    def felt(accel_ms2):
        return (
            accel_ms2 * (1 + sign * np.array([0.03, -0.01, 0.03]))
            + sign * 0.15 * GRAVITY_MS2 * np.r_[1, -1, 1]
        )

    mounting = level_by_facing(Samples(T, felt(np.tile([0, 0, GRAVITY_MS2], (len(T), 1)))), "+x")
    motion = move(T, heel_deg=20 * ramp(T, 200, 30))
    samples = motion.samples
    heel_deg, _ = errors_deg(
        motion, mounting, accel_ms2=felt(samples.accel_ms2), gyro_dps=samples.gyro_dps * 1.03
    )
    assert abs(heel_deg[-100 * RATE_HZ :].mean()) < 1  # over 3° if the offset along "up" is left in
    assert np.abs(heel_deg).max() < 2


def test_trim_holds_through_turns_and_changes_of_speed_and_as_she_floods_aft():
    turn_dps = 7 * (ramp(T, 150, 4) - ramp(T, 175, 4) - ramp(T, 250, 4) + ramp(T, 275, 4))
    ahead_ms = 5 * (ramp(T, 80, 20) - ramp(T, 320, 15))
    motion = move(T, trim_deg=12 * ramp(T, 180, 240), turn_dps=turn_dps, ahead_ms=ahead_ms)
    for error_deg in errors_deg(motion):
        assert rms(error_deg) < 0.9
        assert np.abs(error_deg).max() < 4  # the worst is trim, as she stops from 10 knots in 15 s
        assert rms(error_deg[-60 * RATE_HZ :]) < 0.8
        assert np.abs(error_deg[-60 * RATE_HZ :]).max() < 3.5


def test_a_start_in_a_turn_is_put_right():
    motion = move(T, turn_dps=6 * (1 - ramp(T, 50, 4)), ahead_ms=4)
    assert np.abs(errors_deg(motion)[:, -60 * RATE_HZ :]).max() < 1


TRUE_MOTIONS = {
    "capsize": {"heel_deg": 180 * ramp(T, 200, 6)},
    "knock-down": {
        "heel_deg": 100 * (ramp(T, 200, 1.5) - ramp(T, 203, 4)),
        "aside_ms": -8 * (ramp(T, 200, 1) - ramp(T, 202, 5)),
    },
    "rolled right round": {"heel_deg": 360 * ramp(T, 200, 6)},
    "pitchpole": {"trim_deg": -180 * ramp(T, 200, 6)},
    "fast tight turn": {
        "ahead_ms": 10,
        "turn_dps": 18 * (ramp(T, 200, 3) - ramp(T, 230, 3)),
        "heel_deg": -12 * (ramp(T, 200, 3) - ramp(T, 230, 3)),
    },
    "circling": {"ahead_ms": 5, "turn_dps": 10 * ramp(T, 70, 3)},
    "crash stop": {"ahead_ms": 8 * (ramp(T, 80, 10) - ramp(T, 200, 4))},
    "surfing": {"ahead_ms": 4 + 4 * (ramp(T, 200, 4) - ramp(T, 210, 5)), "trim_deg": waves(T, 4, 15)},
    "storm": {"sea": 3, "aside_ms": waves(T, 1.4, 11, 7), "ahead_ms": waves(T, 1.4, 11, 8)},
}


@pytest.mark.parametrize("gain", [0.97, 1.03])
@pytest.mark.parametrize("name", TRUE_MOTIONS)
def test_no_true_motion_is_taken_for_a_fault(name, gain):
    motion = move(T, **TRUE_MOTIONS[name])
    heel_deg, _ = errors_deg(motion, gyro_dps=motion.samples.gyro_dps * gain)
    assert name == "pitchpole" or np.abs(heel_deg).max() < 15
    assert name == "pitchpole" or np.abs(heel_deg[-30 * RATE_HZ :]).max() < 6


@pytest.mark.parametrize(("axis", "jump_dps"), [(0, 3), (0, -4), (1, 4)])
def test_a_gyro_that_jumps_is_a_fault_and_not_a_heel_and_the_filter_recovers(axis, jump_dps):
    time_s = seconds(160)
    motion = move(time_s, sea=0.5)
    motion.samples.gyro_dps[time_s > 80, axis] += jump_dps
    readings = new_monitor().feed(motion.samples)
    (faulty_s,) = np.nonzero(sounding(readings, "sensor_fault"))
    assert 80 < faulty_s[0] < 92
    assert list(faulty_s) == list(range(faulty_s[0], faulty_s[0] + len(faulty_s))) and faulty_s[-1] < 125
    assert {readings[s].unknown_reason for s in faulty_s} == {UnknownReason.SENSOR_FAULT}
    assert {a.id for r in readings for a in r.alerts if a.priority is not Level.CAUTION} == {"sensor_fault"}
    assert np.abs(heels_deg(readings) - motion.heel_deg[:-1:RATE_HZ])[125:].max() < 1


@pytest.mark.parametrize("axis", [0, 1])
def test_a_jump_that_looks_like_a_capsize_sounds_as_one_for_seconds_only(axis):
    time_s = seconds(130)
    samples = move(time_s).samples
    samples.gyro_dps[time_s > 80, axis] += 20
    readings = new_monitor().feed(samples)
    assert all(
        [alert.id for alert in r.alerts if alert.priority is not Level.CAUTION] == ["sensor_fault"]
        for r in readings[89:115]
    )
    assert not sounding(readings, "sensor_fault")[-1]


def test_the_heel_alarm_still_works_when_the_gyro_misses_a_capsize():
    time_s = seconds(100)
    samples = move(time_s, heel_deg=50 * ramp(time_s, 80, 5), sea=0.3).samples
    samples.gyro_dps[time_s > 80] = (3, -5, 4)
    readings = new_monitor().feed(samples)
    assert sounding(readings, "sensor_fault")[86]
    assert sounding(readings, "heel")[90:].all()
