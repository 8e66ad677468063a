"""Made-up hulls to try the typical hull against. Run this file for the figures in docs/accuracy.md.

They share no lines or sums with the product: each is a stack of level planks, drawn about her own waterline.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import fsolve

from appliance.settings import Vessel
from appliance.stability.criteria import limiting_kg
from appliance.stability.hull.typical import typical_displacement_t, typical_limit

HEEL_DEG = np.arange(0, 91, 5.0)
LOADS = {"light": 1, "laden": 0.65, "overloaded": 0.22}  # the share of her freeboard that is left
GIVEN = {"no form": ("sheer_m", "hull_form"), "her form": ("sheer_m",)}  # and what is left out
# Ranges of her beam over her body's draft, of her chine's height over that draft, and of her sides' flare.
FORMS = {
    "round": ((2.2, 4.2), None, (0, 0.1)),
    "chine": ((2.6, 4.8), (0.3, 0.7), (0.02, 0.2)),
    "vee": ((3.2, 6), (0.7, 1.05), (0.02, 0.2)),
    "flat": ((3.2, 7), (0.02, 0.2), (0.05, 0.25)),
}


@dataclass
class Planks:
    """Rows are stations from the stern; all but `forward_m` have a column for each plank."""

    length_m: float
    forward_m: np.ndarray
    height_m: np.ndarray
    thickness_m: np.ndarray
    half_breadth_m: np.ndarray

    def buoyancy(self, heel_deg, water_m, slope):
        """Volume, and its centre forward and out from the keel."""
        sin, cos = np.sin(np.radians(heel_deg)), np.cos(np.radians(heel_deg))
        half_m, water_m = self.half_breadth_m, water_m + slope * self.forward_m
        if heel_deg == 0:
            start_m, wet = -half_m, np.clip((water_m - self.height_m) / self.thickness_m + 0.5, 0, 1)
        else:
            start_m, wet = np.clip((self.height_m * cos - water_m) / sin, -half_m, half_m), 1
        cells_m3 = wet * (half_m - start_m) * self.thickness_m * self.length_m / len(self.forward_m)
        out_m = (half_m + start_m) / 2 * cos + self.height_m * sin
        volume_m3 = max(cells_m3.sum(), 1e-9)
        return volume_m3, (cells_m3 * self.forward_m).sum() / volume_m3, (cells_m3 * out_m).sum() / volume_m3

    def levers(self, draft_m):
        """KN at each of HEEL_DEG with free trim, and KM."""
        volume_m3, lcb_m, _ = self.buoyancy(0, draft_m, 0)
        kn_m, waterline = [0.0], [draft_m, 0]
        for heel_deg in HEEL_DEG[1:]:

            def unbalanced(waterline, heel_deg=heel_deg):
                now_m3, now_m, _ = self.buoyancy(heel_deg, waterline[0], waterline[1] - 1)
                return now_m3 / volume_m3 - 1, (now_m - lcb_m) / self.length_m

            found = fsolve(unbalanced, [waterline[0], waterline[1] + 1], full_output=True, epsfcn=1e-8)[0]
            assert np.abs(unbalanced(found)).max() < 1e-4
            waterline = [found[0], found[1] - 1]
            kn_m.append(self.buoyancy(heel_deg, *waterline)[2])
        breadth_m = 2 * np.array(
            [np.interp(draft_m, *row) for row in zip(self.height_m, self.half_breadth_m, strict=True)]
        )
        wet = np.clip((draft_m - self.height_m) / self.thickness_m + 0.5, 0, 1)
        kb_m = np.average(self.height_m, weights=wet * self.half_breadth_m * self.thickness_m)
        return np.array(kn_m), kb_m + (breadth_m**3).mean() * self.length_m / 12 / volume_m3


def made_up_hull(rng, form):
    """Her dimensions as an owner would measure them, and her hull's geometry. Every other one has a skeg."""
    beams_deep, chines, flares = FORMS[form]
    length_m = rng.uniform(6, 24)
    beam_m = length_m / np.clip((2.3 + length_m / 20) * rng.uniform(0.75, 1.3), 2, 4.5)
    body_m = beam_m / rng.uniform(*beams_deep)
    skeg_m = body_m * rng.uniform(0.15, 0.6) * rng.integers(2)
    freeboard_m, sheer_m = beam_m * rng.uniform(0.1, 0.2), length_m * rng.uniform(0.015, 0.06)
    depth_m = body_m + freeboard_m

    along = np.linspace(-1, 1, 49)[1::2, None]
    fore, aft = np.maximum(along, 0), np.maximum(-along, 0)
    transom = rng.uniform(0.2 if form == "round" else 0.55, 0.95)
    plan = 1 - fore ** rng.uniform(2, 4) - (1 - transom) * aft ** rng.uniform(2, 4)
    bottom_m = body_m * (rng.uniform(0, 0.5) * fore**4 + rng.uniform(0, 0.8) * aft**2)
    deck_m = depth_m + sheer_m * (fore**2 + rng.uniform(0.2, 0.6) * aft**2)
    planks = 120
    thickness_m = (deck_m + skeg_m) / planks * np.ones(planks)
    height_m = thickness_m * (np.arange(planks) + 0.5) - skeg_m
    up = np.maximum(height_m - bottom_m, 0) / (body_m - bottom_m)  # 1 at the water
    if form == "round":
        power = 1 + rng.uniform(0.6, 2.5) * (1 - 0.5 * fore**2)
        section, side_from_m = (1 - (1 - np.minimum(up, 1)) ** power) ** (1 / power), 0
    else:
        chine = rng.uniform(*chines)
        chine += max(1 - chine, 0.2) * rng.uniform(0, 0.9) * fore**2
        section, side_from_m = np.minimum(up / chine, 1), bottom_m + chine * (body_m - bottom_m)
    side = 1 - rng.uniform(*flares) * np.clip(
        (depth_m - height_m) / np.maximum(depth_m - side_from_m, 1e-3), 0, 1
    )
    skeg_half_m = 0.02 * beam_m * (skeg_m > 0) * (height_m > -skeg_m * (1 - fore**2)) * (up < 1)
    half_m = np.maximum(beam_m / 2 * plan * section * side, skeg_half_m)
    vessel = Vessel(
        name=form,
        length_m=length_m,
        beam_m=beam_m,
        draft_m=body_m + skeg_m,
        keel_m=skeg_m,
        freeboard_m=freeboard_m,
        sheer_m=sheer_m,
        hull_form=form,
    )
    return vessel, Planks(length_m, along * length_m / 2, height_m + skeg_m, thickness_m, half_m)


