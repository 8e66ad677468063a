import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from appliance.common.errors import InputError
from appliance.common.reading import Level, Reading
from appliance.storage.logbook import backlog, schema
from appliance.storage.logbook.database import Database
from appliance.storage.logbook.reader import LogbookReader
from tests.support.logbook import NEW_YEAR_2026, RecorderRun, client

pytestmark = pytest.mark.quick

DECADE_S = 3653 * 86400


def test_an_alerts_life_and_the_boat_are_kept_with_the_trip(tmp_path):
    with RecorderRun(tmp_path) as box:
        box.read(10)
        box.read(10, gm_m=0.3, low_gm="warning")
        box.recorder.note("acknowledged")
        box.read(10, gm_m=0.15, low_gm="alarm")
        box.read(10)
        box.recorder.note("roll_test", gm_m=0.68, kind="shadows nothing")
    (trip,) = box.log.trips()
    assert (trip.duration_s, trip.lowest_gm_m, trip.worst_level, trip.alerts) == (40, 0.15, Level.ALARM, 1)
    assert (trip.vessel["name"], trip.limits["gm_warning_m"]) == ("<b>=1+1", 0.35)
    assert [logged.reading.alerts for logged in box.log.readings(1)] == [r.alerts for r in box.readings]

    page = client(tmp_path)
    assert [(e["t_s"], e["kind"]) for e in page.get("/page/trips/1/events").json if "file" not in e] == [
        (0, "trip_started"),
        (11, "alert_raised"),
        (20, "acknowledged"),
        (21, "alert_changed"),
        (31, "alert_cleared"),
        (40, "roll_test"),
    ]
    assert page.get("/page/trips").json[0]["started"] == "2026-01-01T00:00:00+00:00"
    trend = page.get("/page/trend?span=trip").json
    assert trend["t_s"] == list(range(-40, 0))
    assert trend["alerts"][0] == {"t_s": -30, "id": "low_gm", "priority": "warning"}
    assert trend["gm_m"][trend["t_s"].index(-30)] == 0.3
    assert trend["tests"] == [{"t_s": -1, "gm_m": 0.68}]


def test_the_page_downloads_an_export(tmp_path):
    with RecorderRun(tmp_path) as box:
        box.read(10, low_gm="warning")
    page = client(tmp_path)
    with page.get("/page/trips/1/events.csv") as answer:
        assert (answer.status_code, answer.mimetype) == (200, "text/csv"), answer.text
        assert "low_gm" in answer.text
    assert page.get("/page/trips/1/report.html?language=../x").status_code == 400
    assert page.get(f"/page/trips/{10**30}/report.html").status_code == 404


def test_an_empty_folder_is_an_empty_logbook_and_stays_empty(tmp_path):
    log = LogbookReader(tmp_path)
    assert log.trips() == log.trend("season")["t_s"] == log.trend("trip")["alerts"] == []
    for bad in (lambda: log.events(1), lambda: log.events(10**400), lambda: log.trend("decade")):
        with pytest.raises(InputError):
            bad()
    assert not list(tmp_path.iterdir())


def test_the_web_process_needs_no_numpy():
    code = "import sys, appliance.screen.logbook_routes; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_order_survives_a_clock_that_jumps_or_restarts_earlier(tmp_path):
    with RecorderRun(tmp_path) as box:
        for step, jump_s in enumerate((0, DECADE_S, -2 * DECADE_S)):
            box.unix_s += jump_s
            box.read(10, gm_m=step + 1)
            box.recorder.note("settings", step=step)
    with RecorderRun(tmp_path, unix_s=0) as box:
        box.read(10, gm_m=4)
        box.depart()
        box.unix_s = NEW_YEAR_2026
        box.read(10, gm_m=5)
    assert [(t.id, t.duration_s, t.started is None) for t in box.log.trips()] == [
        (2, 10, True),
        (1, 40, False),
    ]
    assert [event.details["step"] for event in box.events("settings")] == [0, 1, 2]
    assert [logged.reading.t_s for logged in box.log.readings(1)] == list(range(1, 41))
    assert box.log.trend("hour")["gm_m"] == [gm_m for gm_m in range(1, 6) for _ in range(10)]


