"""Slips in her load and her berth, and what she can take, through the whole loop on simulated time."""

import pytest

from appliance.calibration import Calibration, RollTest
from appliance.common.messages import RefusedError
from appliance.common.reading import Band
from appliance.limit.tables import open_book
from appliance.limit.view import view
from appliance.monitor.state import WatchState
from appliance.monitor.trips import Rest
from appliance.settings import Limits, Settings, Vessel
from appliance.simulation.scenarios import SCENARIOS
from appliance.storage.folder import Folder
from tests.support.bench import store_state, switch_on  # noqa: F401
from tests.support.pins import pins  # noqa: F401

VESSEL = Vessel(name="Taped", length_m=12, beam_m=4.4, draft_m=1.5, freeboard_m=0.62)
TESTED = RollTest(roll_period_s=4.0, damping_ratio=0.05, gm_m=0.77, gm_known=True, roll_coefficient=0.8)


@pytest.fixture
def start(switch_on, data_dir):
    def start(typed_m=0.35, rest=None):
        store_state(data_dir, WatchState(rest=rest or Rest()))
        settings = Settings(vessel=VESSEL, limits=Limits(gm_warning_m=typed_m))
        bench = switch_on(data_dir, folder=Folder(data_dir, settings, Calibration(roll_tests=(TESTED,))))
        bench.skip(2)
        return bench

    return start


def rooms_t(bench):
    what_if = bench.ask("show_stability").result()["what_if"]
    return [(room := what_if[place]["room"]) and room["weight_t"] for place in ("deck", "hold")]


def test_a_load_beyond_her_tables_is_refused_by_name_and_the_most_is_taken(start):
    bench = start()
    bench.ask("load", tonnes=3)
    for field, slip in {"sinkage_m": 20, "freeboard_m": 40, "boxes": 5000, "tonnes": 500}.items():
        with pytest.raises(RefusedError, match=f"{field} cannot be {slip}") as refused:
            bench.ask("load", **{field: slip})
        assert refused.value.details["field"] == field
    bench.skip(1)
    assert (bench.status["booklet"]["added_t"], len(bench.events("load"))) == (pytest.approx(3, abs=0.01), 1)
    bench.ask("load", tonnes=refused.value.details["most"])
    assert bench.status["limit"]["sinkage_m"] == pytest.approx(0.62, abs=0.01)


def test_a_load_that_was_taken_off_can_be_put_back_until_the_next_trip(start):
    bench = start()
    bench.ask("load", tonnes=12)
    laden_m = bench.status["limit"]["gm_m"]
    for _ in range(2):  # a second tap must not lose it
        bench.ask("load", tonnes=0)
    bench.ask("load", tonnes=bench.status["booklet"]["cleared_t"])
    assert (bench.status["limit"]["gm_m"], bench.status["booklet"]["cleared_t"]) == (laden_m, None)
    bench.ask("load", sinkage_m=0)
    assert bench.status["booklet"]["cleared_t"] == pytest.approx(12, abs=0.01)
    bench.ask("depart")
    assert bench.status["booklet"]["cleared_t"] is None


def test_her_standing_is_of_the_limit_in_force(start):
    bench = start(typed_m=0.6)
    assert (bench.status["standing"]["source"], bench.status["standing"]["level"]) == ("typed", "ok")
    bench.ask("load", freeboard_m=0.05)
    standing, limit = bench.status["standing"], bench.status["limit"]
    assert (standing["limit_m"], limit["typed_m"]) == (limit["gm_m"], 0.6)
    assert (standing["source"], standing["verdict"], standing["level"]) == ("estimate", "under", "warning")


def test_in_harbour_she_can_take_what_her_tested_gm_allows_but_not_at_sea_or_in_an_alert(start):
    assert rooms_t(start(rest=Rest(moving_min=3))) == [None, None]
    bench = start(rest=Rest(calm_min=60))
    deck_t, hold_t = rooms_t(bench)
    assert 1 < deck_t < hold_t
    bench.ask("load", tonnes=1)
    assert rooms_t(bench)[0] == pytest.approx(deck_t - 1, abs=0.1)
    bench.tilt(30)
    bench.skip(5)
    assert rooms_t(bench) == [0, 0]
    bench.chip.disconnect()
    bench.skip(5)
    assert rooms_t(bench) == [None, None]


def test_a_typed_limit_bounds_her_kg_and_is_judged_from_the_low_end_of_the_band():
    settings = Settings(vessel=VESSEL, limits=Limits(gm_warning_m=0.6))
    shown = view(open_book(VESSEL), settings, None, Band(0.7, 0.59, 0.9))
    assert shown["what_if"]["deck"]["room"]["weight_t"] == 0
    permitted_m = pytest.approx(shown["measured"]["kg_m"] + 0.1)
    assert (shown["max_kg_m"], shown["diagram"]["max_kg_m"][0]) == (permitted_m, permitted_m)


def test_in_an_alarm_she_is_moored_only_while_she_lies_calm(start):
    bench = start(rest=Rest(calm_min=60))
    bench.tilt(40)
    bench.skip(5)
    with pytest.raises(RefusedError, match="lain calm"):
        bench.ask("moor", moored=True)
    assert (bench.status["berth"], bench.alerts["heel"]) == ("afloat", "active")
    bench.skip_until(lambda: not bench.status["may_be_at_sea"], 125)
    bench.ask("moor", moored=True)
    bench.skip(2)
    bench.tilt(44)
    bench.skip(2)
    assert (bench.status["berth"], bench.status["may_be_at_sea"]) == ("moored", True)


def test_the_loading_scenario_takes_a_load():
    assert open_book(SCENARIOS["loading"].settings().vessel).is_estimate
