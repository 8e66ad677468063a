"""A part that raises or hangs costs its own result, is a fault, and leaves the horn and her limit alone."""

import pkgutil
import shutil
import sqlite3
import threading
from contextlib import closing

import pytest

from appliance.common.boundary import FAULT_HOLD_S
from appliance.common.messages import RefusedError
from appliance.common.reading import Band
from appliance.common.worker import DEADLINE_S, Worker
from appliance.monitor.assessment import Assessment
from tests.support.bench import switch_on  # noqa: F401
from tests.support.example_hull import FOLDER as EXAMPLE
from tests.support.pins import pins, pulses  # noqa: F401
from tests.support.service import wait_for

VESSEL_FILE = '[vessel]\nname = "Taped"\nlength_m = 12\nbeam_m = 4.4\ndraft_m = 1.5\nroll_coefficient = 0.8\n'
PARTS = {
    "estimator": "monitor.estimator:Estimator.assess",
    "loll": "monitor.alerts.loll:LollRule.judge",
    "trips": "monitor.trips:TripRule.has_left_harbour",
    "watch": "monitor.watch:Watch.judge",
    "monitor": "monitor.monitor:Monitor._find_doubt",
    "axes": "guard.health:SensorHealth.judge_second",
    "logbook": "storage.logbook.recorder:Recorder.record",
    "tests": "service.commands.calibration:TaskRunner.feed",
    "load": "limit.keeper:LimitKeeper.count_second",
    "watch_state": "service.watch_sync:WatchSync.follow",
    "settings": "limit.keeper:LimitKeeper.follow",
    "instruments": "service.connections:Connections.follow",
    "status": "service.coordinator:Coordinator.status",
    "page": "common.reading:Reading.to_json",
    "tilt": "guard.alerts.tilt:TiltRule.judge",
}


def planted(*_, **__):
    raise ZeroDivisionError("planted")


@pytest.fixture
def taped(data_dir, monkeypatch):
    """Her GM reads 0.58 m, which would be green against the typed limit."""
    found = Assessment(gm_m=Band(0.58, 0.55, 0.61))
    monkeypatch.setattr("appliance.monitor.estimator.assess", lambda *_: found)
    (data_dir / "vessel.toml").write_text(f"{VESSEL_FILE}freeboard_m = 0.62\n")
    return data_dir


@pytest.fixture
def hang():
    released = threading.Event()
    yield lambda *_: released.wait() and None
    released.set()


def real_workers(clock):
    return Worker(clock), Worker(clock)


def run_until(bench, condition):
    wait_for(lambda: bench.run(0.2) and condition())


@pytest.mark.parametrize("part", PARTS)
def test_a_part_that_raises_is_a_fault_until_it_mends_and_the_horn_goes_on(
    switch_on, taped, pins, monkeypatch, caplog, part
):
    bench = switch_on(taped)
    bench.skip(5)
    assert bench.reading["level"] == "ok"
    owner, _, method = PARTS[part].rpartition(".")
    with monkeypatch.context() as patch:
        patch.setattr(pkgutil.resolve_name(f"appliance.{owner}"), method, planted)
        bench.run(2)
        pins.green.clear_states()
        bench.run(2)
        assert not pulses(pins.green)
        assert part in {alert.place for alert in bench.coordinator.monitor.guard.board.raised.values()}
        bench.tilt(40)
        bench.run(2)
        pins.horn.clear_states()
        bench.run(2)
        assert pulses(pins.horn) >= 2 and pins.red.state
        assert part == "page" or "heel" in bench.alerts
    assert sum(f"named {part!r}" in record.message for record in caplog.records) == 1
    bench.skip(FAULT_HOLD_S + 2)
    assert "box_fault" not in bench.alerts


def test_the_pins_are_set_before_the_estimator_runs(switch_on, taped, pins, monkeypatch):
    bench, seen = switch_on(taped), []
    bench.run(3)

    def estimate(*_):
        seen.append(
            (bench.coordinator.monitor.sound == "alarm", bool(pins.red.state and not pins.amber.state))
        )
        return Assessment()

    monkeypatch.setattr("appliance.monitor.estimator.Estimator.assess", estimate)
    bench.tilt(60)
    bench.run(4, turn_s=0.7)  # the alarm and the next whole second come in one block
    assert set(seen) == {(False, False), (True, True)}


@pytest.mark.parametrize(
    "part",
    [
        "sensor.stream.SensorStream.poll",
        "guard.tracker.MotionTracker.feed",
        "guard.attitude.AttitudeFilter.feed",
    ],
)
def test_a_failure_of_the_guard_itself_sounds_shows_no_heel_and_outlasts_a_silence(
    switch_on, taped, pins, monkeypatch, part
):
    bench = switch_on(taped)
    bench.skip(5)
    monkeypatch.setattr(f"appliance.{part}", planted)
    pins.horn.clear_states()
    bench.run(1)
    assert pulses(pins.horn) and bench.alerts["box_fault"] == "active"
    assert bench.reading["heel_deg"] is None
    bench.ask("silence")
    assert bench.status["sound"] is None
    bench.skip(31)
    assert bench.status["sound"] == "warning"


