"""Each kind of boat in the simulator: quiet in her ordinary work, and heard in trouble."""

from dataclasses import replace

import pytest

from appliance.calibration import Calibration, RollTest
from appliance.calibration.expected import has_doubtful_sizes
from appliance.common.reading import Level, UnknownReason
from appliance.monitor import Monitor
from appliance.monitor.departure import Departure
from appliance.monitor.state import StandingAlert, WatchState
from appliance.settings import Settings, Vessel
from appliance.simulation.boat import Boat, Mounting
from appliance.simulation.scenarios import SCENARIOS, Scenario
from appliance.simulation.schedule import Schedule
from appliance.simulation.sea import Sea, Waves
from appliance.simulation.voyage import Voyage
from tests.support.watching import watch

CATAMARAN = SCENARIOS["catamaran"]
LEVER_PER_DEG = 0.0125  # of the usual boat
FAST = Scenario(boat=Boat(9, 3, 0.6, gm_m=1.0), mounting=Mounting(0.5, 0, 1.2))


def sail(scenario, duration_s, seed=0, **vessel):
    """GM is left out: it is slow to find, and no rule here needs it."""
    document = scenario.settings().as_typed()
    document["vessel"] |= vessel
    monitor = Monitor(Settings.model_validate(document), Calibration(), has_vessel=False)
    blocks = Voyage(scenario, seed).record(duration_s, 25)
    return [reading for samples, _ in blocks for reading in monitor.feed(samples)]


def first_horn(readings):
    heard = (each for each in readings if each.level.rank >= Level.WARNING.rank)
    return next(((each.t_s, each.alerts[0].id) for each in heard), None)


def heeled(*points, **changes):
    return Scenario(heeling_lever_m=Schedule(*((t, deg * LEVER_PER_DEG) for t, deg in points)), **changes)


def running(*points):
    """Trim in degrees, and speed in m/s, by time."""
    trim, speed = (Schedule(*((point[0], point[at]) for point in points)) for at in (1, 2))
    return replace(FAST, trim_deg=trim, speed_ms=speed)


def test_a_catamaran_shows_no_gm_is_never_green_and_is_heard_as_a_hull_floods():
    watched = watch(CATAMARAN, 840, rate_hz=25)
    readings = watched.readings
    assert {(each.gm_m, each.d3dcg_index, each.stability) for each in readings} == {(None, None, "unknown")}
    assert {(each.level, each.unknown_reason) for each in readings[5:240]} == {("unknown", "not_applicable")}
    assert watched.sounded() == {"growing_list", "held_heel"}
    assert 300 < first_horn(readings)[0] < 560
    assert watched.first("held_heel", [Level.ALARM])


def test_a_sound_catamaran_is_quiet_in_a_steep_beam_sea():
    sea = Sea((Waves(1.5, 5, from_deg=90),), wind_ms=13)
    assert first_horn(sail(Scenario(boat=CATAMARAN.boat, sea=sea), 400, kind="catamaran")) is None


def test_what_stood_on_her_gm_goes_once_she_is_a_catamaran():
    monitor = Monitor(CATAMARAN.settings(), Calibration())
    monitor.adopt(WatchState((StandingAlert("low_gm", Level.WARNING),), Departure(gm_m=4)))
    for samples, _ in Voyage(CATAMARAN).record(3, 25):
        monitor.feed(samples)
    assert (monitor.reading().alerts, monitor.reading().departure_gm_m) == ((), None)


def test_a_steadying_sail_is_quiet_out_of_a_lee_and_on_both_tacks():
    tacks = Schedule((300, 0), (301, 6), (330, 6), (331, 0), (450, 0), (451, -6), (480, -6), (481, 0))
    scenario = heeled((40, 0), (160, 11), (300, 11), (330, -11), (450, -11), (480, 11), turn_rate_dps=tacks)
    assert first_horn(sail(scenario, 200))[1] == "held_heel"
    readings = sail(scenario, 600, steadying_sail=True)
    assert first_horn(readings) is None
    assert readings[-1].level is not Level.CAUTION


@pytest.mark.parametrize(("sail_deg", "fast_deg"), [(0, 12), (7, 14), (10, 19)])
def test_gear_fast_is_heard_with_a_steadying_sail(sail_deg, fast_deg):
    scenario = heeled((100, sail_deg), (115, fast_deg))
    at_s, _ = first_horn(sail(scenario, 150, steadying_sail=True))
    assert 105 < at_s < 135


def test_a_list_that_creeps_under_sail_is_a_caution_and_then_sounds():
    readings = sail(heeled((60, 0), (860, 16)), 800, steadying_sail=True)
    assert "growing_list" in {alert.id for alert in readings[400].alerts}
    assert first_horn(readings)[1] == "growing_list"


def test_a_planing_boat_is_quiet_as_she_opens_up_and_slows():
    steps = [
        (60, 0, 2),
        (72, 8, 10),
        (160, 8, 10),
        (175, 0, 2),
        (220, 0, 2),
        (230, 5, 6),
        (320, 5, 6),
        (330, 8, 10),
    ]
    assert first_horn(sail(running(*steps), 120))[1] == "trim"
    assert first_horn(sail(running(*steps), 400, kind="planing")) is None


def test_flooding_aft_at_rest_is_heard_as_soon_as_on_any_boat_though_she_has_planed():
    scenario = running((0, 8, 10), (60, 8, 10), (80, 0, 0), (150, 0, 0), (390, 12, 0))
    at_s, alert = first_horn(sail(scenario, 340, kind="planing"))
    assert alert == "trim"
    assert at_s == pytest.approx(150 + 7 * 20 + 20, abs=10)  # 7° at 20 s a degree, and the mean's lag


def test_flooding_aft_at_speed_is_heard_a_few_degrees_over_her_running_trim():
    scenario = running((50, 0, 2), (70, 6, 9), (160, 6, 9), (400, 18, 9))
    at_s, alert = first_horn(sail(scenario, 280, kind="planing"))
    assert alert == "trim"
    assert 200 < at_s < 260


def test_feet_stored_as_metres_are_not_green_until_confirmed_and_a_typed_gm_is_believed():
    scenario = Scenario()
    test = RollTest(
        roll_period_s=4.3,
        damping_ratio=0.05,
        gm_m=5.8,
        gm_known=False,
        sensor_height_m=2,
        roll_coefficient=0.72,
    )
    settings = Settings(vessel=Vessel(name="In feet", length_m=39, beam_m=14.4, draft_m=4.9))
    rolled = Calibration(roll_tests=(test,))
    confirmed = settings.model_copy(
        update={"vessel": settings.vessel.model_copy(update={"sizes_confirmed": True})}
    )
    typed = Calibration(roll_tests=(test.model_copy(update={"gm_known": True}),))
    monitor, shown = Monitor(settings, rolled), []
    for samples, _ in Voyage(scenario).record(240, 25):
        shown += monitor.feed(samples)
        if samples.time_s[0] == 220:
            assert Level.OK not in {each.level for each in shown}
            assert shown[-1].unknown_reason is UnknownReason.SIZES_IN_DOUBT
            monitor.reconfigure(confirmed, rolled)
    assert shown[-1].level is Level.OK
    assert not has_doubtful_sizes(settings, typed)
