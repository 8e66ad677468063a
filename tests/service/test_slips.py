"""Figures that are typed wrongly, or in the wrong unit, are caught; those of real boats are not."""

import random

import pytest

from appliance.calibration import Calibration
from appliance.calibration.expected import TEST_FIGURES, doubt_of_sizes, ranges_for_tests
from appliance.common.clocks import SteppedClock
from appliance.common.messages import RefusedError
from appliance.service.commands.pin import PinLock
from appliance.service.commands.setup import SetupCommands
from appliance.settings import ASSUMED_BOAT, Settings, Vessel
from appliance.simulation.first_start import Crew
from appliance.storage.folder import Folder
from tests.service.test_set_up import level
from tests.support.bench import VESSEL, switch_on  # noqa: F401
from tests.support.pins import pins  # noqa: F401

FOOT_M = 0.3048
SIZES = ("vessel.length_m", "vessel.beam_m", "vessel.draft_m", "vessel.freeboard_m")
# Made-up, of the usual kinds. Each has her sizes and her GM.
USUAL = {
    "skiff": (4.8, 1.8, 0.25, 0.5, 0.9),
    "panga": (7.0, 2.0, 0.3, 0.65, 0.6),
    "creel boat": (8.0, 3.0, 0.85, 0.42, 0.6),
    "beamy trawler": (9.9, 4.9, 2.4, 0.35, 0.5),
    "lobster boat": (11.5, 4.3, 1.2, 0.4, 1.6),
    "netter": (12.0, 4.4, 1.5, 0.62, 0.7),
    "trawler": (20.0, 6.5, 2.6, 0.8, 0.4),
}
RARE = {
    "dinghy": (3.0, 1.3, 0.12, 0.35, 0.8),
    "outrigger canoe": (8.0, 0.7, 0.3, 0.55, 1.2),
    "pirogue": (20.0, 3.0, 0.9, 1.4, 0.5),
    "catamaran": (11.0, 5.2, 0.9, 0.9, 6.0),
    "awash": (12.0, 4.4, 2.0, 0.05, 0.1),
}


def judge(folder, figures, settings=None):
    """What is said of the first figure that is doubted."""
    setup = SetupCommands(Folder(folder, settings, Calibration()), PinLock(folder, SteppedClock(), None))
    try:
        setup.check(list(figures), figures)
    except RefusedError as error:
        return error.reason, error.details["field"]
    return None


def vessel_of(sizes_m):
    return Vessel(name="A", **{key.split(".")[1]: each for key, each in zip(SIZES, sizes_m, strict=True)})


@pytest.mark.parametrize("boat", USUAL)
def test_a_usual_boat_is_asked_nothing(tmp_path, boat):
    *sizes_m, gm_m = USUAL[boat]
    assert judge(tmp_path, dict(zip(SIZES, sizes_m, strict=True))) is None
    assert doubt_of_sizes(gm_m, vessel_of(sizes_m)) is None


@pytest.mark.parametrize("boat", RARE)
def test_a_rare_boat_is_never_refused(switch_on, tmp_path, boat):
    *sizes_m, gm_m = RARE[boat]
    figures = dict(zip(SIZES, sizes_m, strict=True))
    for key in SIZES:
        assert judge(tmp_path, {key: figures[key]} | figures) != ("impossible", key)
    assert doubt_of_sizes(gm_m, vessel_of(sizes_m)) != "impossible"
    switch_on(tmp_path).ask("settings", changes=figures | {"vessel.name": boat})