def test_stability_is_not_ok_while_nothing_judges_gm(switch_on, taped, monkeypatch):
    bench = switch_on(taped)
    bench.skip(5)
    assert bench.reading["stability"] == "ok"
    monkeypatch.setattr("appliance.monitor.watch.Watch.judge", planted)
    bench.skip(2)
    assert bench.reading["stability"] == "unknown"


def test_moored_the_crew_are_reminded_if_the_box_could_not_see_her_leave(switch_on, taped, monkeypatch):
    bench = switch_on(taped)
    bench.skip(5)
    bench.ask("moor", moored=True)
    monkeypatch.setattr("appliance.monitor.trips.TripRule.has_left_harbour", planted)
    bench.tilt(40)
    bench.skip(30)
    bench.ask("acknowledge")
    bench.skip(5)
    assert bench.status["sound"] is None
    bench.skip_until(lambda: bench.status["sound"] == "alarm", 300)


def test_a_load_entered_while_her_limit_fails_counts_once_it_mends(switch_on, taped, monkeypatch):
    bench = switch_on(taped)
    bench.skip(5)
    with monkeypatch.context() as patch:
        patch.setattr("appliance.limit.keeper.limit_for", planted)
        bench.ask("load", freeboard_m=0.3)
    bench.skip(2)
    assert bench.status["limit"]["gm_m"] > 0.7 and bench.status["sounding"] == "low_gm"


def test_a_new_limit_of_heel_counts_while_her_limit_of_gm_fails(switch_on, taped, monkeypatch):
    bench = switch_on(taped)
    bench.skip(5)
    monkeypatch.setattr("appliance.limit.keeper.LimitKeeper.follow", planted)
    bench.ask("settings", changes={"limits.heel_warning_deg": 12})
    bench.tilt(15)
    bench.run(2)
    assert bench.status["sounding"] == "heel"


def test_the_good_copy_of_the_watch_state_is_used_though_the_logbook_fails(
    switch_on, taped, tmp_path, monkeypatch
):
    bench = switch_on(taped)
    bench.skip(2)
    bench.ask("load", freeboard_m=0.3)
    limit = bench.status["limit"]
    (tmp_path / "another").mkdir()
    switch_on(tmp_path / "another")
    (taped / "watch.json").write_text("junk")
    monkeypatch.setattr("appliance.storage.logbook.recorder.Recorder.note", planted)
    bench = switch_on(taped)
    bench.skip(2)
    assert bench.status["limit"] == limit


def test_a_job_that_hangs_fails_at_its_deadline_and_does_not_hold_up_her_limit(switch_on, taped, hang):
    (taped / "vessel.toml").write_text(f"{VESSEL_FILE}freeboard_m = 0.12\n")

    def workers(clock):
        worker, began = Worker(clock), threading.Event()
        worker.submit(lambda: began.set() or hang())
        began.wait()
        return worker, Worker(clock)

    bench = switch_on(taped, workers=workers)
    run_until(bench, lambda: bench.status["limit"]["known"] and bench.reading["gm_m"])
    bench.skip(2)
    assert bench.status["limit"]["gm_m"] > 0.7 and "low_gm" in bench.alerts
    assert "ok" not in {state["reading"]["level"] for state in bench.page.states}
    waiting = bench.ask("check_pin")
    bench.skip(DEADLINE_S)
    assert isinstance(waiting.exception(0), RefusedError) and "box_fault" in bench.alerts


def test_until_her_tables_answer_she_is_not_green_and_then_the_estimate_stands_in(
    switch_on, taped, hang, monkeypatch
):
    monkeypatch.setattr("appliance.service.coordinator.read_tables", hang)
    bench = switch_on(taped, workers=real_workers)
    bench.skip(10)
    assert (bench.reading["gm_m"], bench.reading["unknown_reason"]) == (0.58, "no_limit")
    bench.skip(DEADLINE_S)
    run_until(bench, lambda: bench.status["limit"]["source"] == "estimate")
    assert "tables_unreadable" in bench.alerts
    assert "ok" not in {state["reading"]["level"] for state in bench.page.states}


def spoil_another_row(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("INSERT INTO memory VALUES ('harbour', CAST(x'7bff' AS TEXT))")


@pytest.mark.parametrize("booklet", [False, True])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.write_bytes(b"junk" * 999),
        lambda path: path.write_bytes(b""),
        lambda path: shutil.rmtree(path.parent),
        spoil_another_row,
    ],
    ids=["corrupt", "empty", "deleted", "one bad byte"],
)
def test_her_load_and_limit_outlast_any_damage_to_the_logbook(switch_on, taped, tmp_path, spoil, booklet):
    for name in ("kn.csv", "hydrostatics.csv") * booklet:
        shutil.copy(EXAMPLE / name, taped)
    bench = switch_on(taped)
    bench.skip(2)
    bench.ask("load", freeboard_m=0.3)
    limit = bench.status["limit"]
    assert limit["sinkage_m"] == pytest.approx(0.32)
    (tmp_path / "another").mkdir()
    switch_on(tmp_path / "another")
    spoil(taped / "logbook/logbook.sqlite")
    bench = switch_on(taped)
    bench.skip(2)
    assert bench.status["limit"] == limit
