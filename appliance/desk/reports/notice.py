"""The stability notice: one sheet of A4 or Letter for the wheelhouse, as an HTML file with no scripts."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from appliance.calibration import Calibration
from appliance.calibration.lifting import her_heaviest_lift
from appliance.common.language import Text
from appliance.desk.reports.templating import write_page
from appliance.limit.in_force import limits_in_force
from appliance.settings import Settings

FOOT_M, POUND_KG, LONG_TON_T = 0.3048, 0.45359237, 1.0160469088


@dataclass(frozen=True)
class LoadedLimit:
    weight_t: float  # her displacement; in an estimate, her load beyond the usual
    draft_m: float | None
    freeboard_m: float | None
    least_gm_m: float


@dataclass(frozen=True)
class Notice:
    settings: Settings
    calibration: Calibration
    standing: dict[str, Any]  # as in the box's status
    loaded_limits: list[LoadedLimit]  # the lightest first
    booklet_problem: str | None
    source_kind: str  # as a trip's


def write_notice(path: Path, notice: Notice, text: Text) -> None:
    """In the units of her screen, as it hangs beside it."""
    settings, calibration = notice.settings, notice.calibration
    in_feet = settings.display.units == "feet"

    def length(metres: float) -> str:
        return f"{metres / FOOT_M:.2f} {text('unit.ft')}" if in_feet else f"{metres:.2f} {text('unit.m')}"

    def weight(tonnes: float) -> str:
        size_t, unit = (LONG_TON_T, "long_ton") if in_feet else (1, "tonne")
        return f"{tonnes / size_t:.1f} {text(f'setup.unit.{unit}')}"

    def small_weight(kg: float) -> str:
        return (
            f"{int(kg / POUND_KG)} {text('setup.unit.lb')}" if in_feet else f"{kg:g} {text('setup.unit.kg')}"
        )

    write_page(
        path,
        "notice.html",
        text,
        notice=notice,
        vessel=settings.vessel,
        limits=limits_in_force(settings),
        standing=notice.standing,
        roll_test=next(reversed(calibration.roll_tests), None),
        inclining=next(reversed(calibration.inclinings), None),
        lift=her_heaviest_lift(settings.vessel, calibration),
        length=length,
        weight=weight,
        small_weight=small_weight,
    )
