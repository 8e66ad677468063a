"""A test that heels her holds alerts back, so it must end when it is left or she departs, and no sooner."""

from dataclasses import replace

import pytest

from appliance.calibration import Calibration
from appliance.monitor import Monitor, seaway
from appliance.service.commands.calibration import HOLD_S
from appliance.simulation.boat import Boat, Mounting
from appliance.simulation.chip_errors import POOR_CHIP
from appliance.simulation.commissioning import rocking
from appliance.simulation.first_start import Crew
from appliance.simulation.scenarios import HARBOUR, MODERATE_SEA, Scenario
from appliance.simulation.schedule import Schedule
from appliance.simulation.sea import Sea, Waves
from tests.support.bench import switch_on  # noqa: F401
from tests.support.pins import pins  # noqa: F401
from tests.support.sailing import sail
from tests.support.scripted_watch import scripted_boat

TESTS = {"incline": {"weight_kg": 800}, "roll_test": {}, "starboard": {}}
BOATS = [Boat(length_m=8, beam_m=2.9, draft_m=0.9, gm_m=0.6), Boat(), Boat(20, 6.5, 2.8)]


def start(bench, kind):
    bench.ask("task", action="start", kind=kind, **TESTS[kind])
    assert bench.status["task"]["heeling"]


def holds_back(bench):
    return bench.coordinator.monitor.condition.is_under_test


@pytest.mark.parametrize("kind", TESTS)
def test_leaving_or_depart_ends_it(switch_on, data_dir, kind):
    bench = switch_on(data_dir)
    for name, arguments in (("task", {"action": "leave"}), ("depart", {})):
        start(bench, kind)
        bench.skip(2)
        assert (holds_back(bench), bench.reading["unknown_reason"]) == (True, "under_test")
        bench.ask(name, **arguments)
        assert (holds_back(bench), bench.status["task"]) == (False, None)


def test_leaving_spares_what_holds_nothing_back(switch_on, data_dir):
    bench = switch_on(data_dir)
    bench.ask("task", action="start", kind="level", facing="up")
    bench.ask("task", action="leave")
    bench.skip_until(lambda: bench.status["task"]["state"] == "done")


def test_it_ends_when_its_page_falls_silent(switch_on, data_dir):
    bench = switch_on(data_dir)
    start(bench, "incline")
    for _ in range(2):
        bench.ask("task", action="hold")
        bench.skip(HOLD_S - 5)
        assert holds_back(bench)
    bench.skip(7)
    assert (holds_back(bench), bench.status["task"]["reason"]) == (False, "left")
    start(bench, "incline")  # the last one's silence is not held against it
    bench.skip(3)
    assert holds_back(bench)


def test_it_ends_if_the_worker_that_would_time_it_out_is_stuck(switch_on, data_dir):
    bench = switch_on(data_dir)
    start(bench, "incline")
    bench.workers[0].is_stuck = True
    bench.skip(2)
    assert (holds_back(bench), bench.status["task"]["reason"]) == (False, "failed")


@pytest.mark.parametrize("kind", TESTS)
def test_putting_to_sea_ends_it(switch_on, data_dir, kind):
    crew = Crew(Mounting())
    crew.obey = lambda status: None
    bench = switch_on(data_dir, crew=crew)
    start(bench, kind)
    bench.skip(130)
    assert holds_back(bench)
    crew._exposure.then((20, 1))
    bench.skip_until(lambda: not holds_back(bench), patience_s=130)
    assert bench.status["task"]["reason"] == "at_sea"


def ever_in_waves(scenario, seed):
    monitor, found = Monitor(scenario.settings(), Calibration()), []
    for second, _ in enumerate(monitor.guard.feed(sail(scenario, 200, 25, seed)[0])):
        if second >= seaway.SPAN_S and second % 10 == 0:
            found.append(seaway.is_in_waves(monitor.guard.tracker.history))
    return any(found)


@pytest.mark.parametrize("seed", range(len(BOATS)))
def test_waves_from_any_side_are_told_from_the_crews_work_and_from_a_wake(seed):
    boat = BOATS[seed]
    alongside = Scenario(boat=boat, sea=HARBOUR, chip=POOR_CHIP, mounting=Mounting(2, 1, 2.5, 0, 0, 12))
    runs_s = [10 + 8 * run * boat.roll_period_s for run in range(10)]
    moves = [(30 * n + s, boat.gm_m / 14 * (-1) ** (n + s)) for n in range(7) for s in (0, 1)]
    in_harbour = [
        {"heeling_lever_m": rocking(boat, runs_s, boat.gm_m / 20, cycles=5)},
        {"heeling_lever_m": Schedule(*moves)},
        {"sea": MODERATE_SEA, "exposure": Schedule((70, 0.02), (75, 1), (115, 1), (120, 0.02))},
    ]
    assert [ever_in_waves(replace(alongside, **each), seed) for each in in_harbour] == [False] * 3
    seas = [Waves(0.4, 4.5, 0), Waves(0.4, 4.5, 90), Waves(0.6, 6, 160), Waves(0.7, 10)]
    assert [ever_in_waves(replace(alongside, sea=Sea((each,))), seed) for each in seas] == [True] * 4


def under_test(boat, is_on):
    boat.monitor.allow_for(replace(boat.monitor.condition, is_under_test=is_on))


def test_a_roll_test_neither_begins_a_trip_nor_casts_her_off():
    with scripted_boat() as boat:
        boat.roll_deg = 0.2
        boat.monitor.moor(True)
        boat.run(130)
        under_test(boat, True)
        boat.roll_deg = 5
        boat.run(300)
        assert (boat.monitor.departures, boat.monitor.berth) == (0, "moored")
        under_test(boat, False)
        boat.run(240)
        assert (boat.monitor.trip_cause, boat.monitor.berth) == ("left_harbour", "afloat")


def test_she_is_not_green_from_the_moment_that_it_starts():
    with scripted_boat() as boat:
        boat.run(100)
        assert boat.level == "ok"
        under_test(boat, True)
        assert boat.monitor.reading().level == "unknown"
        for gm_m in (0.7, 0.2):  # the second is trusted, but takes some seconds to raise its alert
            boat.gm_m = gm_m
            for _ in range(10):
                boat.second()
                assert "ok" not in (boat.level, boat.monitor.reading().stability)
