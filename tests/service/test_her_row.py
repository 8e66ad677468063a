"""Which row of her booklet applies, and what she is told of her limit."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from appliance.calibration import Calibration, RollTest
from appliance.calibration.stored import save_calibration
from appliance.common.language import Text
from appliance.common.reading import Band, Level
from appliance.desk.reports.notice import write_notice
from appliance.desk.voyage_limit import limit_for_voyage
from appliance.limit.load import limit_for
from appliance.limit.standing import standing
from appliance.limit.tables import LimitTable, box_tables, open_book, read_tables
from appliance.limit.view import view
from appliance.monitor import Monitor
from appliance.service.commands.far_under import FarUnder
from appliance.settings import Settings, Vessel
from appliance.simulation.boat import Boat
from appliance.simulation.commissioning import calibration_of
from appliance.simulation.scenarios import Scenario
from appliance.simulation.voyage import Voyage
from tests.support.bench import switch_on  # noqa: F401
from tests.support.pins import pins  # noqa: F401
from tests.support.scripted_watch import scripted_boat

EXAMPLE = Path(__file__).parents[2] / "config/example-boat"
VESSEL = Vessel(name="Dredger", length_m=12, beam_m=4.4, draft_m=1.5)


def changed(**keys):
    return VESSEL.model_copy(update=keys)


def rolled(gm_m):
    period_s = 0.8 * VESSEL.beam_m / gm_m**0.5
    test = RollTest(
        roll_period_s=period_s, damping_ratio=0.05, gm_m=gm_m, gm_known=True, roll_coefficient=0.8
    )
    return Calibration(roll_tests=(test,))


@pytest.fixture(scope="module")
def book():
    return LimitTable.of(read_tables(EXAMPLE), None)


def test_a_sound_dredger_is_green_at_her_usual_draft_though_her_deepest_row_asks_for_more():
    scenario = Scenario(boat=Boat(gm_m=0.62))
    settings = scenario.settings()
    limit = limit_for(open_book(settings.vessel, box_tables(12, 4.4, 2.3, (60, 110))), settings)
    assert limit.gm_m < 0.4 and limit.if_laden_m > 0.75
    monitor = Monitor(settings, calibration_of(scenario))
    monitor.judge_by(limit)
    readings = [each for samples, _ in Voyage(scenario, 0).record(420, 25) for each in monitor.feed(samples)]
    assert not {each.level for each in readings} & {Level.WARNING, Level.ALARM}
    assert readings[-1].stability is Level.OK


def test_lost_gm_is_judged_by_her_deeper_rows_until_a_load_is_entered(book):
    settings, placed = Settings(vessel=VESSEL), book.placing(VESSEL)
    with scripted_boat() as boat:
        boat.monitor.judge_by(limit_for(placed, settings))
        boat.run(300)
        found = []
        for gm_m in (0.65, 0.6, 0.55):
            boat.run(30, gm_m=gm_m)
            boat.run(5)
            found.append(boat.alerts().get("low_gm"))
        assert found == [None, Level.CAUTION, Level.WARNING]
        boat.monitor.judge_by(limit_for(placed, settings, placed.usual_t))
        boat.run(70)
        assert boat.level is not Level.WARNING


def test_a_keel_allows_for_either_baseline_but_an_entered_displacement_is_exact(book):
    def limit_m(vessel, *entry):
        return limit_for(book.placing(vessel), Settings(vessel=vessel), *entry).gm_m

    skegged = changed(keel_m=0.4)
    assert limit_m(VESSEL) == limit_m(skegged, 51.01, True) == book.limit_m(51.01)
    assert limit_m(skegged) == pytest.approx(book.limit_m(33.9), abs=0.002)  # the row at 1.1 m asks for more
    assert limit_m(skegged, 72.66) == book.limit_m(72.66)


def test_the_strictest_row_stands_where_the_drafts_do_not_tell(book):
    for table, vessel in ((replace(book, drafts_m=None), VESSEL), (book, changed(draft_m=0.9))):
        assert limit_for(table.placing(vessel), Settings(vessel=vessel)).gm_m == book.limit_m(72.66)


@pytest.mark.parametrize(
    ("usual_m", "freeboard_m", "limit_m"), [(0.9, None, 0.43), (0.9, 0.6, 0.51), (None, 0.6, 0.63)]
)
def test_analyze_takes_the_row_of_that_voyage_if_it_can_tell(usual_m, freeboard_m, limit_m):
    limit, _ = limit_for_voyage(Settings(vessel=changed(freeboard_m=usual_m)), EXAMPLE, freeboard_m)
    assert limit.gm_m == pytest.approx(limit_m, abs=0.01)


def test_a_load_outlasts_a_night_at_anchor_but_not_a_mooring(switch_on, data_dir, monkeypatch):
    monkeypatch.setattr("appliance.limit.keeper.LEAVING_S", 1)
    shutil.copytree(EXAMPLE, data_dir, dirs_exist_ok=True)
    bench = switch_on(data_dir)
    bench.skip(2)
    bench.ask("load", sinkage_m=0.4)
    for _ in range(2):
        bench.ask("depart")
        bench.skip(3)
    assert bench.coordinator._keeper.load.displacement_t is None
    assert bench.status["limit"]["gm_m"] == pytest.approx(0.56, abs=0.01)
    bench.ask("moor", moored=True)
    bench.ask("depart")
    assert bench.status["limit"]["gm_m"] == pytest.approx(0.43, abs=0.01)
    assert (len(bench.events("load_lapsed")), bench.events("displacement_lapsed")) == (1, [])


def test_a_boat_far_under_her_limit_is_told_at_each_departure_and_it_is_logged(switch_on, data_dir):
    (data_dir / "vessel.toml").write_text(
        '[vessel]\nname = "Low"\nlength_m = 12\nbeam_m = 4.4\ndraft_m = 1.5\nfreeboard_m = 0.4\n'
    )
    save_calibration(data_dir, rolled(0.5))
    bench = switch_on(data_dir)
    bench.skip(2)
    assert bench.status["standing"]["helps"] == ["shelter", "peak_angle", "more_freeboard"]
    write_notice(data_dir / "notice.html", data_dir, None, Text("en"), in_feet=False)
    assert all(each in (data_dir / "notice.html").read_text() for each in ("far under her limit", "25° rule"))
    for _ in range(2):
        assert bench.status["far_under"]["unread"]
        bench.ask("far_under")
        assert not bench.status["far_under"]["unread"]
        bench.ask("depart")
    assert [each["gm_m"] for each in bench.events("far_under_read")] == [pytest.approx(0.5)] * 2


@pytest.mark.parametrize(("gm_m", "is_told"), [(0.5, True), (0.68, False)])
def test_a_departure_that_the_box_notices_tells_her_too_and_sounds_nothing(gm_m, is_told):
    vessel = changed(freeboard_m=0.4)
    with scripted_boat() as boat:
        boat.gm_m, boat.roll_deg = gm_m, 0.0
        boat.monitor.judge_by(limit_for(open_book(vessel), Settings(vessel=vessel)))
        told = FarUnder(boat.monitor, lambda *_, **__: None)
        boat.monitor.moor(True)
        boat.run(200)
        told.read()
        boat.roll_deg = 3.0
        assert not any(boat.run(420))
        assert boat.monitor.watch.trip_cause == "left_harbour"
        assert (told.status() or {}).get("unread", False) == is_told


@pytest.mark.parametrize(("freeboard_m", "is_by_peak"), [(0.4, True), (0.62, False)])
def test_where_the_peak_angle_sets_her_limit_the_help_is_freeboard(freeboard_m, is_by_peak):
    settings = Settings(vessel=changed(freeboard_m=freeboard_m))
    book = open_book(settings.vessel)
    helps = standing(settings, rolled(0.5), book).helps
    assert ("peak_angle" in helps, "lower_weight" not in helps) == (is_by_peak, is_by_peak)
    assert view(book, settings, None, None)["by_peak"] == is_by_peak


def test_between_the_typical_hulls_limit_and_the_safe_end_her_curve_is_no_pass():
    settings = Settings(vessel=changed(freeboard_m=0.6, hull_form="vee"))
    book = open_book(settings.vessel)
    shown = view(book, settings, None, None)
    likely_m, least_m = shown["likely_gm_m"], shown["least_gm_m"]
    assert likely_m < least_m - 0.1
    for gm_m, verdict in (((likely_m + least_m) / 2, "doubt"), (least_m + 0.02, "pass")):
        criteria = view(book, settings, None, Band(gm_m, gm_m, gm_m))["measured"]["criteria"]
        assert {each["verdict"] for each in criteria} == {verdict}
