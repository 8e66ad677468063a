"""The watch state on the card: power cuts, slow cards, damage, and the first release's logbook."""

import json
import shutil
import sqlite3
import threading
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from appliance.common.files import checked_json
from appliance.common.reading import Level
from appliance.monitor.departure import Departure
from appliance.monitor.state import StandingAlert, WatchState
from appliance.simulation.scenarios import Scenario
from appliance.simulation.schedule import Schedule
from appliance.simulation.voyage import Voyage
from appliance.storage import watch_file
from appliance.storage.logbook import schema
from appliance.storage.logbook.reader import LogbookReader
from appliance.storage.watch_file import WatchFile
from tests.support.bench import store_state, switch_on  # noqa: F401
from tests.support.faults import aboard, alerts, assert_heel_alarm_sounds, levels, wait_for_alerts
from tests.support.logbook import RecorderRun
from tests.support.pins import pins  # noqa: F401
from tests.support.service import keelwatch_run, wait_for
from tests.support.stored import StoredStateRig

BASELINE = Departure(gm_m=0.9, list_deg=0.2, trim_deg=0.1)
FALLING = WatchState(alerts=(StandingAlert("falling_gm", Level.CAUTION),), departure=BASELINE)


def stored(data_dir, name="watch.json"):
    return WatchState.from_json(checked_json((data_dir / name).read_bytes()))


def keep_in_logbook(data_dir, **memory):
    """As the first release did."""
    with RecorderRun(data_dir) as box:
        box.read(5)
    with closing(sqlite3.connect(schema.database_path(data_dir))) as database, database:
        database.executemany(
            "INSERT INTO memory VALUES (?, ?)", [(k, json.dumps(v)) for k, v in memory.items()]
        )


def test_a_growing_list_stands_through_a_power_cut(tmp_path):
    scenario = Scenario(heeling_lever_m=Schedule((200, 0), (420, 0.088)))  # to 7°
    blocks = (samples for samples, _ in Voyage(scenario).record(800, 25))
    with StoredStateRig(tmp_path / "before", scenario.settings()) as box:
        box.feed(blocks, until_s=560)
        assert box.alerts["growing_list"] == Level.WARNING
        box.flush()
        shutil.copytree(tmp_path / "before", tmp_path / "after")  # all that a power cut leaves
    with StoredStateRig(tmp_path / "after", scenario.settings()) as box:
        box.flush()
        box.feed(replace(each, time_s=each.time_s - 590) for each in blocks if each.time_s[0] >= 590)
        assert len(box.readings) > 200
        assert all(reading.level.rank >= Level.WARNING.rank for reading in box.readings)
        assert box.alerts["growing_list"] == Level.WARNING


def test_a_card_that_answers_after_a_fresh_baseline_still_gives_its_own(tmp_path, monkeypatch):
    scenario, answers, read = Scenario(), threading.Event(), WatchFile._read
    store_state(tmp_path, replace(FALLING, departure=replace(BASELINE, gm_m=1.1)))
    before = (tmp_path / "watch.json").read_bytes()
    monkeypatch.setattr(WatchFile, "_read", lambda file: answers.wait(60) and read(file))
    blocks = (samples for samples, _ in Voyage(scenario).record(420, 25))
    with StoredStateRig(tmp_path, scenario.settings()) as box:
        box.feed(blocks, until_s=330)
        assert box.monitor.departure.gm_m == pytest.approx(0.7, abs=0.12)
        assert (tmp_path / "watch.json").read_bytes() == before
        answers.set()
        box.flush()
        box.feed(blocks)
        assert "falling_gm" in box.alerts
    assert stored(tmp_path).departure.gm_m == 1.1


def test_the_service_keeps_both_what_a_slow_card_held_and_what_it_raised_meanwhile(tmp_path, data_dir):
    store_state(data_dir, FALLING)
    (tmp_path / "stall").touch()
    with aboard(tmp_path, data_dir) as service:
        assert_heel_alarm_sounds(service, tmp_path)
        assert service.post("/api/v1/acknowledge", "").ok
        (tmp_path / "stall").unlink()
        reading = wait_for_alerts(service, "falling_gm", "heel")
        assert reading["departure_gm_m"] == BASELINE.gm_m
        wait_for(lambda: {"heel", "falling_gm"} <= {each.id for each in stored(data_dir).alerts})
        service.process.kill()
    events = LogbookReader(data_dir).events(1)
    assert any("heel" in event.named_alerts for event in events if event.kind == "acknowledged")
    assert stored(data_dir).departure == BASELINE

    (tmp_path / "heel").unlink()
    with aboard(tmp_path, data_dir) as service:
        assert wait_for_alerts(service, "falling_gm")["departure_gm_m"] == BASELINE.gm_m


def test_a_misspelt_key_in_the_logbook_costs_neither_the_start_nor_the_baseline(tmp_path, data_dir):
    keep_in_logbook(data_dir, departure=vars(BASELINE), rest={"calm_mio": 3})
    with aboard(tmp_path, data_dir) as service:
        reading = service.wait_until("reading", lambda each: each["departure_gm_m"] == BASELINE.gm_m)
        assert "storage" not in alerts(reading)
        assert levels(tmp_path, "horn")
        assert_heel_alarm_sounds(service, tmp_path)
    assert "Traceback" not in service.log()


