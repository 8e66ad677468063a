"""`keelwatch history`."""

import json
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

import click

from appliance.calibration import load_calibration
from appliance.calibration.results import history
from appliance.cli.options import data_option
from appliance.cli.printing import examples, json_option
from appliance.settings.vessel_file import load_settings


@click.command("history", epilog=examples("history --data my-boat"))
@data_option(required=True)
@json_option
def command(data_dir: Path, as_json: bool) -> None:
    """List every saved test, and how GM has changed since the first."""
    vessel = load_settings(data_dir).vessel
    entries = history(load_calibration(data_dir), vessel)
    if as_json:
        click.echo(json.dumps([asdict(entry) for entry in entries], default=datetime.isoformat))
        return
    if not entries:
        click.echo("No tests are saved. Run `keelwatch roll-test --save`.")
        return
    click.echo("Date (UTC)  Test     GM       90% band        GM from   Period   GM since the first")
    for entry in entries:
        date = f"{entry.at:%Y-%m-%d}" if entry.at else "unknown"
        period = f"{entry.roll_period_s:.2f} s" if entry.roll_period_s else ""
        source = "heels" if entry.kind == "incline" else "given" if entry.gm_known else "period"
        gm, band = f"{entry.gm_m:.3f} m", f"{entry.gm_low_m:.3f} to {entry.gm_high_m:.3f}"
        click.echo(f"{date:<12}{entry.kind:<9}{gm:<9}{band:<16}{source:<10}{period:<9}{entry.gm_change:+.1%}")
