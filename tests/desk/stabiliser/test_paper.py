"""The paper's example against values recomputed from it, and the equations against mechanics."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from appliance.desk.stabiliser import linear, statics
from appliance.desk.stabiliser.response import release
from appliance.simulation import pendulum_model as model
from appliance.simulation.pendulum_model import PAPER_EXAMPLE as RIG

pytestmark = pytest.mark.quick

DAMPED = replace(RIG, roll_damping_nms=0.0153)


def upper(poles):
    return [pole for pole in poles if pole.imag > 0]


def test_pole_zero_and_gain():
    assert linear.open_loop_pole(RIG) == approx(3.969, abs=5e-4)
    assert linear.gain_estimate_nm(RIG) == approx(0.266, abs=5e-4)
    # The paper's zero comes from its appendix's roll damping, before table 1 rounds it.
    assert linear.open_loop_zero(replace(RIG, roll_damping_nms=0.0015285)) == approx(-193.3, abs=0.1)


def test_she_lolls_where_the_lever_is_zero_and_the_energy_least():
    port, upright, starboard = statics.equilibria(RIG)
    assert (port.heel_deg, upright.heel_deg, starboard.heel_deg) == approx((-33.5, 0, 33.5), abs=0.05)
    assert model.righting_lever_m(RIG, math.radians(starboard.heel_deg)) == approx(0, abs=1e-12)
    heel_deg, gz_m, energy_j = statics.curves(RIG)
    assert energy_j.min() == approx(starboard.energy_j, rel=1e-3)
    slope = (model.hull_energy_j(RIG, np.radians(heel_deg) + 1e-7) - energy_j) / 1e-7
    assert slope == approx(RIG.weight_n * gz_m, abs=1e-6)


@pytest.mark.parametrize(
    ("rig", "expected"), [(RIG, [-0.19 + 10.51j, -0.05 + 3.18j]), (DAMPED, [-0.80 + 3.08j, -0.20 + 10.50j])]
)
def test_closed_loop_poles_upright(rig, expected):
    assert upper(linear.closed_loop_poles(rig, model.upright_law(rig))) == approx(expected, abs=0.007)


def test_the_proportional_law_alone_is_unstable():
    assert linear.proportional_poles(RIG, 0.265).real.max() == approx(2.71, abs=0.005)


@pytest.mark.parametrize(("zero", "most", "practical"), [(-9, None, True), (8, 4, True), (7.8, 3.9, False)])
def test_an_unstable_zero_must_be_four_times_the_pole(zero, most, practical):
    bandwidth = linear.Bandwidth.between(2, zero)
    assert (bandwidth.least_rad_s, bandwidth.most_rad_s, bandwidth.practical) == (4, most, practical)


def test_at_the_coupling_zero_the_pendulum_leaves_the_hull_unmoved():
    rate, swing = linear.coupling_zero(RIG), 1e-6
    torque = (0.005 * rate**2 + RIG.pendulum_damping_nms * rate + RIG.greatest_moment_nm) * swing
    change = model.rates(RIG, np.array([0, swing, 0, rate * swing]), torque)
    assert change / swing == approx([0, rate, 0, rate**2], abs=1e-6)


def test_she_holds_two_degrees_only_with_the_mended_law():
    held, start = math.radians(2), math.radians(3)
    reference = model.balancing_swing_rad(DAMPED, held)

    def merely_frozen(heel, swing):
        return RIG.k1_nm * (reference - swing) + (RIG.k1_nm + RIG.k2_nm) * heel

    mended, frozen = (
        release(DAMPED, law, start, reference, 15).heel_deg[-30:].mean()
        for law in (model.holding_law(DAMPED, held), merely_frozen)
    )
    assert mended == approx(2, abs=0.01)
    assert -9 < frozen < -7  # from upright, and on the wrong side


def test_energy_is_conserved_with_no_damping_or_torque():
    rig = replace(RIG, roll_damping_nms=0, pendulum_damping_nms=0, offset_m=0.03)
    motion = release(rig, lambda heel, _: 0 * heel, 0.3, -0.2, 3)
    assert np.ptp(motion.heel_deg) > 20
    assert np.ptp(model.energy_j(rig, motion.state)) < 1e-4 * np.ptp(
        model.hull_energy_j(rig, motion.state[0])
    )


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.tuples(*[st.floats(-1, 1)] * 4), st.floats(-0.2, 0.2), st.floats(-0.05, 0.1))
def test_energy_changes_as_equation_24_says_and_within_its_bound(state, torque, offset):
    rig, state = replace(RIG, offset_m=offset), np.array(state)
    step = 1e-7 * model.rates(rig, state, torque)
    measured = (model.energy_j(rig, state + step) - model.energy_j(rig, state - step)) / 2e-7
    assert measured == approx(model.energy_rate_w(rig, state, torque), abs=1e-7)
    assert measured <= model.energy_rate_bound_w(rig, torque) + 1e-7


def test_a_run_ends_when_she_is_lost():
    motion = release(RIG, lambda heel, _: 1 + 0 * heel, 0, 0, 5)
    assert motion.lost
    assert motion.time_s[-1] < 1
