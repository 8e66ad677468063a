"""Where the wall-sided hull comes to rest with no help from the pendulum."""

import math
from dataclasses import dataclass

import numpy as np

from appliance.common.arrays import Array
from appliance.simulation import pendulum_model as model
from appliance.simulation.pendulum_model import Rig

CURVE_POINTS = 121
PAST_LOLL = 1.5  # far enough to show the walls of both energy wells


@dataclass(frozen=True)
class Equilibrium:
    heel_deg: float
    stable: bool
    energy_j: float


def loll_deg(rig: Rig) -> float:
    """Where equation 7 crosses zero, for a negative GM."""
    return math.degrees(math.atan(math.sqrt(-2 * rig.gm_m / rig.bm_m)))


def equilibria(rig: Rig) -> list[Equilibrium]:
    """An energy maximum upright, between two minima. With no deck edge, stability never vanishes."""
    loll = loll_deg(rig)
    well_j = float(model.hull_energy_j(rig, math.radians(loll)))
    return [Equilibrium(-loll, True, well_j), Equilibrium(0.0, False, 0.0), Equilibrium(loll, True, well_j)]


def curves(rig: Rig) -> tuple[Array, Array, Array]:
    """Heel in degrees, righting lever in metres, and potential energy in joules."""
    end_rad = math.atan(PAST_LOLL * math.tan(math.radians(loll_deg(rig))))
    heel_rad = np.linspace(-end_rad, end_rad, CURVE_POINTS)
    return np.degrees(heel_rad), model.righting_lever_m(rig, heel_rad), model.hull_energy_j(rig, heel_rad)
