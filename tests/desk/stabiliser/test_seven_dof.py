"""The seven-degree model against the two-degree one, the conservation laws and Froude's scaling."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from appliance.desk.stabiliser.seven_dof import ROLL, SWING, follow, hull_for, mass_matrix, respond
from appliance.simulation.pendulum_model import PAPER_EXAMPLE, energy_j, rates, upright_law

RIG = replace(PAPER_EXAMPLE, offset_m=0.01)  # so that the arm and the pivot's height cannot be confused
TUMBLING = np.array([0, 0, 0.004, 0.3, 0.1, 0.5, -0.4, 0.1, -0.05, 0.03, 0.5, -0.4, 0.6, 1.0])


@cache
def example(waves):
    return respond(PAPER_EXAMPLE, waves)


def test_the_mass_matrix_gives_the_kinetic_energy_of_equation_32():
    hull, swing = hull_for(RIG), 0.7
    u, v, w, p, q, r, rate = speed = np.random.default_rng(0).normal(size=7)
    bob, arm, pivot = RIG.pendulum_kg, RIG.length_m, RIG.pivot_m
    printed = (
        (RIG.roll_inertia_kg_m2 * p**2 + hull.pitch_inertia_kg_m2 * (q**2 + r**2)) / 2
        + RIG.mass_kg * (u**2 + v**2 + w**2) / 2
        + bob * (rate**2 * arm**2 + pivot**2 * (p**2 + q**2)) / 2
        + bob * pivot * (v * p - u * q)
        - bob * rate * arm * ((v + p * pivot) * np.cos(swing) + w * np.sin(swing))
    )
    assert speed @ mass_matrix(RIG, hull, swing) @ speed / 2 == pytest.approx(printed)


def test_held_in_five_ways_it_is_the_two_degree_model():
    law, start = upright_law(RIG), np.zeros(14)
    start[[ROLL, SWING]] = 0.15, -0.1
    seven = follow(RIG, hull_for(RIG), law, start, 3, free=(ROLL, SWING), tolerance=1e-9)
    two = solve_ivp(
        lambda _, state: rates(RIG, state, law(*state[:2])),
        (0, 3),
        [0.15, -0.1, 0, 0],
        t_eval=seven.time_s,
        rtol=1e-10,
        atol=1e-12,
    ).y
    assert np.array([seven.heel_deg, seven.swing_deg]) == pytest.approx(np.degrees(two[:2]), abs=1e-5)
    assert seven.energy_j == pytest.approx(energy_j(RIG, two), abs=1e-8)


def test_energy_is_conserved_with_no_damping_torque_or_waves():
    hull = replace(hull_for(RIG), damping=np.zeros(7))
    run = follow(RIG, hull, lambda heel, _: 0 * heel, TUMBLING, 3, tolerance=1e-10)
    assert not run.lost
    assert min(np.ptp(angle) for angle in (run.heel_deg, run.pitch_deg, run.yaw_deg, run.swing_deg)) > 10
    assert np.ptp(run.energy_j) < 1e-8


def test_with_nothing_pushing_sideways_her_centre_of_mass_keeps_a_straight_course():
    """Energy cannot show a wrong sign in the turning-axes terms, which do no work."""
    rig = replace(RIG, pendulum_kg=1e-9)
    hull = replace(hull_for(rig), damping=np.zeros(7))
    run = follow(rig, hull, lambda heel, _: 0 * heel, TUMBLING, 1, tolerance=1e-9)
    for track_m in (run.north_m, run.east_m):
        assert track_m == pytest.approx(track_m[-1] * run.time_s, abs=1e-7)


def test_in_a_calm_the_law_brings_her_towards_upright():
    run = example(waves=False)
    first, *_, last = np.array_split(np.abs(run.heel_deg), 5)
    assert first.max() < 5
    assert last.max() < first.max() / 3


def test_in_waves_she_rolls_about_upright():
    run = example(waves=True)
    late = slice(len(run.time_s) // 2, None)
    assert not run.lost
    assert 3 < np.abs(run.heel_deg[late]).max() < 12
    assert abs(run.heel_deg[late].mean()) < 1
    assert np.ptp(run.sinkage_m[late]) == pytest.approx(run.wave.height_m, rel=0.25)


def test_without_the_servo_she_falls_over():
    start = np.zeros(14)
    start[ROLL] = np.radians(2)
    run = follow(PAPER_EXAMPLE, hull_for(PAPER_EXAMPLE), lambda heel, _: 0 * heel, start, 3)
    assert np.abs(run.heel_deg).max() > 33


def test_a_capsize_ends_the_run_and_is_reported():
    run = respond(replace(PAPER_EXAMPLE, gm_m=-0.3), waves=False)
    assert run.lost
    assert run.time_s[-1] < 2


def test_a_ship_thirty_times_the_size_moves_through_the_same_angles():
    powers = {"mass_kg": 3, "pendulum_kg": 3, "roll_inertia_kg_m2": 5, "k1_nm": 4, "k2_nm": 4}
    powers |= {"bm_m": 1, "gm_m": 1, "length_m": 1, "roll_damping_nms": 4.5, "pendulum_damping_nms": 4.5}
    sizes = {name: getattr(PAPER_EXAMPLE, name) * 30**power for name, power in powers.items()}
    ship, model = respond(replace(PAPER_EXAMPLE, **sizes), waves=True), example(waves=True)
    assert ship.time_s == pytest.approx(model.time_s * 30**0.5)
    assert ship.heel_deg == pytest.approx(model.heel_deg, abs=0.01)