def test_the_logbooks_baseline_is_carried_over_once(switch_on, data_dir):
    keep_in_logbook(data_dir, departure=vars(BASELINE), rest={"moving_min": 3})
    bench = switch_on(data_dir)
    bench.watch_file.flush()
    bench.skip(2)
    assert stored(data_dir).departure == BASELINE
    bench.ask("depart", hide=True)
    assert switch_on(data_dir).reading["departure_gm_m"] is None


def test_a_baseline_left_in_the_logbook_does_not_replace_a_newer_one(switch_on, data_dir):
    keep_in_logbook(data_dir, departure={"gm_m": 0.4}, rest={"calm_min": 60})
    store_state(data_dir, WatchState(departure=BASELINE))
    bench = switch_on(data_dir)
    bench.skip(2)
    assert bench.reading["departure_gm_m"] == BASELINE.gm_m
    assert len(bench.events("trip_started")) == 1


@pytest.mark.parametrize("departure", [{"gm_m": float("nan")}, {"gm_n": 0.7}, [1], "x"])
def test_a_damaged_baseline_in_the_logbook_is_reported(switch_on, data_dir, departure):
    keep_in_logbook(data_dir, departure=departure)
    assert "storage" in switch_on(data_dir).alerts


def test_a_changed_digit_gives_way_to_the_good_copy_and_with_none_is_reported(switch_on, data_dir):
    def spoil(name):
        path = data_dir / name
        path.write_bytes(path.read_bytes().replace(b'"gm_m":0.9', b'"gm_m":0.5'))

    store_state(data_dir, FALLING)
    switch_on(data_dir).close()
    spoil("watch.json")
    bench = switch_on(data_dir)
    assert bench.reading["departure_gm_m"] == 0.9
    assert "storage" not in bench.alerts and bench.events("watch_restored")
    bench.close()
    assert b'"gm_m":0.5' in (data_dir / "watch.json.damaged-1").read_bytes()

    spoil("watch.json")
    spoil("last-good/watch.json")
    bench = switch_on(data_dir)
    bench.skip(5)
    assert bench.reading["departure_gm_m"] is None
    assert "storage" in bench.alerts and bench.events("watch_lost")
    bench = switch_on(data_dir)
    assert "storage" in bench.alerts
    bench.ask("depart")
    assert "storage" not in bench.alerts
    assert "storage" not in switch_on(data_dir).alerts


def test_a_file_that_cannot_be_read_yet_is_not_given_up(tmp_path, monkeypatch):
    store_state(tmp_path, FALLING)
    monkeypatch.setattr(watch_file, "RETRY_S", 0.01)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", lambda *_: (_ for _ in ()).throw(OSError(5, "Input/output error")))
        file = WatchFile(tmp_path)
        file.flush()
        assert "Input/output error" in file.problem and file.found is None
    assert wait_for(lambda: file.found).state == FALLING
    file.close()


def test_the_baseline_outlasts_a_time_with_no_vessel_file(switch_on, data_dir):
    store_state(data_dir, FALLING)
    (data_dir / "vessel.toml").unlink()
    bench = switch_on(data_dir)
    assert bench.reading["departure_gm_m"] is None
    bench.close()
    assert stored(data_dir).departure == BASELINE


def test_changes_without_end_do_not_wear_the_card_and_the_last_is_kept(tmp_path, monkeypatch):
    writes, write = [], watch_file.write_atomically
    monkeypatch.setattr(watch_file, "write_atomically", lambda *each: writes.append(write(*each)))
    monkeypatch.setattr(watch_file, "SPACING_S", 1000)
    with closing(WatchFile(tmp_path)) as file:
        for count in range(1, 101):
            file.save(WatchState(departure=Departure(gm_m=float(count))), with_copy=False)
            time.sleep(0.003)
        wait_for(lambda: writes)
    assert len(writes) <= watch_file.BURST + 1
    assert stored(tmp_path).departure.gm_m == 100


def test_a_baseline_that_hides_an_alert_and_a_mooring_are_noted(switch_on, data_dir):
    store_state(data_dir, FALLING)
    bench = switch_on(data_dir)
    assert bench.status["hidden_by_departure"] == ["falling_gm"]
    bench.ask("depart")
    assert "falling_gm" in bench.alerts and not bench.events("baseline_hid")
    bench.ask("depart", hide=True)
    assert bench.events("baseline_hid") == [{"alerts": ["falling_gm"]}]
    bench.ask("moor", moored=True)
    assert bench.events("moored") == [{}]
    assert switch_on(data_dir).status["berth"] == "moored"


def test_a_simulation_neither_reads_nor_writes_the_boats_state_or_wiring(tmp_path, data_dir):
    store_state(data_dir, FALLING)
    (spare := tmp_path / "spare").mkdir()
    before = {path: path.read_bytes() for path in data_dir.rglob("*")}
    arguments = ("--data", data_dir, "--simulate", "demo")
    with keelwatch_run(tmp_path, *arguments, KEELWATCH_WIRING_DIR=str(spare)) as service:
        assert service.get("reading")["departure_gm_m"] != BASELINE.gm_m
        assert service.post("/api/v1/depart", "").ok
    assert {path: path.read_bytes() for path in data_dir.rglob("*")} == before
    assert not list(spare.iterdir())
