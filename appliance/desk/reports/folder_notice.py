"""Gathers what the stability notice says from a boat's folder, computed as in the running box."""

from pathlib import Path

import numpy as np

from appliance.calibration import load_calibration
from appliance.desk.reports.notice import LoadedLimit, Notice
from appliance.limit.load import limit_for
from appliance.limit.standing import standing
from appliance.limit.tables import LimitTable, folders_book
from appliance.settings import Limits, Settings
from appliance.settings.vessel_file import find_settings, load_settings
from appliance.storage.folder_reader import SIMULATED_MARK
from appliance.storage.logbook.reader import Trip

ROWS = 6
DEEPEST_SHARE = 5 / 6  # of an estimate's range, which ends with her deck at the waterline


def notice_of(data_dir: Path, newest_trip: Trip | None) -> Notice:
    source_kind = newest_trip.source_kind if newest_trip else "sensor"
    settings = find_settings(data_dir)
    if settings is None and newest_trip and newest_trip.vessel and source_kind != "sensor":
        # A simulation's temporary folder has no vessel file.
        limits = {name: value for name, value in newest_trip.limits.items() if name in Limits.model_fields}
        settings = Settings.model_validate({"vessel": newest_trip.vessel, "limits": limits})
    settings = settings or load_settings(data_dir)  # raises, and says what is missing
    calibration = load_calibration(data_dir)
    book, problem = folders_book(settings.vessel, data_dir)
    return Notice(
        settings,
        calibration,
        standing(settings, calibration, book).to_json(),
        _loaded_limits(book, settings) if book else [],
        problem,
        "simulation" if (data_dir / SIMULATED_MARK).exists() else source_kind,
    )


def _loaded_limits(book: LimitTable, settings: Settings) -> list[LoadedLimit]:
    vessel, (light_t, deep_t) = settings.vessel, book.tables.range_t
    if book.is_estimate:
        deep_t = light_t + DEEPEST_SHARE * (deep_t - light_t)
    rows = []
    for tonnes in np.unique(np.linspace(light_t, deep_t, ROWS)).tolist():
        draft_m = freeboard_m = None
        if book.drafts_m is not None:
            draft_m = float(np.interp(tonnes, book.displacements_t, book.drafts_m))
            if vessel.freeboard_m is not None:
                freeboard_m = vessel.draft_m + vessel.freeboard_m - draft_m
        least_gm_m = limit_for(book, settings, tonnes).gm_m
        rows.append(
            LoadedLimit(tonnes - light_t if book.is_estimate else tonnes, draft_m, freeboard_m, least_gm_m)
        )
    return rows
