"""A sensor that lay any way round, and a boat that has no folder."""

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

from appliance.calibration import Calibration, SensorAxes
from appliance.cli import main
from appliance.desk.placement import find_placement
from appliance.desk.recordings import open_recording
from tests.support.exports import PHYPHOX_GYRO, phyphox
from tests.support.rolling_files import NATIVE, analyze, heel_range_deg, motion, period_s, table

LOGGER = "t (s),Acc X (m/s2),Acc Y (m/s2),Acc Z (m/s2),Gyro X (deg/s),Gyro Y (deg/s),Gyro Z (deg/s)"
# Rows: forward, port and up, in the sensor's axes.
SQUARE = np.eye(3)
TOP_TO_BOW = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
Z_DOWN = np.diag([1, -1, -1])
ON_A_BULKHEAD = np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]])
PROPPED = TOP_TO_BOW @ Rotation.from_euler("x", 55, degrees=True).as_matrix()
ASKEW = Rotation.from_euler("z", 40, degrees=True).as_matrix()
SIZE = ("--length", 12, "--beam", 4.4, "--draft", 1.5)
BEAM_SEA = motion(duration_s=130)
TENDER_IN_A_HEAD_SEA = motion(roll=(8, 1.5), pitch=(3.2, 2.5))


@pytest.fixture
def write(tmp_path):
    def to_file(header, axes, moved=BEAM_SEA):
        path, (time_s, accel_ms2, gyro_dps) = tmp_path / "recording", moved
        if header is phyphox:
            phyphox(path, time_s, accel_ms2 @ axes, gyro_dps @ axes)
        else:
            path.write_text(table(header, time_s, accel_ms2 @ axes, gyro_dps @ axes))
        return path

    return to_file


def levelled(axes):
    return Calibration(
        mounting=SensorAxes(**dict(zip(("forward", "port", "up"), axes.tolist(), strict=True)))
    )


def axes_found(path, calibration=None, **told):
    placement = find_placement(open_recording(path), calibration or Calibration(), **told)
    assert placement.knows_forward
    return np.array([way for _, way in placement.calibration.mounting or SensorAxes()])


@pytest.mark.parametrize(
    ("header", "axes"),
    [
        *((phyphox, axes) for axes in (SQUARE, TOP_TO_BOW, ON_A_BULKHEAD, PROPPED, ASKEW)),
        *((LOGGER, axes) for axes in (TOP_TO_BOW, Z_DOWN)),
        (NATIVE, Z_DOWN),
    ],
    ids=range(8),
)
def test_up_is_found_from_gravity_and_forward_from_her_roll(write, header, axes):
    assert axes_found(write(header, axes)) == pytest.approx(axes, abs=0.06)


def test_a_phone_does_not_take_the_boxs_mounting(write):
    for box in (SQUARE, ON_A_BULKHEAD):
        assert axes_found(write(phyphox, TOP_TO_BOW), levelled(box)) == pytest.approx(TOP_TO_BOW, abs=0.01)


def test_a_levelled_box_or_logger_keeps_its_mounting(write):
    assert (axes_found(write(NATIVE, Z_DOWN @ TOP_TO_BOW), levelled(SQUARE)) == SQUARE).all()
    astern = np.diag([-1, -1, 1]) @ PROPPED
    assert (axes_found(write(LOGGER, astern), levelled(astern)) == astern).all()


def test_a_phone_that_starts_in_the_hand_is_judged_as_it_then_lies(write):
    time_s, accel_ms2, gyro_dps = (each.copy() for each in BEAM_SEA)
    accel_ms2[:20], gyro_dps[20:25, 1] = (9.81, 0, 0), 90
    path = write(phyphox, TOP_TO_BOW, (time_s, accel_ms2, gyro_dps))
    assert axes_found(path, forward="+y") == pytest.approx(TOP_TO_BOW, abs=0.01)


def test_a_tender_boat_is_found_tender_by_a_gyro_with_its_top_to_the_bow(tmp_path, data_dir):
    time_s, _, gyro_dps = motion(roll=(7.5, 4), duration_s=240)
    (tmp_path / "gyro.csv").write_text(table(PHYPHOX_GYRO, time_s, np.radians(gyro_dps) @ TOP_TO_BOW))
    summary = analyze(tmp_path / "gyro.csv", "--data", data_dir)
    assert period_s(summary) == pytest.approx(7.5, rel=0.08)
    assert "low_gm" in summary
    assert "sensor's +y axis" in summary


