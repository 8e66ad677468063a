import numpy as np
import pytest

from appliance.common.reading import Level
from appliance.monitor.trips import AgroundRule, TripRule
from tests.support.scripted_motion import move, new_monitor, ramp, seconds

CALM, ROLLING = 0.3, 8.0


def leaves(rule, *stages):
    """Each stage is minutes and an amplitude of roll."""
    heels_deg = [roll_deg * np.sin(t_s) for minutes, roll_deg in stages for t_s in range(60 * minutes)]
    return sum(map(rule.has_left_harbour, heels_deg))


@pytest.mark.parametrize(
    ("stages", "trips"),
    [
        ([(5, ROLLING), (31, CALM), (9, ROLLING)], 1),
        ([(5, ROLLING), (20, CALM), (4, ROLLING)], 0),  # a lull
        ([(5, ROLLING), (31, CALM), (2, ROLLING)], 0),  # a wake
        ([(11, CALM), (4, ROLLING)], 1),  # switched on at the quay
    ],
)
def test_her_motion_tells_when_she_has_left(stages, trips):
    assert leaves(TripRule(), *stages) == trips


def test_the_buttons_trip_survives_waiting_at_the_quay():
    rule = TripRule()
    rule.button_pressed()
    assert leaves(rule, (60, CALM), (10, ROLLING)) == 0


def test_a_start_in_harbour_begins_a_trip_unless_an_alert_stands(boat):
    boat.switch_on()
    boat.roll_deg = CALM
    boat.run(670)
    rested = boat.monitor.state
    boat.gm_m = 0.5
    boat.run(60)
    boat.restart()
    assert (boat.monitor.departures, boat.monitor.departure.gm_m) == (0, 0.7)
    boat.roll_deg = ROLLING
    boat.run(190)
    assert (boat.monitor.trip_cause, boat.monitor.departure.gm_m) == ("left_harbour", 0.7)
    boat.switch_on()
    boat.monitor.adopt(rested)
    assert (boat.monitor.trip_cause, boat.monitor.departure.gm_m) == ("start_in_harbour", None)


@pytest.mark.parametrize("gm_m", [0.17, 0.3])
def test_a_low_gm_that_was_acknowledged_in_harbour_sounds_as_she_sails(boat, gm_m):
    boat.switch_on()
    boat.roll_deg, boat.gm_m = CALM, gm_m
    boat.run(5)
    boat.gm_m = None
    boat.run(660)
    boat.monitor.acknowledge()
    boat.roll_deg = ROLLING
    assert boat.run(210)[-1] is boat.alerts()["low_gm"]
    assert boat.monitor.departures == 1


def test_moored_she_is_quiet_over_a_restart_until_she_is_under_way(boat):
    boat.run(5, gm_m=0.17, roll_deg=CALM)
    boat.run(5)
    boat.gm_m = None
    boat.monitor.moor(True)
    assert not any(boat.run(400))
    boat.restart()
    assert not any(boat.run(400))
    assert (boat.monitor.berth, boat.level) == ("moored", Level.ALARM)
    boat.roll_deg = ROLLING
    assert boat.run(240)[-1] is Level.ALARM
    assert (boat.monitor.berth, boat.monitor.trip_cause) == ("afloat", "left_harbour")


@pytest.mark.parametrize("roll_deg", [0, CALM])
def test_sinking_at_her_mooring_she_sounds_and_goes_on_sounding(boat, roll_deg):
    boat.run(5, roll_deg=roll_deg)
    boat.monitor.moor(True)
    assert boat.run(600, list_deg=7)[-1] is Level.WARNING
    boat.monitor.moor(True)
    assert set(boat.run(900, list_deg=17)[300:]) == {Level.WARNING, Level.ALARM}
    assert boat.monitor.berth == "moored"


def dry_out(boat):
    boat.run(5, roll_deg=0)
    boat.gm_m = None
    assert boat.run(600, list_deg=18)[-1] is Level.ALARM
    return boat.run(340)


def test_dried_out_she_falls_quiet_and_stays_so_until_she_floats(boat):
    assert dry_out(boat)[-1] is None
    boat.restart()
    assert not any(boat.run(600))
    assert (boat.monitor.berth, boat.alerts()) == ("aground", {"held_heel": Level.ALARM})
    assert not any(boat.run(600, list_deg=0, roll_deg=CALM) + boat.run(140))
    assert (boat.monitor.berth, boat.alerts()) == ("afloat", {})


