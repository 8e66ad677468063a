import csv
import errno
import io
import json

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import appliance.common.language
from appliance.common.errors import InputError
from appliance.common.language import Text
from appliance.common.reading import Alert, AlertState, Level, Reading
from appliance.desk.reports.account import Account
from appliance.desk.reports.alert_spans import MOST_SPANS, MOST_STAGES, AlertSpans
from appliance.desk.reports.destination import open_destination
from appliance.desk.reports.figures import inline_svg, save_figure, styled_figure
from appliance.desk.reports.findings import verdict
from appliance.desk.reports.spreadsheets import write_readings
from appliance.desk.reports.track import MOST_BINS, Track
from appliance.desk.reports.trip_report import write_report
from appliance.settings import ASSUMED_BOAT
from appliance.storage.logbook.event_words import event_details
from appliance.storage.logbook.reader import Event, LoggedReading, Trip


def sound(t_s, gm_m=0.7, **fields):
    fields = {"stability": Level.OK} | fields
    return Reading(t_s, gm_m=gm_m, gm_low_m=0.9 * gm_m, gm_high_m=1.1 * gm_m, **fields)


@given(st.text('=+-@;,"\t\r\n a1', max_size=8))
@example("=1+1")
@example("a;=1+1")
def test_no_name_makes_a_formula_and_numbers_stay_numbers(name):
    file, trip = io.BytesIO(), Trip(1, None, 1, None, Level.OK, 0, "sensor", {"name": name}, {})
    write_readings(file, trip, [LoggedReading(Reading(1, heel_deg=-3.5), None, 1)])
    content = file.getvalue().decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(content, newline=""))
    assert (row["boat"].replace("'", ""), row["heel_deg"]) == (name, "-3.5")
    for delimiter in ",;\t":
        for cells in csv.reader(io.StringIO(content, newline=""), delimiter=delimiter):
            assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells if cell != "-3.5")


@given(st.integers(1, 2500), st.floats(0, 1))
def test_one_bad_second_survives_in_a_track_of_bounded_size(length_s, place):
    track, bad_s = Track(), int(place * (length_s - 1))
    for t_s in range(length_s):
        track.add(sound(t_s, 0.1, stability=Level.ALARM) if t_s == bad_s else sound(t_s))
    assert len(track.bins) <= MOST_BINS
    (bad,) = [time_bin for time_bin in track.bins if time_bin.stability == Level.ALARM]
    assert bad.start_s <= bad_s <= bad.end_s
    assert bad.figures["gm_m"].least == 0.1
    assert track.overall()["gm_m"].seconds == length_s


def test_a_quiet_trip_with_little_known_is_not_called_ok():
    account = Account(None, "recording")
    for t_s in range(100):
        account.add(sound(t_s))
    assert verdict(account) == Level.OK
    account.add(sound(1000))
    assert verdict(account) == Level.UNKNOWN
    assert account.track.stability_shares(1000)[Level.UNKNOWN] == pytest.approx(0.9, abs=0.01)


def test_a_flood_of_warnings_does_not_push_an_alarm_off_the_list():
    alert_spans = AlertSpans()
    for t_s in range(2000):
        alert = Alert("heel", Level.ALARM if t_s == 1500 else Level.WARNING, AlertState.ACTIVE)
        alert_spans.follow_reading(Reading(t_s, alerts=() if t_s % 2 else (alert,)))
    assert (len(alert_spans.listed), alert_spans.counts.total()) == (MOST_SPANS, 1000)
    assert alert_spans.listed[-1].start_s == 1500


def test_acknowledging_a_warning_does_not_answer_the_alarm_that_follows():
    alert_spans = AlertSpans()
    alert_spans.follow_event(Event(1, None, "alert_raised", {"id": "heel", "priority": "warning"}))
    alert_spans.follow_event(Event(2, None, "acknowledged", {}))
    alert_spans.follow_event(Event(3, None, "alert_changed", {"id": "heel", "priority": "alarm"}))
    (span,) = alert_spans.listed
    assert [(stage.start_s, stage.acknowledged_s) for stage in span.stages] == [(1, 2), (3, None)]
    assert dict(alert_spans.counts) == {Level.ALARM: 1}


def test_an_alert_that_wavers_is_one_alert_and_keeps_its_worst():
    alert_spans = AlertSpans()
    for t_s in range(100):
        priority = Level.ALARM if t_s == 50 else (Level.CAUTION, Level.WARNING)[t_s % 2]
        alert_spans.follow_reading(Reading(t_s, alerts=(Alert("low_gm", priority, AlertState.ACTIVE),)))
    (span,) = alert_spans.listed
    assert (span.start_s, span.worst.start_s, span.stages[-1].start_s) == (0, 50, 99)
    assert len(span.stages) == MOST_STAGES


def test_a_choice_of_setting_is_told_in_words():
    event = Event(1, None, "settings", {"changes": {"display.language": {"old": "en", "new": "es"}}})
    assert list(event_details(event, Text())) == ["Language: from English to Spanish"]


def test_a_trip_with_no_boat_clock_or_readings_still_prints(tmp_path):
    trip = Trip(1, None, 0, None, Level.UNKNOWN, 0, "sensor", {}, {})
    write_report(tmp_path / "r.html", Account(ASSUMED_BOAT.vessel, "sensor", trip), Text())
    report = (tmp_path / "r.html").read_text()
    assert "GM was too seldom known" in report
    assert "<h1>Boat not set up</h1>" in report


def test_a_full_disk_leaves_the_old_file(tmp_path):
    path = tmp_path / "r.html"
    path.write_text("old")
    with pytest.raises(InputError, match="No space"), open_destination(path) as file:
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.filterwarnings("error")
def test_text_in_a_plot_stays_text_in_any_script():
    with styled_figure(1) as figure:
        figure.text(0, 0, "右舷 <b> $1$")
        assert "右舷 &lt;b&gt; $1$" in inline_svg(figure, "plot")


def test_a_plot_is_saved_as_its_name_says(tmp_path):
    with styled_figure(1) as figure:
        save_figure(figure, tmp_path / "plot.PNG")
        with pytest.raises(InputError, match="End its name"):
            save_figure(figure, tmp_path / "plot.doc")
    assert (tmp_path / "plot.PNG").read_bytes().startswith(b"\x89PNG")


def test_english_fills_in_what_a_language_lacks(tmp_path, monkeypatch):
    for language, texts in {"en": {"a": "Port", "b": "{x} and {y}"}, "es": {"a": "Babor"}}.items():
        (tmp_path / language).mkdir()
        (tmp_path / language / "some.json").write_text(json.dumps(texts))
    monkeypatch.setattr(appliance.common.language, "_FOLDER", tmp_path)
    assert (Text("es")("a"), Text("es")("b", x="{y}", y=2)) == ("Babor", "{y} and 2")
