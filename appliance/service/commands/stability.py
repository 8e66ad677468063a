"""The Stability page, and the ways in which the crew enter her load."""

from concurrent.futures import Future
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from appliance.common.commands import Note, checked
from appliance.common.messages import Message, RefusedError
from appliance.common.reading import Band, Reading
from appliance.common.worker import Worker
from appliance.limit.keeper import LimitKeeper
from appliance.limit.load import at_draft_t
from appliance.limit.tables import LimitTable
from appliance.limit.view import view

BOX_KG = 50.0  # a large fish box, full and iced; the page lets the crew change it

Amount = Annotated[float, Field(ge=0, le=1e6)]


class StabilityCommands:
    def __init__(self, keeper: LimitKeeper, worker: Worker, note: Note) -> None:
        self._keeper, self._worker, self._note = keeper, worker, note

    def status(self) -> Message | None:
        """None where there are neither tables nor a freeboard."""
        (_, book, problem), limit = self._keeper.loader.opened, self._keeper.limit
        if not (book or problem):
            return None
        usual_t = book and at_draft_t(book, self._keeper.settings.vessel.draft_m)
        return {
            "problem": problem,
            "displacement_t": limit.displacement_t,
            "estimate": limit.is_estimated,
            "takes_load": bool(usual_t),
            "added_t": max(limit.displacement_t - usual_t, 0) if limit.displacement_t and usual_t else None,
        }

    def show(self, reading: Reading) -> Future[Any]:
        gm_m, keeper = None, self._keeper
        if reading.gm_m and reading.gm_low_m and reading.gm_high_m:
            gm_m = Band(reading.gm_m, reading.gm_low_m, reading.gm_high_m)
        book, entered_t = self._require_book(), keeper.limit.displacement_t
        return self._worker.submit(view, book=book, settings=keeper.settings, entered_t=entered_t, gm_m=gm_m)

    @checked
    def enter(self, displacement_t: float | None = None, draft_m: float | None = None) -> None:
        """With neither, the entry is cleared."""
        book = self._require_book()
        if draft_m is not None:
            if book.drafts_m is None or displacement_t is not None:
                raise RefusedError(
                    "Give the displacement alone, or a draft if the table has drafts.", "invalid"
                )
            _check_within(draft_m, book.drafts_m[0], book.drafts_m[-1], "m")
            displacement_t = float(np.interp(draft_m, book.drafts_m, book.displacements_t))
        elif displacement_t is not None:
            _check_within(displacement_t, *book.tables.range_t, "t")
        self._keeper.enter(book, displacement_t)
        self._note("displacement", displacement_t=displacement_t, draft_m=draft_m)

    @checked
    def load(
        self,
        freeboard_m: Amount | None = None,
        sinkage_m: Amount | None = None,
        tonnes: Amount | None = None,
        boxes: Amount | None = None,
        box_kg: Annotated[float, Field(gt=0, le=2000)] = BOX_KG,
    ) -> None:
        """All that she carries beyond her usual draft, given in one way. With none, the entry is cleared.

        A load beyond the table is taken as its end: to refuse it would leave a lighter one in force.
        """
        book, vessel = self._require_book(), self._keeper.settings.vessel
        given = {"freeboard_m": freeboard_m, "sinkage_m": sinkage_m, "tonnes": tonnes, "boxes": boxes}
        given = {name: value for name, value in given.items() if value is not None}
        if len(given) > 1:
            raise RefusedError("Give one of freeboard_m, sinkage_m, tonnes and boxes.", "invalid")
        if (usual_t := at_draft_t(book, vessel.draft_m)) is None:
            raise RefusedError("Her tables have no drafts. Enter her displacement.", "invalid")
        if freeboard_m is not None:
            if vessel.freeboard_m is None:
                raise RefusedError("Her usual freeboard is not known. Enter it in Settings.", "invalid")
            sinkage_m = vessel.freeboard_m - freeboard_m
        if boxes is not None:
            tonnes, given["box_kg"] = boxes * box_kg / 1000, box_kg
        displacement_t = None if sinkage_m is None else at_draft_t(book, vessel.draft_m + sinkage_m)
        if tonnes is not None:
            displacement_t = min(usual_t + tonnes, book.tables.range_t[1])
        self._keeper.enter(book, displacement_t)
        added_t = round(max((displacement_t or usual_t) - usual_t, 0), 3)
        self._note("load", added_t=added_t, **given)

    def _require_book(self) -> LimitTable:
        _, book, problem = self._keeper.loader.opened
        if book is None:
            raise RefusedError(problem or "The box has no stability tables.", "not_ready")
        return book


def _check_within(value: float, least: float, most: float, unit: str) -> None:
    if not least <= value <= most:
        raise RefusedError(f"The tables run from {least:g} to {most:g} {unit}.", "out_of_range")
