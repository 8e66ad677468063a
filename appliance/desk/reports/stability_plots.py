"""The righting curve, and the diagram of permitted KG. Import this only when a plot is wanted."""

import math
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from appliance.common.reading import Level
from appliance.desk.reports.figures import (
    BLUE,
    INK,
    LEVEL_COLOURS,
    MUTED,
    PALE_BLUE,
    save_figure,
    styled_figure,
)
from appliance.stability.criteria import Limit, Verdict
from appliance.stability.righting import RightingCurve

RED, GREEN = LEVEL_COLOURS[Level.ALARM], LEVEL_COLOURS[Level.OK]
RADIAN_DEG = math.degrees(1)
SHADED_AREAS = (("area 0-30", 0, 30, PALE_BLUE), ("area 30-40", 30, 40, "#8fb8d9"))
# One for each criterion. The shapes differ too, so that the diagram survives a monochrome printer.
MARKERS = (("o", BLUE), ("s", "#c4620a"), ("^", "#7b3294"), ("D", "#008b8b"), ("v", INK), ("p", "#8c6d1f"))


def save_righting_curve(
    path: Path,
    curve: RightingCurve,
    verdicts: tuple[Verdict, ...],
    downflooding_deg: float | None,
    title: str,
    rough: bool,
) -> None:
    with styled_figure(4.6) as figure:
        axes = figure.subplots()
        counted_deg = min(curve.end_deg, downflooding_deg or curve.end_deg)
        axes.axhline(0, color=MUTED, linewidth=0.8)
        axes.plot(*_stretch(curve, 0, counted_deg), color=BLUE, linewidth=2, label="GZ")
        _draw_initial_slope(axes, curve)
        by_id = {verdict.id: verdict for verdict in verdicts}
        for key, from_deg, to_deg, colour in SHADED_AREAS:
            area = by_id[key]
            if area.value is not None and from_deg < counted_deg:
                label = f"{area.name}: {area.value:.4f} m·rad"
                stretch = _stretch(curve, from_deg, min(to_deg, counted_deg))
                axes.fill_between(*stretch, color=colour, linewidth=0, label=label)
        if counted_deg < curve.end_deg:
            axes.plot(*_stretch(curve, counted_deg, curve.end_deg), color=MUTED, linestyle=":")
            label = f"Downflooding at {counted_deg:g}°; nothing past it counts"
            axes.axvline(counted_deg, color=RED, linewidth=1, linestyle="-.", label=label)
        _draw_marks(axes, curve)
        axes.set(xlabel="Heel (°)", ylabel="Righting lever GZ (m)", xlim=(0, None))
        if (peak_m := curve.largest.gz_m) > 0:  # a deep tail past the capsize would squash what matters
            upright_m = _stretch(curve, 0, curve.largest.heel_deg)[1].min()
            foot_m = max(axes.get_ylim()[0], 1.1 * min(-0.5 * peak_m, curve.gm_m, upright_m))
            axes.set_ylim(foot_m, 1.08 * max(peak_m, curve.gm_m))
        _finish(axes, title, rough, columns=2)
        save_figure(figure, path)


def _stretch(curve: RightingCurve, from_deg: float, to_deg: float) -> tuple[np.ndarray, np.ndarray]:
    heel_deg = np.linspace(from_deg, to_deg, 200)
    return heel_deg, curve.gz_m(heel_deg)


def _draw_initial_slope(axes: Axes, curve: RightingCurve) -> None:
    """The tangent at the origin reaches GM at one radian."""
    label = f"Initial slope: GM {curve.gm_m:z.3f} m at {RADIAN_DEG:.1f}°"
    axes.plot([0, RADIAN_DEG], [0, curve.gm_m], "--", color=INK, linewidth=0.8, label=label)
    axes.plot([RADIAN_DEG] * 2, [0, curve.gm_m], color=INK, linewidth=0.5)