@pytest.mark.parametrize("header", [phyphox, LOGGER], ids=["phone", "logger"])
def test_where_pitch_could_pass_for_roll_there_is_no_gm_until_forward_is_given(write, header):
    path = write(header, TOP_TO_BOW, TENDER_IN_A_HEAD_SEA)
    summary = analyze(path, *SIZE)
    assert "unknown: it is not known which way the bow is; add --forward" in summary
    assert "Stability      unknown 100%" in summary
    assert axes_found(path, forward="+y") == pytest.approx(TOP_TO_BOW, abs=0.01)
    replay = CliRunner().invoke(main, ["run", "--replay", str(path), "--port", "0"])
    assert replay.exit_code == 1
    assert "--forward" in replay.output


@pytest.mark.parametrize("header", [NATIVE, LOGGER], ids=["box", "logger"])
def test_a_tender_boats_roll_is_not_swapped_for_her_greater_pitch(write, header):
    assert axes_found(write(header, SQUARE, TENDER_IN_A_HEAD_SEA)) == pytest.approx(SQUARE, abs=0.01)


def test_a_native_header_is_believed_but_a_roll_about_y_is_noted(write):
    placement = find_placement(open_recording(write(NATIVE, TOP_TO_BOW)), Calibration())
    assert placement.calibration.mounting is None
    assert "seems to roll about y" in placement.notes[0]


@pytest.mark.parametrize(
    ("header", "axes", "heel_deg", "most_deg"),
    [
        (LOGGER, Z_DOWN, lambda time_s: 20, 20),
        (NATIVE, SQUARE, lambda time_s: 60, 60),
        (phyphox, TOP_TO_BOW, lambda time_s: 20, 20),
        (LOGGER, SQUARE, lambda time_s: np.interp(time_s, [5, 15], [0, 170]), 170),
    ],
    ids=range(4),
)
def test_a_boat_that_lies_over_or_capsizes_still_alarms(write, header, axes, heel_deg, most_deg):
    summary = analyze(write(header, axes, motion((5, 1), (3, 0.3), 40, heel_deg=heel_deg)), *SIZE)
    assert "heel (alarm)" in summary
    assert heel_range_deg(summary)[1] == pytest.approx(most_deg, abs=5)


def test_she_alarms_even_where_forward_cannot_be_told(write):
    path = write(phyphox, TOP_TO_BOW, motion((5, 0), (3, 0), 40, heel_deg=lambda time_s: 40))
    assert analyze(path, *SIZE, "--jsonl")[-1]["level"] == "alarm"


def test_up_can_be_given(write):
    leaning = write(LOGGER, SQUARE, motion((5, 1), (3, 0.3), 30, heel_deg=lambda time_s: 20))
    assert max(map(abs, heel_range_deg(analyze(leaning, "--up", "start")))) < 5
    assert "heel (alarm)" in analyze(write(LOGGER, Z_DOWN, motion(duration_s=10)), "--up", "z")


def test_an_instrument_that_gives_angles_may_be_upside_down_or_athwartships(tmp_path):
    time_s, path = np.arange(0, 12, 0.1), tmp_path / "angles.csv"
    path.write_text(table("time_s,roll_deg,pitch_deg", time_s, 182 + 5 * np.sin(time_s), 1 + np.sin(time_s)))
    assert heel_range_deg(analyze(path)) == pytest.approx((-3, 7), abs=0.1)
    assert heel_range_deg(analyze(path, "--forward", "+y")) == pytest.approx((-2, 0), abs=0.1)


def test_her_size_does_for_her_folder_and_with_neither_there_is_no_gm(write, data_dir):
    path = write(phyphox, TOP_TO_BOW, motion(roll=(6.5, 3), duration_s=130))
    by_size = analyze(path, *SIZE, "--jsonl")
    assert by_size == analyze(path, "--data", data_dir, "--jsonl")
    assert by_size[-1]["stability"] in ("warning", "alarm")
    for alone, sized in zip(analyze(path, "--jsonl"), by_size, strict=True):
        assert (alone["roll_period_s"], alone["heel_deg"]) == (sized["roll_period_s"], sized["heel_deg"])
        assert (alone["gm_m"], alone["stability"], alone["alerts"]) == (None, "unknown", [])


def test_a_report_needs_no_boat(write, tmp_path):
    analyze(write(phyphox, SQUARE, motion(duration_s=30)), "--report", tmp_path / "report.html")
    assert "her size is not given" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--beam", 4), "Give --length and --draft too"),
        (("--data", ".", *SIZE), "either --data"),
        (("--length", 4, "--beam", 12, "--draft", 1), "--beam 12 is more than --length 4"),
        (("--forward", "-z"), "points up or down"),
    ],
)
def test_options_that_cannot_be_are_refused(write, options, cause):
    assert cause in analyze(write(phyphox, SQUARE), *options, exit_code=1)