@pytest.mark.parametrize(("change", "within_s"), [({"list_deg": 21}, 40), ({"roll_deg": 0.5}, 140)])
def test_aground_she_sounds_if_she_falls_further_or_floats_without_rising(boat, change, within_s):
    dry_out(boat)
    boat.run(2, **change)
    assert (boat.run(within_s)[-1], boat.monitor.berth) == (Level.ALARM, "afloat")


@pytest.mark.parametrize(
    ("list_deg", "over_s", "roll_deg"),
    [(18, 3, 0), (18, 120, 0), (170, 10, 0), (32, 700, 0), (18, 600, 0.1)],
)
def test_held_over_or_capsized_in_a_calm_she_is_not_aground(boat, list_deg, over_s, roll_deg):
    boat.run(5, roll_deg=roll_deg)
    boat.run(over_s, list_deg=list_deg)
    assert set(boat.run(400)[30:]) == {Level.ALARM}
    boat.restart()
    assert set(boat.run(340)) == {Level.ALARM}


@pytest.mark.parametrize(("sea", "berth"), [(0, "aground"), (0.025, "afloat")])
def test_a_noisy_chip_can_tell_dry_land_from_a_ripple(sea, berth):
    time_s, monitor = seconds(1200), new_monitor()
    monitor.feed(move(time_s, heel_deg=18 * ramp(time_s, 60, 720), sea=sea).samples)
    assert (monitor.berth, monitor.sound is None) == (berth, berth == "aground")


def take_the_ground(boat):
    boat.run(5, roll_deg=CALM)
    boat.run(420)
    boat.gm_m = None
    return boat.run(120, roll_deg=0) + boat.run(120)


def test_drying_out_is_shown_and_quiet_for_the_whole_tide(boat):
    heard = take_the_ground(boat) + boat.run(700, list_deg=18, trim_deg=8)
    assert (boat.monitor.berth, boat.level) == ("aground", Level.ALARM)
    heard += boat.run(1000) + boat.run(700, list_deg=0, trim_deg=0, roll_deg=CALM) + boat.run(200)
    assert not any(heard)
    assert (boat.monitor.berth, boat.alerts()) == ("afloat", {})


@pytest.mark.parametrize(
    ("change", "over_s", "within_s"),
    [
        ({"list_deg": 17}, 2, 2),
        ({"list_deg": 16}, 40, 0),
        ({"roll_deg": CALM}, 2, 30),
        ({"list_deg": 26}, 500, 0),
    ],
)
def test_drying_out_she_sounds_if_she_falls_over_or_rocks_or_goes_too_far(boat, change, over_s, within_s):
    assert not any(take_the_ground(boat) + boat.run(500, list_deg=12))
    assert (boat.run(over_s, **change) + boat.run(within_s))[-1]


def test_drying_out_she_sounds_if_the_box_can_no_longer_follow_it(boat, monkeypatch, caplog):
    caplog.set_level("CRITICAL")
    assert not any(take_the_ground(boat) + boat.run(300, list_deg=8))
    monkeypatch.setattr(AgroundRule, "judge", None)
    assert any(boat.run(120, list_deg=11))


@pytest.mark.parametrize(
    "before",
    [
        [(5, CALM), (420, CALM)],  # she goes on rocking
        [(5, CALM), (420, CALM), (60, 0), (2000, 0)],  # it has been glassy for long
        [(5, 0), (2000, 0), (5, 2), (100, 0)],  # a wake passes
        [(420, CALM), *[(120, CALM * 0.75**step) for step in range(1, 10)]],  # the wind dies away
    ],
)
def test_filling_at_a_tides_pace_she_sounds(boat, before):
    for duration_s, roll_deg in before:
        boat.run(duration_s, roll_deg=roll_deg)
    boat.monitor.moor(True)
    assert boat.run(400, list_deg=7)[-1] is Level.WARNING


@pytest.mark.parametrize("takes_the_ground", [True, False])
def test_a_noisy_chip_can_tell_drying_out_from_filling(takes_the_ground):
    time_s, monitor = seconds(1000), new_monitor()
    sea = 0.04 * (1 - takes_the_ground * ramp(time_s, 260, 90))
    samples = move(time_s, heel_deg=16 * ramp(time_s, 420, 600), sea=sea).samples
    alerts = [alert for reading in monitor.feed(samples) for alert in reading.alerts]
    heard = {each.id for each in alerts if each.priority is not Level.CAUTION and each.state == "active"}
    assert heard == (set() if takes_the_ground else {"growing_list", "held_heel"})
