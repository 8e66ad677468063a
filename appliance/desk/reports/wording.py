"""The words that only reports and spreadsheets need."""

from datetime import datetime

from appliance.common.language import Text
from appliance.desk.reports.alert_spans import Stage
from appliance.storage.logbook.event_words import alert_title, clock


def utc(time: str | None) -> str:
    """The logbook's time as people and spreadsheets both read it; empty if the clock was never set."""
    return f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M:%S}" if time else ""


def answers(stage: Stage, text: Text) -> str:
    said = [] if stage.silenced_s is None else [text("report.silenced", time=clock(stage.silenced_s))]
    if stage.acknowledged_s is None:
        said.append(text("report.not_acknowledged"))
    else:
        said.append(text("report.acknowledged", time=clock(stage.acknowledged_s)))
    said += [text(f"report.{kind}_again", time=clock(t_s)) for kind, t_s in stage.repeats]
    if stage.more_repeats:
        said.append(text("report.more_answers", count=stage.more_repeats))
    return text("report.separator").join(said)


def superseded(by_id: str, t_s: float, text: Text) -> str:
    return text("report.superseded", title=alert_title(by_id, None, text), time=clock(t_s))
