"""The GM limit at her usual draft, where it comes from, and how her tested GM compares with it."""

from dataclasses import asdict, dataclass
from typing import Literal

from appliance.calibration import Calibration
from appliance.calibration.known_boat import KnownBoat
from appliance.common.messages import Message
from appliance.common.reading import Band
from appliance.limit.in_force import caution_excess_m
from appliance.limit.load import limit_for
from appliance.limit.tables import LimitTable
from appliance.settings import Settings

Source = Literal["booklet", "estimate", "default"]
Verdict = Literal["untested", "clear", "near", "under"]
Help = Literal["roll_test", "lower_weight", "more_freeboard", "incline", "enter_load", "measure_freeboard"]


@dataclass(frozen=True)
class Standing:
    limit_m: float
    source: Source
    gm_m: Band | None  # at her last roll test
    is_rough: bool  # her roll coefficient has not been measured, so the band is wide
    criteria_apply: bool  # False if she floods too soon for the limit to make her pass them
    verdict: Verdict
    helps: tuple[Help, ...]  # the most useful first

    @property
    def is_under(self) -> bool:
        return self.verdict == "under"

    def to_json(self) -> Message:
        band = self.gm_m
        return asdict(self) | {
            "gm_m": band and band.value,
            "gm_low_m": band and band.low,
            "gm_high_m": band and band.high,
            "under": self.is_under,
            "helps": list(self.helps),
        }


def standing(settings: Settings, calibration: Calibration, book: LimitTable | None) -> Standing:
    """`book` is from `open_book` or `folders_book`. The limit is the one with no load entered."""
    boat, limit = KnownBoat.known_from(settings, calibration), limit_for(book, settings)
    limit_m, set_m = limit.gm_m, limit.typed_m
    source: Source = "default" if book is None else "estimate" if book.is_estimate else "booklet"
    gm_m, is_rough = boat.tested_gm_m, not boat.calibrated
    helps: list[Help] = []
    verdict: Verdict = "clear"
    if gm_m is None:
        verdict, helps = "untested", ["roll_test"]
    elif gm_m.value < limit_m:
        verdict = "under"
    elif caution_excess_m(gm_m, limit.firm_m, is_rough) >= 0:
        verdict = "near"
    if gm_m and verdict != "clear":
        if is_rough and gm_m.high > limit_m:
            helps.append("incline")
        if book and source == "booklet" and limit_m > max(set_m, book.least_gms_m.min()):
            helps.append("enter_load")
        helps.append("lower_weight")
        if source == "estimate" and limit_m > set_m:
            helps.append("more_freeboard")
    if source == "default":
        helps.append("measure_freeboard")
    applies = book is None or book.criteria_apply
    return Standing(limit_m, source, gm_m, is_rough, applies, verdict, tuple(helps))
