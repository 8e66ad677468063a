"""What a report, the trends and the logbook's page say of a trip is what happened in it."""

import csv
import io
import re
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import pytest
from click.testing import CliRunner

from appliance.cli import main
from appliance.common.language import Text, languages
from appliance.common.reading import Alert, AlertState, Level, Reading
from appliance.desk.reports import findings
from appliance.desk.reports.account import Account, account_of_trip
from appliance.guard import posture
from appliance.limit.in_force import GmLimit
from appliance.settings.changes import FIELDS
from appliance.storage.logbook import schema
from appliance.storage.logbook.event_words import Units, event_details
from appliance.storage.logbook.reader import Event, LogbookReader
from tests.support.bench import switch_on  # noqa: F401
from tests.support.logbook import RecorderRun, client
from tests.support.pins import pins  # noqa: F401

TEXT = Text()
RELEASED = Path(__file__).parents[2] / "released/0c50eeb/boat"
LIGHT = GmLimit(0.35, estimate_m=0.59, usual_m=0.59)
LADEN = replace(LIGHT, estimate_m=0.69, displacement_t=52.0, added_t=12.0)


def account(box, trip_id):
    return account_of_trip(box.log, box.log.trips()[-trip_id])


def export(folder, *options):
    result = CliRunner().invoke(main, ["export", "--data", str(folder), *options], catch_exceptions=False)
    return result.stdout_bytes.decode("utf-8-sig")


@pytest.fixture
def in_tokyo(monkeypatch):
    monkeypatch.setenv("TZ", "JST-9")
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.fixture
def laden(tmp_path):
    """She is loaded and warns. The box restarts, the load is cleared, and entered again until Depart."""
    with RecorderRun(tmp_path) as box:
        box.monitor.judge_by(LIGHT)
        box.read(10, gm_m=0.8)
        box.monitor.judge_by(LADEN)
        box.recorder.note("load", added_t=12.0, tonnes=12.0)
        box.read(10, gm_m=0.65, low_gm="warning")
    with RecorderRun(tmp_path) as box:
        box.monitor.judge_by(GmLimit(0.35, is_known=False))
        box.read(2, gm_m=None)
        box.monitor.judge_by(LADEN)
        box.read(8, gm_m=0.66, low_gm="warning")
        box.monitor.judge_by(LIGHT)
        box.read(10, gm_m=0.8)
        box.monitor.judge_by(LADEN)
        box.read(10, gm_m=0.8)
        box.monitor.judge_by(LIGHT)
        box.depart()
        box.read(10, gm_m=0.8)
    return box


def test_a_real_box_logs_the_limit_of_her_load_and_counts_a_knock_once(switch_on, data_dir):
    with (data_dir / "vessel.toml").open("a") as file:
        file.write("freeboard_m = 0.62\n")
    bench, limits_m = switch_on(data_dir), []
    for load in ({}, {"tonnes": 8}):
        bench.skip(20)
        bench.ask("load", **load)
        limits_m.append(bench.status["limits"]["gm_warning_m"])
    for heel_deg, duration_s in ((40, 6), (0, 40)):
        bench.tilt(heel_deg)
        bench.skip(duration_s)
    assert {"heel", "held_heel"} <= {each["id"] for each in bench.events("alert_raised")}
    reader = LogbookReader(data_dir)
    found = account_of_trip(reader, reader.trips()[0])
    assert found.limit_values("gm_warning_m") == limits_m
    assert findings.most_load(found, Units(TEXT)) == ("Most load entered", "8.0 t")
    assert found.alert_spans.counts == {Level.CAUTION: 1, Level.ALARM: 1}  # she is not calibrated


def test_the_tables_are_those_of_the_last_release_so_that_it_opens_this_logbook(laden, tmp_path):
    def layout(folder):
        with closing(
            sqlite3.connect(f"{schema.database_path(folder).as_uri()}?immutable=1", uri=True)
        ) as sql:
            return [
                sql.execute(each).fetchall()
                for each in ("PRAGMA user_version", "SELECT sql FROM sqlite_master")
            ]

    assert layout(tmp_path) == layout(RELEASED)


def test_the_trend_has_the_limit_of_each_moment_and_one_mark_for_one_warning(laden):
    trend = laden.log.trend("hour")
    assert trend["gm_limit_m"] == [0.59] * 10 + [0.69] * 20 + [0.59] * 10 + [0.69] * 10 + [0.59] * 10
    assert len(trend["alerts"]) == 1
    assert laden.log.trend("trip")["gm_limit_m"] == [0.59] * 10


def test_the_report_gives_the_limit_that_warned_and_the_load_in_her_units_and_time(laden, tmp_path, in_tokyo):
    report = export(tmp_path, "--trip=1", "--report=-", "--units=feet")
    words = re.sub(r"<[^>]+>", " ", report)
    assert words.count("Her limit was then 2.26 ft.") == 2  # at her lowest GM, and at the warning
    assert "Warning at 1.94 ft to 2.26 ft" in words
    assert "Most load entered</dt><dd>11.8 long tons" in report
    assert "GM warning: from 1.94 ft to 2.26 ft" in words
    assert "Warnings (1)" in words
    assert "2026-01-01 09:00:00 JST" in words
    assert not re.search(r"\d m\b|\(m\)|UTC", words)


