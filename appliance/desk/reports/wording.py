"""Times and the logbook's events, put into words."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from appliance.common.language import Text
from appliance.desk.reports.alert_spans import Stage
from appliance.storage.logbook.reader import Event


def clock(duration_s: float) -> str:
    minutes, seconds = divmod(round(duration_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def utc(time: str | None) -> str:
    """The logbook's time as people and spreadsheets both read it; empty if the clock was never set."""
    return f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M:%S}" if time else ""


def alert_title(alert_id: str, priority: str | None, text: Text) -> str:
    return text.get(f"alert.{alert_id}.{priority}.title", text.get(f"alert.{alert_id}.title", alert_id))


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


def named_alerts(event: Event, text: Text) -> str:
    """Those that an answer quieted or a new baseline hid, or the one that superseded another."""
    return text("report.separator").join(alert_title(each, None, text) for each in event.named_alerts)


def event_title(event: Event, text: Text) -> str:
    if event.kind.startswith("alert_"):
        return alert_title(event.details["id"], event.details.get("priority"), text)
    return text.get(f"report.event.{event.kind}", event.kind)


def event_details(event: Event, text: Text) -> Iterator[str]:
    """A line for each setting that changed, and for each detail that the catalogue has a name for."""
    if event.named_alerts:
        yield named_alerts(event, text)
    for key, value in event.details.items():
        if key == "changes" and isinstance(value, dict):
            yield from (_change(name, change, text) for name, change in value.items())
        elif value is not None and (label := text.get(f"report.detail.{key}", "")):
            shown = text.get(f"report.{key}.{value}", _value(value, text))
            yield text("report.pair", name=label, value=shown)


def _change(key: str, change: Any, text: Text) -> str:
    name = text.get(f"report.setting.{key}", key)
    if isinstance(change, dict):
        values = (change.get("old"), change.get("new"))
        old, new = (text.get(f"report.setting.{key}.{value}", _value(value, text)) for value in values)
        return text("report.change", name=name, old=old, new=new)
    return text("report.pair", name=name, value=_value(change, text))


def _value(value: Any, text: Text) -> str:
    if value is None:
        return text("report.not_set")
    if isinstance(value, bool):
        return text("report.yes" if value else "report.no")
    return f"{round(value, 3):g}" if isinstance(value, float) else str(value)