def _draw_marks(axes: Axes, curve: RightingCurve) -> None:
    peak = curve.largest
    if peak.gz_m > 0:
        name = "Still rising at the table's end:" if peak.heel_deg == curve.end_deg else "Largest GZ"
        axes.plot(*peak, "o", color=BLUE, label=f"{name} {peak.gz_m:.3f} m at {peak.heel_deg:.1f}°")
    if curve.loll_deg is not None:
        axes.plot(curve.loll_deg, 0, "s", color=RED, label=f"Loll at {curve.loll_deg:.1f}°")
    if curve.vanishing_deg is None:
        axes.plot([], [], " ", label=f"Still righting at the table's end, {curve.end_deg:g}°")
    else:
        label = f"Stability vanishes at {curve.vanishing_deg:.1f}°"
        axes.plot(curve.vanishing_deg, 0, "X", color=RED, markersize=7, clip_on=False, label=label)


def save_permitted_zone(path: Path, limits: dict[float, Limit], title: str, rough: bool) -> None:
    """Koleva's diagram. The zone is left open next to a displacement that has no limit."""
    tonnes, rows = np.array(list(limits)), list(limits.values())
    max_kg_m = np.array([row.max_kg_m for row in rows], dtype=float)
    km_m = max_kg_m + np.array([row.least_gm_m for row in rows], dtype=float)
    found = ~np.isnan(max_kg_m)
    low_m, high_m = 0.0, 1.0
    if found.any():
        lowest_m, highest_m = np.nanmin(max_kg_m), np.nanmax(max_kg_m)
        spread_m = max(highest_m - lowest_m, 0.2 * highest_m, 0.1)
        low_m, high_m = max(0.0, lowest_m - 0.4 * spread_m), highest_m + spread_m
    with styled_figure(4.6) as figure:
        axes = figure.subplots()
        if found.any():
            axes.fill_between(tonnes, low_m, max_kg_m, color=GREEN, alpha=0.25, lw=0, label="Permitted")
            axes.fill_between(tonnes, max_kg_m, high_m, color=RED, alpha=0.1, lw=0, label="Not permitted")
            axes.plot(tonnes, max_kg_m, color=INK, label="Limiting KG")
            axes.plot(tonnes, km_m, "--", color=MUTED, linewidth=0.9, label="KM, where GM is zero")
        else:
            axes.set_yticks([])
            words = "No KG is permitted" if all(row.checked for row in rows) else "The table ends too soon"
            axes.text(0.5, 0.5, words, ha="center", size=14, transform=axes.transAxes)
        _mark_what_governs(axes, limits, low_m)
        axes.set(xlabel="Displacement (t)", ylabel="KG (m)", ylim=(low_m, high_m))
        axes.margins(x=0)
        _finish(axes, title, rough, columns=3)
        save_figure(figure, path)


def _mark_what_governs(axes: Axes, limits: dict[float, Limit], foot_m: float) -> None:
    marked: dict[tuple[str, str, str], list[tuple[float, float]]] = {}
    criteria = list(dict.fromkeys(limit.governed_by for limit in limits.values()))
    for tonnes, limit in limits.items():
        if limit.max_kg_m is not None:
            style = f"Governed by {limit.governed_by}", *MARKERS[criteria.index(limit.governed_by)]
        elif limit.checked:
            style = f"No KG meets {limit.governed_by}", "X", RED
        else:
            style = f"Could not check {limit.governed_by}", "P", MUTED
        marked.setdefault(style, []).append((tonnes, limit.max_kg_m or foot_m))
    for (label, marker, colour), points in marked.items():
        axes.plot(*np.transpose(points), marker, color=colour, markersize=5, clip_on=False, label=label)


def _finish(axes: Axes, title: str, rough: bool, columns: int) -> None:
    axes.set_title(("ROUGH GUIDE: a box stands in for her hull\n" if rough else "") + title, loc="left")
    axes.figure.legend(loc="outside lower center", ncols=columns)