def errors(form, count, seed, given=tuple(GIVEN)):
    """Estimate less truth: least GM in m by hull, load and `given`, and displacement's share."""
    rng, gm_m, displacement = np.random.default_rng(seed), [], []
    for _ in range(count):
        told, planks = made_up_hull(rng, form)
        vessels = [told.model_copy(update=dict.fromkeys(GIVEN[each])) for each in given]
        gm_m.append([])
        for share in LOADS.values():
            freeboard_m = share * told.freeboard_m
            kn_m, km_m = planks.levers(told.draft_m + told.freeboard_m - freeboard_m)
            true_m = limiting_kg(HEEL_DEG, kn_m, km_m, "fishing").least_gm_m
            gm_m[-1].append([typical_limit(vessel, freeboard_m).least_gm_m - true_m for vessel in vessels])
        true_t = 1.025 * planks.buoyancy(0, told.draft_m, 0)[0]
        displacement.append(typical_displacement_t(vessels[-1])[0] / true_t - 1)
    return np.array(gm_m), np.array(displacement)


if __name__ == "__main__":
    for form in FORMS:
        gm_m, displacement = errors(form, count=100, seed=2)
        print(f"{form}: displacement {displacement.mean():+.0%}, scatter {displacement.std():.0%}")
        for given, cm in zip(GIVEN, 100 * gm_m.T, strict=True):
            for load, some in [*zip(LOADS, cm, strict=True), ("all", cm)]:
                spread = np.percentile(some, [0, 5, 50, 95, 100]).round()
                low, high = (some < -5).mean(), (some > 20).mean()
                print(f"  {given}, {load}: least, 5%, median, 95%, most {spread} cm;", end=" ")
                print(f"{low:.0%} under -5, {high:.0%} over +20")