def test_all_but_the_last_five_seconds_are_committed(tmp_path):
    with RecorderRun(tmp_path) as box:
        for second in range(1, 30):
            box.read(1)
            assert second - box.log.trips()[0].duration_s < 5


@pytest.mark.parametrize("trouble", ["newer", "not a database"])
def test_a_logbook_that_cannot_be_used_is_left_untouched(tmp_path, trouble):
    path = schema.database_path(tmp_path)
    path.parent.mkdir()
    if trouble == "newer":
        with closing(sqlite3.connect(path)) as database:
            database.execute(f"PRAGMA user_version = {schema.VERSION + 1}")
    else:
        path.write_bytes(b"salt water" * 500)
    before = path.read_bytes()
    with pytest.raises(InputError, match=trouble):
        LogbookReader(tmp_path).trips()
    with RecorderRun(tmp_path) as box:
        box.read(10, heel="alarm")
        assert ("newer" if trouble == "newer" else "damaged-1") in box.recorder.problem
    assert (path if trouble == "newer" else path.parent / "damaged-1" / path.name).read_bytes() == before
    assert list(path.parent.glob("clips/*alarm*"))


def test_a_stalled_card_holds_nothing_up_and_its_loss_is_logged(tmp_path, monkeypatch):
    stalled, freed, commit = threading.Event(), threading.Event(), Database.commit
    with RecorderRun(tmp_path) as box:
        box.read(5)
        monkeypatch.setattr(backlog, "MOST_HELD", 50)
        monkeypatch.setattr(
            Database, "commit", lambda *args: stalled.set() or (freed.wait(20) and commit(*args))
        )
        box.recorder.note("output_test")
        assert stalled.wait(20)
        for t_s in range(5, 405):
            box.recorder.record([Reading(float(t_s))], box.monitor)
        box.recorder.note("acknowledged")
        assert "too slow" in box.recorder.problem
        freed.set()
        box.recorder.flush()
        box.t_s = 405
        box.read(5)
        assert box.recorder.problem is None
    (lost,) = box.events("records_lost")
    assert lost.details["seconds"] + len(list(box.log.readings(1))) == 410
    assert len(box.events("acknowledged")) == 1


def test_days_at_sea_stay_within_the_budget_and_are_thinned_not_lost(tmp_path):
    with RecorderRun(tmp_path, budget_mb=2) as box:
        for day in range(10):
            box.depart()
            for _ in range(12):
                box.read(7200, gm_m=1 + day, step_s=120)
            assert sum(path.stat().st_size for path in tmp_path.rglob("logbook.*")) <= 0.3 * 2e6
        assert box.recorder.problem is None
    first, last = (list(box.log.readings(trip_id)) for trip_id in (2, 11))
    assert {(logged.step_s, logged.reading.gm_m) for logged in first} == {(1800, 1)}
    assert last[-1].step_s == 1
    season = box.log.trend("season")
    assert 400 < len(season["t_s"]) <= 600
    assert season["t_s"] == sorted(season["t_s"]) and season["t_s"][0] < -9.9 * 86400
    assert season["gm_m"] == sorted(season["gm_m"])


def test_damage_met_while_writing_sets_the_database_aside_and_a_new_one_goes_on(tmp_path):
    with RecorderRun(tmp_path) as box:
        box.read(20)
    path = tmp_path / "logbook" / "logbook.sqlite"
    with closing(sqlite3.connect(path)) as database:
        (page,) = database.execute("SELECT rootpage FROM sqlite_master WHERE name = 'events'").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xa5" * 4096)
    with RecorderRun(tmp_path) as box:
        box.read(10)
        box.read(10)
        assert "damaged-1" in box.recorder.problem
    assert b"\xa5" * 4096 in (path.parent / "damaged-1" / path.name).read_bytes()
    assert len(list(box.log.readings(1))) == 20