def test_the_events_csv_keeps_its_columns_and_adds_words(laden, tmp_path, in_tokyo):
    (tmp_path / "vessel.toml").write_text(
        '[vessel]\nname = "A"\nlength_m = 12\nbeam_m = 4\ndraft_m = 1.5\n[display]\nunits = "feet"\n'
    )
    rows = list(csv.DictReader(io.StringIO(export(tmp_path, "--trip=1", "--events=-"))))
    load = next(row for row in rows if row["kind"] == "load")
    assert (load["time_utc"], load["time_local"]) == ("2026-01-01 00:00:00", "2026-01-01 09:00:00 JST")
    assert load["details"] == '{"added_t": 12.0, "tonnes": 12.0}'
    assert load["description"] == "Load: 11.8 long tons; Weight entered: 11.8 long tons"
    raised = [row["description"] for row in rows if row["kind"] == "alert_raised"]
    assert raised == ["Warning", "Warning; Still standing after the restart"]


def test_the_page_and_a_phones_download_are_in_her_language_and_bear_her_name(laden, tmp_path):
    page = client(tmp_path, "es", "feet")
    (started,) = page.get("/page/trips/2/events").json
    assert "Aviso de GM: 1.94 " + Text("es")("unit.ft") in started["lines"]
    with page.get("/page/trips/1/events.csv") as answer:
        assert "filename=Sea-Pink-trip-1-events.csv" in answer.headers["Content-Disposition"]
        assert Text("es")("alert.low_gm.title") in answer.text


def test_the_notice_dates_a_test_by_her_own_day(tmp_path, in_tokyo):
    late = datetime(2026, 3, 1, 20, tzinfo=UTC).isoformat()
    (tmp_path / "vessel.toml").write_bytes((RELEASED / "vessel.toml").read_bytes())
    (tmp_path / "calibration.json").write_text(
        re.sub(r"20\d\d-[\d-]+T[^\"]+", late, (RELEASED / "calibration.json").read_text())
    )
    time.tzset()
    notice = export(tmp_path, "--notice=-", "--units=feet")
    assert "2026-03-02" in notice and not re.search(
        r"\d m\b", re.sub(r"<style.*</style>", "", notice, flags=re.S)
    )


@pytest.mark.parametrize("language", languages())
def test_every_setting_and_detail_is_told_in_words(language):
    text, changed = Text(language), {"old": None, "new": 1.5}
    names = [*FIELDS, *schema.FOLLOWED_LIMITS]
    lines = event_details(Event(0, None, "settings", {"changes": dict.fromkeys(names, changed)}), text)
    assert [line for line in lines if "_" in line or re.search(r"[a-z]\.[a-z]", line)] == []
    for kind, details in {
        "load": {"added_t": 1.0, "boxes": 20, "box_kg": 50.0, "freeboard_m": 0.4, "sinkage_m": 0.1},
        "displacement": {"displacement_t": 55.0, "draft_m": 1.5},
        "clock_set": {"old_s": 0.0, "new_s": 1.8e9},
        "backup_restored": {"logbook": True, "wiring": "same", "mounting": "kept", "pin": "none"},
        "records_lost": {"seconds": 90, "count": 2, "worst": "alarm"},
    }.items():
        assert len(list(event_details(Event(0, None, kind, details), text))) == len(details), kind


def test_an_alarm_is_one_over_restarts_and_another_if_it_comes_later(tmp_path):
    for quiet_s in (1, 1, 1, 90):
        with RecorderRun(tmp_path) as box:
            box.read(quiet_s)
            box.read(5, heel="alarm")
            if not box.events("acknowledged"):
                box.recorder.note("acknowledged", alerts=["heel"])
    spans = account(box, 1).alert_spans
    assert (box.log.trips()[0].alerts, spans.counts) == (2, {Level.ALARM: 2})
    assert [(each.start_s, each.end_s, each.worst.acknowledged_s) for each in spans.listed] == [
        (2, 18, 6),
        (109, None, None),
    ]


def test_a_knock_is_one_alarm_in_the_logbook_and_in_a_recording(tmp_path):
    """As the box shows it: her mean heel lags, and comes out from behind the heel alarm as that ends."""
    with RecorderRun(tmp_path) as box:
        for _ in range(2):
            box.read(17, heel="alarm")
            box.read(10, held_heel="alarm")
            box.read(2, held_heel="warning")
            box.read(5)
    recording = Account(None, "recording")
    for reading in box.readings:
        recording.add(reading)
    assert box.log.trips()[0].alerts == 2
    for each in (account(box, 1), recording):
        assert next(findings.sentences(each, TEXT)) == "Alarms (2): Heavy heel; Held over."


def test_a_knock_on_a_boat_that_is_held_over_is_an_alarm_of_its_own():
    recording, held = Account(None, "recording"), Alert("held_heel", Level.ALARM, AlertState.ACTIVE)
    for t_s, alert in enumerate([held, replace(held, id="heel"), held]):
        recording.add(Reading(t_s, alerts=(alert,)))
    assert recording.alert_spans.counts == {Level.ALARM: 2}


@pytest.mark.parametrize(("length_s", "finest_s"), [(60, 1), (400, 1), (400, 60), (2000, 1800)])
def test_the_greatest_heel_is_the_trips_own(tmp_path, length_s, finest_s):
    assert schema.PEAK_MEMORY_S == posture.PEAK_MEMORY_S
    peak = posture.RecentPeak()
    heels_deg = [{5: 40.0, 30: 12.0}.get(t_s, 3.0) for t_s in range(10 + length_s)]
    readings = [Reading(t, each, peak_starboard_deg=peak.update(t, each)) for t, each in enumerate(heels_deg)]
    with RecorderRun(tmp_path) as box:
        for part in (readings[:10], readings[10:]):
            box.record(part)
            box.depart()
    with closing(sqlite3.connect(schema.database_path(tmp_path))) as database, database:
        for step_s in schema.STEPS_S[: schema.STEPS_S.index(finest_s)]:
            database.execute(f"DELETE FROM readings_{step_s}")
    most = [dict(findings.key_figures(account(box, n), TEXT))["Most heel to starboard"] for n in (1, 2)]
    assert most == ["40.0°", "12.0°"]
