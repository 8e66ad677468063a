"""Short gaps are bridged, and what cannot be bridged is a steady fault: in recordings and on the bus."""

import errno
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.common.reading import Level
from appliance.simulation.scenarios import SCENARIOS
from appliance.simulation.virtual_chip import VirtualChip
from tests.support.bench import switch_on  # noqa: F401
from tests.support.pins import pins, pulses  # noqa: F401
from tests.support.sailing import sail
from tests.support.scripted_motion import (
    RATE_HZ,
    ROLL_S,
    heels_deg,
    move,
    new_monitor,
    ramp,
    seconds,
    sounding,
    without,
)
from tests.support.sensor_rig import POLL_S, heeling

T = seconds(150)
LOOSE_FROM_S = 40


def is_out(time_s, out_s, every_s):
    return (time_s > LOOSE_FROM_S) & ((time_s - LOOSE_FROM_S) % every_s < out_s)


def assert_heel_or_a_fault_is_always_shown(readings):
    for reading in readings[2:]:
        assert reading.heel_deg is not None or "sensor_fault" in {alert.id for alert in reading.alerts}


@pytest.mark.parametrize(("out_s", "every_s"), [(0.15, 1.3), (0.4, 1.3), (0.4, ROLL_S / 2), (0.4, 4)])
def test_short_gaps_are_bridged_and_snagged_gear_still_sounds(out_s, every_s):
    motion = move(T, heel_deg=13 * ramp(T, 100, 25))
    readings = new_monitor().feed(without(motion.samples, is_out(T, out_s, every_s)))
    error_deg = (heels_deg(readings) - motion.heel_deg[::RATE_HZ][: len(readings)])[LOOSE_FROM_S:]
    assert np.abs(error_deg).max() < 1
    assert not any(alert.id == "sensor_fault" for reading in readings for alert in reading.alerts)
    assert readings[100].list_deg == pytest.approx(0, abs=0.3)
    assert 115 < np.argmax(sounding(readings, "held_heel")) < 145


@pytest.mark.parametrize(("out_s", "every_s"), [(1, 1.3), (1, 4), (0.45, 0.6), (3, 5), (1.5, 45)])
def test_gaps_that_cannot_be_bridged_are_one_steady_fault(out_s, every_s):
    readings = new_monitor().feed(without(move(T).samples, is_out(T, out_s, every_s)))
    told = readings[LOOSE_FROM_S + round(every_s) + 5 :]
    assert sounding(told, "sensor_fault").all()
    assert {reading.stability for reading in told} == {Level.UNKNOWN}
    assert_heel_or_a_fault_is_always_shown(readings)


def test_gm_goes_on_through_short_gaps_and_is_unknown_through_many_long_ones():
    samples = sail(SCENARIOS["sound"], 150, rate_hz=RATE_HZ)[0]
    whole, short, long = (
        new_monitor().feed(without(samples, is_out(samples.time_s, out_s, 2)))[-1] for out_s in (0, 0.4, 0.7)
    )
    assert short.gm_m == pytest.approx(whole.gm_m, rel=0.05)
    assert (long.gm_m, long.stability) == (None, Level.UNKNOWN)
    assert long.list_deg == pytest.approx(whole.list_deg, abs=0.5)


def test_one_long_gap_is_shown_but_does_not_sound():
    readings = new_monitor().feed(without(move(T).samples, is_out(T, 1.2, 1000)))
    assert not sounding(readings, "sensor_fault").any()
    assert [r.t_s for r in readings if any(alert.id == "sensor_fault" for alert in r.alerts)] == [42]
    assert_heel_or_a_fault_is_always_shown(readings)


def test_the_heel_alarm_works_between_breaks_and_the_fault_clears_once_they_stop():
    motion = move(T, heel_deg=40 * ramp(T, 60, 5))
    readings = new_monitor().feed(without(motion.samples, is_out(T, 1, 5) & (T < 90)))
    assert sounding(readings, "heel")[66:].all()
    assert sounding(readings, "sensor_fault")[50:110].all()
    assert not sounding(readings, "sensor_fault")[120:].any()


def test_bridged_readings_do_not_depend_on_the_size_of_the_blocks():
    time_s = seconds(60)
    samples, monitor = without(move(time_s).samples, is_out(time_s, 0.4, 1.3)), new_monitor()
    pieces = [r for start in range(0, len(samples), 3) for r in monitor.feed(samples.part(start, start + 3))]
    assert heels_deg(pieces)[2:] == pytest.approx(heels_deg(new_monitor().feed(samples))[2:], abs=1e-6)


def snagged_deg(time_s):
    return 8 * np.sin(2 * np.pi * time_s / ROLL_S) + 13 * ramp(time_s, 45, 15)


def aboard(switch_on, data_dir, heel_deg, chip_class=VirtualChip):
    """The real driver and loop, on a boat whose heel is given against time."""
    crew = SimpleNamespace(sensor=lambda clock: chip_class(heeling(heel_deg), clock), obey=None)
    return switch_on(data_dir, crew=crew)


