"""`keelwatch roll-test`."""

import json
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

import click

from appliance.calibration import Calibration, RollTest, load_calibration, update_calibration
from appliance.calibration.displacement import reworked
from appliance.calibration.expected import DoubtedGm, doubt_of_gm, doubt_of_sizes
from appliance.calibration.results import (
    band_figures,
    believed_gm_m,
    roll_test_from,
    roll_test_with_no_typed_gm,
    with_roll_test,
)
from appliance.calibration.roll_test import WANTED_RUNS, FreeRoll, measure_free_roll
from appliance.calibration.series import joined
from appliance.cli.options import column_option, data_option, measure_option, with_progress
from appliance.cli.printing import banded, examples, json_option, labelled
from appliance.desk.recordings import open_recording
from appliance.settings import Settings
from appliance.settings.vessel_file import load_settings


@click.command("roll-test", epilog=examples("roll-test rolls.csv --data my-boat --save"))
@click.argument("file", type=click.Path(path_type=Path))
@data_option(required=True)
@column_option
@measure_option("--gm", "M", "Her GM during the test, from a booklet or survey. Never guess.", float)
@click.option("--no-incline", is_flag=True, help="Do not take GM from today's inclining test.")
@click.option("--save", is_flag=True, help="Keep the test, and calibrate the box by it.")
@click.option("--yes", is_flag=True, help="Keep an unlikely --gm without asking.")
@json_option
def command(
    file: Path,
    data_dir: Path,
    columns: tuple[str, ...],
    gm_m: float | None,
    no_incline: bool,
    save: bool,
    as_json: bool,
    yes: bool = False,
) -> None:
    """Find her roll period and damping from a free-roll test."""
    settings, calibration, now = load_settings(data_dir), load_calibration(data_dir), datetime.now(UTC)
    recording = open_recording(file, columns)
    free = measure_free_roll(joined(with_progress(recording)), settings, calibration.mounting)
    notes = [*recording.notes, *_remarks(free, calibration, save)]
    if gm_m is not None:
        test = roll_test_from(free, settings, calibration, gm_m, now)
        if doubt := doubt_of_gm(test, settings.vessel):
            if save and not yes and _is_at_terminal() and not _stands_by(doubt):
                gm_m = None
                notes.append("The GM that you gave was left out.")
            else:
                notes.append(f"{doubt} The box widens its band.")
                click.echo(f"Warning: {notes[-1]}", err=True)
    if gm_m is None and no_incline:
        test = roll_test_from(free, settings, calibration, None, now)
    elif gm_m is None:
        test = roll_test_with_no_typed_gm(free, settings, calibration, now)
    if gm_m is None:
        notes.append(_gm_source(test, settings, calibration))
    band = believed_gm_m(test, settings, calibration)
    if doubt_of_sizes(band.value, settings.vessel):
        notes.append(f"Few fishing boats have a GM of {band.value:.2f} m. Check her sizes, in metres.")
    if save:
        update_calibration(data_dir, lambda latest: with_roll_test(latest, test, free))
    test = reworked(calibration.model_copy(update={"roll_tests": (test,)}), settings.vessel).roll_tests[0]

    if as_json:
        click.echo(
            json.dumps(test.model_dump(mode="json") | band_figures(band) | {"saved": save, "notes": notes})
        )
        return
    lines = [
        ("Runs", f"{free.runs}, rolling up to {free.biggest_roll_deg:.1f}°"),
        ("Roll period", f"{test.roll_period_s:.3f} s{_scatter(test.period_scatter_s)}"),
        ("Damping ratio", f"{test.damping_ratio:.3f}{_scatter(test.damping_scatter)}"),
        ("Coefficient f", f"{test.roll_coefficient:.3f}"),
        ("GM", f"{test.gm_m:.3f} m"),
        ("The box takes", banded(band)),
    ]
    if test.sensor_height_m is not None:
        lines.append(("Sensor", f"{test.sensor_height_m:.2f} m over the roll axis"))
    lines += [("Note", note) for note in notes]
    lines.append(("Saved", "yes; the box is ready to watch her" if save else "no; add --save to keep it"))
    for label, text in lines:
        click.echo(labelled(label, text))


def _is_at_terminal() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def _stands_by(doubt: DoubtedGm) -> bool:
    click.echo(f"{doubt} The roll test is saved either way.", err=True)
    return click.confirm("Is it from her booklet or a survey, for this loading?", default=False, err=True)


def _scatter(scatter: float | None) -> str:
    return "" if scatter is None else f" (the runs scatter by {scatter:.3f})"


def _remarks(free: FreeRoll, calibration: Calibration, save: bool) -> Iterator[str]:
    if free.runs < WANTED_RUNS:
        yield f"Only {free.runs} of the usual {WANTED_RUNS} runs: clean, but with little to check it against."
    if free.spoiled_runs:
        yield f"Runs left out because she did not swing freely: {free.spoiled_runs}."
    if free.has_six_axes and free.mounting is None:
        yield "Starboard is not known for the box as it sits. Run `keelwatch level` before saving."
    elif free.mounting and save and calibration.mounting is None:
        yield (
            "The box was levelled taking her to be upright, and its x axis to point forward, not aft. "
            "If either is wrong, run `keelwatch level`."
        )


def _gm_source(test: RollTest, settings: Settings, calibration: Calibration) -> str:
    if test.gm_known:
        return "GM is from today's inclining test. If her loading has changed since, use --no-incline."
    if any(earlier.gm_known for earlier in calibration.roll_tests):
        return "GM is from the last measured f."
    if settings.vessel.roll_coefficient:
        return "GM is from the vessel file's f."
    return (
        "GM is from the rule's f, and leans to the safe side. That is enough to use the box. "
        "To narrow the band, you can do an inclining test: `keelwatch incline --suggest`."
    )
