from dataclasses import replace

import numpy as np
import pytest

from appliance.calibration import Calibration
from appliance.common.reading import Level, UnknownReason
from appliance.monitor import Monitor
from appliance.sensor.samples import Samples
from appliance.settings import Limits
from appliance.simulation.commissioning import calibration_of
from appliance.simulation.scenarios import SCENARIOS
from tests.support.sailing import FLAT_CALM, sail
from tests.support.watching import watch

SOUND = SCENARIOS["sound"]


@pytest.fixture(scope="module")
def samples():
    return sail(SOUND, 120)[0]


def new_monitor(settings=None):
    return Monitor(settings or SOUND.settings(), Calibration())


def heeled(heel_deg, duration_s):
    time_s, heel_rad = np.arange(0, duration_s, 0.01), np.radians(heel_deg)
    accel = np.tile([0, 9.81 * np.sin(heel_rad), 9.81 * np.cos(heel_rad)], (len(time_s), 1))
    return Samples(time_s, accel, np.full((len(time_s), 3), 20.0))


@pytest.mark.quick
def test_the_demo_goes_from_unknown_through_green_to_alarm_in_order():
    run = watch(SCENARIOS["demo"], 640)
    states = list(dict.fromkeys(reading.stability for reading in run.readings))
    assert states == [Level.UNKNOWN, Level.OK, Level.CAUTION, Level.WARNING, Level.ALARM]
    assert abs(run.first("low_gm") - np.argmax(run.true_gm_m < 0.35)) < 45


@pytest.mark.parametrize("name", ["icing", "flooding"])
def test_a_slow_loss_sounds_minutes_before_she_capsizes(name):
    run = watch(SCENARIOS[name], 3500 if name == "icing" else 2600)
    assert run.first("low_gm") < run.capsized_at_s - 300
    assert run.true_gm_m[round(run.first("low_gm"))] < 0.47


def test_readings_do_not_depend_on_the_size_of_the_blocks(samples):
    whole, monitor = new_monitor().feed(samples), new_monitor()
    pieces = [r for start in range(0, len(samples), 7) for r in monitor.feed(samples.part(start, start + 7))]
    assert whole[-1].gm_m is not None
    assert [reading.to_json() for reading in pieces] == [reading.to_json() for reading in whole]


def test_a_reading_uses_no_later_sample(samples):
    later = (samples.time_s > 90)[:, None]
    changed = replace(
        samples, accel_ms2=samples.accel_ms2 + 5 * later, gyro_dps=samples.gyro_dps - 50 * later
    )
    first, second = new_monitor().feed(samples), new_monitor().feed(changed)
    assert first[:91] == second[:91]
    assert first[91] != second[91]


@pytest.mark.parametrize(("heel_deg", "sound"), [(24, None), (-26, Level.WARNING), (36, Level.ALARM)])
def test_the_heel_alert_works_two_seconds_after_start(heel_deg, sound):
    monitor = new_monitor()
    monitor.feed(heeled(heel_deg, 2))
    assert monitor.sound is sound
    assert monitor.reading().heel_deg == pytest.approx(heel_deg, abs=0.1)
    assert monitor.reading().stability is Level.UNKNOWN


def test_a_low_downflooding_angle_brings_the_alarm_forward():
    settings = SOUND.settings()
    vessel = settings.vessel.model_copy(update={"downflooding_deg": 25})
    monitor = new_monitor(settings.model_copy(update={"vessel": vessel}))
    monitor.feed(heeled(20.5, 2))
    assert monitor.sound is Level.ALARM


def test_a_boat_that_does_not_move_is_never_ok():
    run = watch(FLAT_CALM, 400)
    assert {reading.level for reading in run.readings} == {Level.UNKNOWN}
    assert run.readings[-1].unknown_reason is UnknownReason.TOO_CALM


def test_when_samples_stop_all_is_unknown_and_the_horn_sounds_within_three_seconds(samples):
    monitor = Monitor(SOUND.settings(), calibration_of(SOUND))
    assert monitor.feed(samples)[-1].level is Level.OK
    monitor.idle(samples.time_s[-1] + 2.9, fault=False)
    reading = monitor.reading()
    assert (reading.heel_deg, reading.gm_m, reading.roll_period_s, reading.d3dcg_index) == (None,) * 4
    assert (reading.stability, monitor.sound) == (Level.UNKNOWN, Level.WARNING)
    assert [alert.id for alert in reading.alerts] == ["sensor_fault"]


def test_it_recovers_from_an_outage_unaided():
    run = watch(SCENARIOS["sensor-failure"], 400)
    assert 180 < run.first("sensor_fault") <= 183
    assert {reading.stability for reading in run.readings[183:260]} == {Level.UNKNOWN}
    assert run.readings[-1].level is Level.OK
    assert run.sounded() == {"sensor_fault"}


def test_d3dcg_can_be_turned_off():
    settings = SOUND.settings().model_copy(update={"limits": Limits(d3dcg_enabled=False)})
    last = watch(SOUND, 120, settings=settings).readings[-1]
    assert last.gm_m is not None
    assert last.d3dcg_index is None
