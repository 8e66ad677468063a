"""The report's summary: a few plain sentences, and the key figures. It never says that she was safe."""

from collections.abc import Iterator

from appliance.common.language import Text
from appliance.common.reading import Level, UnknownReason
from appliance.desk.reports.account import Account
from appliance.desk.reports.wording import alert_title, clock

LEAST_KNOWN_SHARE = 0.8  # with GM known for less of the time, a quiet trip says too little to be green


def verdict(account: Account) -> Level:
    """The worst alert. The lack of a warning counts only if GM was known for most of the time."""
    worst = max(account.alert_spans.counts, key=lambda level: level.rank, default=Level.OK)
    if worst.rank >= Level.WARNING.rank:
        return worst
    return worst if _known_share(account) >= LEAST_KNOWN_SHARE else Level.UNKNOWN


def percent(share: float) -> str:
    """Rounding never makes some into none, or most into all."""
    return "<1" if 0 < share < 0.01 else ">99" if 0.99 < share < 1 else f"{100 * share:.0f}"


def sentences(account: Account, text: Text) -> Iterator[str]:
    track = account.track
    for level in (Level.ALARM, Level.WARNING, Level.CAUTION):
        ids = dict.fromkeys(span.id for span in account.alert_spans.listed if span.priority == level)
        if ids:
            titles = text("report.separator").join(alert_title(alert_id, level, text) for alert_id in ids)
            yield text(f"report.summary.{level}", count=account.alert_spans.counts[level], titles=titles)
    if track.lowest is None:
        yield text("report.summary.no_gm")
    else:
        yield text(
            "report.summary.lowest_gm",
            gm=f"{track.lowest.gm_m:.2f}",
            low=f"{track.lowest.gm_low_m:.2f}",
            high=f"{track.lowest.gm_high_m:.2f}",
            time=clock(track.lowest.t_s),
            limit=f"{account.limits.gm_warning_m:.2f}",
        )
        yield text("report.summary.known", percent=percent(_known_share(account)))
    if track.unknown_reasons:
        reason: UnknownReason = track.unknown_reasons.most_common(1)[0][0]
        if why := text.get(f"report.summary.{reason}", ""):
            yield why
    if any(span.id == "not_calibrated" for span in account.alert_spans.listed):
        yield text("report.summary.not_calibrated")
    if track.coarsest_step_s > 1:
        yield text("report.summary.thinned", minutes=track.coarsest_step_s // 60)


def key_figures(account: Account, text: Text) -> Iterator[tuple[str, str]]:
    known, last = account.track.overall(), account.track.last

    def of(name: str, statistic: str) -> float | None:
        return getattr(known[name], statistic) if name in known else None

    # The trip's own minimum was taken from every second, before any thinning.
    lows_m = [of("gm_m", "least"), account.trip.lowest_gm_m if account.trip else None]
    for key, value, pattern in (
        ("departure_gm", last.departure_gm_m if last else None, "{:.2f} m"),
        ("mean_gm", of("gm_m", "mean"), "{:.2f} m"),
        ("lowest_gm", min((low for low in lows_m if low is not None), default=None), "{:.2f} m"),
        ("last_gm", last.gm_m if last else None, "{:.2f} m"),
        ("roll_period", of("roll_period_s", "mean"), "{:.1f} s"),
        ("port", of("peak_port_deg", "most"), "{:.1f}°"),
        ("starboard", of("peak_starboard_deg", "most"), "{:.1f}°"),
        ("d3dcg", of("d3dcg_index", "least"), "{:.2f}"),
    ):
        yield text(f"report.figure.{key}"), text("report.unknown") if value is None else pattern.format(value)


def _known_share(account: Account) -> float:
    gm_m = account.track.overall().get("gm_m")
    return min(gm_m.seconds / max(account.duration_s, 1), 1) if gm_m else 0.0