def turns(bench, until_s, drop=None, out_s=0, every_s=1):
    """Gives the time after each turn of the loop, with the lead out for `out_s` in every `every_s`."""
    was_out = False
    while (time_s := bench.clock.now_s()) < until_s:
        if (out := is_out(time_s, out_s, every_s)) != was_out:
            drop(bench.chip) if out else bench.chip.reconnect()
        was_out = out
        bench.run(POLL_S / 2)
        yield bench.clock.now_s()


@pytest.fixture
def watch_the_bus(switch_on, data_dir):
    def watch(drop, out_s, every_s):
        """A reading for each second, and the true heel at each."""
        bench, readings = aboard(switch_on, data_dir, snagged_deg), []
        for time_s in turns(bench, 80, drop, out_s, every_s):
            if time_s > len(readings) + 0.5:
                readings.append(bench.coordinator.monitor.reading())
        lead_s = bench.clock.now_s() - bench.source.stream.now_s()
        return readings, snagged_deg(np.array([reading.t_s for reading in readings]) + lead_s)

    return watch


def lose_data_line(chip):
    chip.fail_transfers(errno.EREMOTEIO, count=10**9)


def lose_supply(chip):
    chip.disconnect()


@pytest.mark.parametrize(("drop", "every_s"), [(lose_data_line, 1.3), (lose_supply, 2.5)])
def test_short_gaps_on_the_bus_are_bridged(watch_the_bus, drop, every_s):
    readings, true_deg = watch_the_bus(drop, 0.4, every_s)
    assert np.abs(heels_deg(readings) - true_deg)[LOOSE_FROM_S:].max() < 1.5
    assert not sounding(readings, "sensor_fault").any()
    assert sounding(readings, "held_heel")[-1]


@pytest.mark.parametrize(("drop", "out_s", "every_s"), [(lose_data_line, 1, 2), (lose_supply, 0.4, 0.7)])
def test_long_gaps_on_the_bus_are_one_steady_fault(watch_the_bus, drop, out_s, every_s):
    readings, _ = watch_the_bus(drop, out_s, every_s)
    assert sounding(readings, "sensor_fault")[LOOSE_FROM_S + 5 :].all()
    assert_heel_or_a_fault_is_always_shown(readings)


OVER_AT_S = 60


def goes_over_deg(time_s):
    return 14 * np.sin(2 * np.pi * time_s / ROLL_S) * (1 - ramp(time_s, OVER_AT_S, 2) / 2) + 50 * ramp(
        time_s, OVER_AT_S, 2
    )


def seconds_to_the_alarm(bench, pins, times_s, may_be_misled=False):
    """The fault is acknowledged, and the horn is quiet until she goes over."""
    for time_s in times_s:
        if time_s < OVER_AT_S - 5:
            assert may_be_misled or "heel" not in bench.alerts
            if bench.status["sound"]:
                bench.page.commands.append("acknowledge")
        elif time_s < OVER_AT_S:
            assert "heel" not in bench.alerts
            assert (bench.alerts["sensor_fault"], bench.status["sound"]) == ("acknowledged", None)
        elif (bench.status["sounding"], bench.status["sound"]) == ("heel", "alarm") and pins.horn.state:
            assert bench.reading["heel_deg"] > 25
            return time_s - OVER_AT_S
    return np.inf


def fail_once(chip):
    chip.fail_transfers(errno.EREMOTEIO)


@pytest.mark.parametrize(
    ("drop", "out_s", "every_s", "within_s"),
    [
        (fail_once, 0.1, 0.3, 3),
        (fail_once, 0.1, 0.5, 3),
        (fail_once, 0.05, 0.12, 6),
        (lose_data_line, 0.9, 1.2, 9),
        (lose_supply, 0.4, 0.9, 9),
        (lose_supply, 2.8, 4, 14),
    ],
)
def test_fifty_degrees_sounds_on_whatever_bursts_of_data_arrive(
    pins, switch_on, data_dir, drop, out_s, every_s, within_s
):
    bench = aboard(switch_on, data_dir, goes_over_deg)
    wait_s = seconds_to_the_alarm(bench, pins, turns(bench, 80, drop, out_s, every_s))
    assert wait_s < within_s


@pytest.mark.parametrize(
    ("word", "counts"), [(4, 0), (4, 32767), (4, -32768), (4, 9000), (5, 32767), (6, 0), (0, 0)]
)
def test_fifty_degrees_sounds_with_an_axis_stuck(pins, switch_on, data_dir, word, counts):
    class Sticks(VirtualChip):
        def _measure(self, times_s):
            words = super()._measure(times_s)
            words[times_s > 45, word] = counts
            return words

    bench = aboard(switch_on, data_dir, goes_over_deg, Sticks)
    wait_s = seconds_to_the_alarm(bench, pins, turns(bench, 80), may_be_misled=counts == 9000)
    assert wait_s < 7


@pytest.mark.parametrize(("out_s", "every_s"), [(1, 1.3), (0.45, 0.6), (3.3, ROLL_S), (2, ROLL_S / 2)])
def test_bursts_of_data_in_heavy_rolling_raise_no_false_heel(out_s, every_s):
    motion = move(T, sea=2)
    assert 18 < np.abs(motion.heel_deg).max() < 25
    readings = new_monitor().feed(without(motion.samples, is_out(T, out_s, every_s)))
    assert {alert.id for r in readings for alert in r.alerts if alert.priority != "caution"} == {
        "sensor_fault"
    }
