"""The monitor decides trips and hides alerts. The logbook writes down what it did."""

import csv
import io
from dataclasses import replace

import pytest

from appliance.common.language import Text
from appliance.desk.reports.account import account_of_trip
from appliance.desk.reports.spreadsheets import write_events
from appliance.desk.reports.trip_report import write_report
from appliance.monitor import Monitor
from appliance.monitor.state import WatchState
from appliance.monitor.trips import Rest
from tests.support.logbook import RecorderRun

pytestmark = pytest.mark.quick


def test_a_restart_goes_on_with_the_trip_unless_the_monitor_begins_one(tmp_path):
    with RecorderRun(tmp_path) as box:
        box.read(5)
    with RecorderRun(tmp_path) as box:
        box.read(2400, roll_deg=0.3)
        box.read(300)
    assert box.causes() == ["first_start"]
    assert len(box.events("restarted")) == 1
    with RecorderRun(tmp_path) as box:
        box.monitor.adopt(replace(WatchState(), rest=Rest(calm_min=60)))
        box.read(5)
        box.depart()
    assert box.causes() == ["first_start", "start_in_harbour", "button"]


def test_each_change_of_berth_is_noted_once(tmp_path):
    with RecorderRun(tmp_path) as box:
        for moored in (True, True, False):
            box.monitor.moor(moored)
            box.read(5)
    assert [event.kind for event in box.events("moored", "afloat")] == ["moored", "afloat"]


@pytest.fixture
def knocked_down(tmp_path, monkeypatch):
    """A held heel is silenced, hidden by a heel that is acknowledged twice, and shown again."""
    hidden = {}
    monkeypatch.setattr(Monitor, "superseded", hidden)
    with RecorderRun(tmp_path) as box:
        box.read(10, gm_m=None, held_heel="warning", low_gm="warning")
        box.recorder.note("silenced", alerts=["held_heel"])
        hidden["held_heel"] = "heel"
        for _ in range(2):
            box.read(10, gm_m=None, heel="alarm", low_gm="warning")
            box.recorder.note("acknowledged", alerts=["heel"])
        hidden.clear()
        box.read(10, gm_m=None, held_heel="warning", low_gm="warning")
        box.read(10, gm_m=None)
    return box


def test_an_alert_that_was_only_hidden_is_superseded_and_counted_once(knocked_down):
    events = [(e.kind, e.t_s) for e in knocked_down.log.events(1) if e.details.get("id") == "held_heel"]
    assert events == [
        ("alert_raised", 1),
        ("alert_superseded", 11),
        ("alert_resumed", 31),
        ("alert_cleared", 41),
    ]
    assert knocked_down.log.trips()[0].alerts == 3


def test_each_answer_belongs_to_the_alert_that_it_quieted(knocked_down):
    alert_spans = account_of_trip(knocked_down.log, knocked_down.log.trips()[0]).alert_spans.listed
    found = {
        each.id: (each.worst.silenced_s, each.worst.acknowledged_s, each.worst.repeats)
        for each in alert_spans
    }
    assert found == {
        "held_heel": (10, None, []),
        "low_gm": (None, None, []),
        "heel": (None, 20, [("acknowledged", 30)]),
    }


@pytest.mark.parametrize("language", ["en", "es", "ja"])
def test_the_report_and_the_spreadsheet_name_them(knocked_down, tmp_path, language):
    text, (trip,), file = Text(language), knocked_down.log.trips(), io.BytesIO()
    write_events(file, trip, knocked_down.log.events(1), text)
    rows = {row["kind"]: row for row in csv.DictReader(file.getvalue().decode("utf-8-sig").splitlines())}
    assert (rows["silenced"]["named_alerts"], rows["alert_superseded"]["named_alerts"]) == (
        "held_heel",
        "heel",
    )
    assert rows["silenced"]["named_titles"] == text("alert.held_heel.title")
    write_report(tmp_path / "trip.html", account_of_trip(knocked_down.log, trip), text)
    page = (tmp_path / "trip.html").read_text()
    assert text("report.superseded", time="0:00:11", title=text("alert.heel.title")) in page
    assert page.count(text("report.acknowledged_again", time="0:00:30")) == 1