@pytest.mark.parametrize("boat", USUAL)
@pytest.mark.parametrize("scale", [FOOT_M, 1 / FOOT_M])
def test_the_wrong_unit_throughout_is_caught_by_the_roll_test_at_the_latest(boat, scale):
    *sizes_m, gm_m = USUAL[boat]
    assert doubt_of_sizes(gm_m * scale**2, vessel_of([scale * each for each in sizes_m]))


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [
        ("vessel.length_m", 39, "unlikely"),
        ("vessel.length_m", 12 * FOOT_M, "unlikely"),
        ("vessel.beam_m", 14.4, "impossible"),
        ("vessel.beam_m", 4.4 * FOOT_M, "unlikely"),
        ("vessel.draft_m", 4.9, "unlikely"),
        ("vessel.draft_m", 15, "impossible"),
        ("vessel.freeboard_m", 4, "impossible"),
        ("vessel.freeboard_m", 2.3, "unlikely"),
        ("vessel.freeboard_m", 0, "impossible"),
        ("vessel.sheer_m", 2.5, "unlikely"),
        ("vessel.roll_coefficient", 0.42, "unlikely"),
        ("vessel.downflooding_deg", 4, "impossible"),
        ("sensor.forward_m", -8, "impossible"),
        ("sensor.port_m", 3, "impossible"),
        ("sensor.above_waterline_m", 6.5, "unlikely"),
        ("sensor.above_waterline_m", -2, "impossible"),
        ("limits.gm_warning_m", 1.15, "unlikely"),
        ("limits.gm_warning_m", 0.35 * FOOT_M, "impossible"),
        ("limits.gm_alarm_m", 0.2 * FOOT_M, "unlikely"),
        ("limits.gm_alarm_m", 0.35, "impossible"),
        ("limits.loll_deg", 60, "impossible"),
        ("gm_m", 7, "unlikely"),
        ("gm_m", 70, "impossible"),
        ("weight_kg", 0.8, "impossible"),
        ("weight_kg", 8000, "unlikely"),
        ("distance_m", 5, "unlikely"),
        ("distance_m", 150, "impossible"),
        ("block_reach_m", 8, "unlikely"),
        ("block_height_m", 400, "impossible"),
        ("displacement_t", 35_000, "impossible"),
        ("displacement_t", 9, "unlikely"),
        ("km_m", 0.7, "impossible"),
    ],
)
def test_a_slip_on_a_12_m_boat_is_named(tmp_path, field, value, reason):
    assert judge(tmp_path, {field: value}, ASSUMED_BOAT) == (reason, field)


def test_every_figure_of_a_test_has_a_range():
    assert set(ranges_for_tests(ASSUMED_BOAT, Calibration())) == TEST_FIGURES


def test_sizes_that_are_not_refused_as_they_are_typed_can_be_saved(tmp_path):
    chance, passed = random.Random(1), 0
    for _ in range(150):
        sizes_m = [round(each * 3 ** chance.uniform(-1.5, 1.5), 2) for each in USUAL["netter"][:4]]
        figures = dict(zip(SIZES, sizes_m, strict=True))
        if all(judge(tmp_path, {key: figures[key]} | figures) != ("impossible", key) for key in SIZES):
            vessel = Settings(vessel=vessel_of(sizes_m)).vessel
            assert vessel.believed == vessel
            passed += 1
    assert 30 < passed < 120


def test_an_impossible_freeboard_is_not_saved(switch_on, data_dir):
    with pytest.raises(RefusedError) as refused:
        switch_on(data_dir).ask("settings", changes={"vessel.freeboard_m": 4})
    assert (refused.value.reason, refused.value.details["field"]) == ("impossible", "vessel.freeboard_m")


def test_a_roll_test_on_feet_taken_for_metres_is_saved_only_once_they_are_mended(switch_on, tmp_path):
    bench = switch_on(tmp_path, crew=Crew())
    bench.ask("settings", changes=VESSEL | dict(zip(SIZES, (39, 14.4, 4.9), strict=False)))
    level(bench, facing="aft")
    bench.ask("task", action="start", kind="roll_test")
    bench.skip_until(lambda: bench.status["task"]["state"] != "running")
    assert bench.status["task"]["result"]["sizes"] == "impossible"
    for refused in ({"action": "answer", "keep_sizes": True}, {"action": "save"}):
        with pytest.raises(RefusedError):
            bench.ask("task", **refused)
    assert not bench.status["setup"]["roll_tested"]

    bench.ask("settings", changes=VESSEL)
    bench.ask("task", action="rework")
    assert bench.status["task"]["result"]["sizes"] is None
    bench.ask("task", action="save")
    standing = bench.status["standing"]
    assert standing["gm_low_m"] < 0.7 < standing["gm_high_m"] < 1
