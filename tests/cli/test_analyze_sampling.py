"""What lies between one sample, or one reading, and the next."""

import numpy as np
import pytest

from tests.support.rolling_files import analyze, heel_range_deg, period_s, swing_deg, table

pytestmark = pytest.mark.quick


def write_roll(folder, time_s, roll_deg):
    path = folder / "roll.csv"
    path.write_text(table("time_s,roll_deg", time_s, roll_deg))
    return path


@pytest.mark.parametrize(("list_deg", "swing"), [(0, 28), (12, 8)])
def test_the_range_of_heel_has_the_peaks_between_readings(tmp_path, data_dir, list_deg, swing):
    time_s = np.arange(0, 20, 0.05)
    path = write_roll(tmp_path, time_s, list_deg + swing * np.sin(np.pi / 2 * (time_s + 0.5)))
    summary = analyze(path, "--data", data_dir)
    assert heel_range_deg(summary) == pytest.approx((list_deg - swing, list_deg + swing), abs=0.2)


@pytest.mark.parametrize(("step_s", "roll_s"), [(1.5, 2.4), (2, 2.8), (3, 4.5)])
def test_a_log_too_slow_for_her_roll_gives_no_gm_and_no_alert(tmp_path, data_dir, step_s, roll_s):
    time_s = np.arange(0, 240, step_s)
    summary = analyze(write_roll(tmp_path, time_s, swing_deg(time_s, roll_s, 3, 1)), "--data", data_dir)
    assert "unknown: the log is too slow" in summary
    assert period_s(summary) is None
    assert "Alert" not in summary.replace("Alert          not_calibrated", "")


def test_one_sample_a_second_still_shows_a_tender_boat(tmp_path, data_dir):
    time_s = np.arange(300.0)
    summary = analyze(write_roll(tmp_path, time_s, swing_deg(time_s, 7, 3, 1)), "--data", data_dir)
    assert period_s(summary) == pytest.approx(7, rel=0.08)
    assert "low_gm" in summary


def test_a_slow_instrument_is_not_hidden_by_a_quick_logger(tmp_path, data_dir):
    time_s = np.arange(0, 240, 0.25)
    held_deg = swing_deg(time_s // 2 * 2, 2.8, 3, 1)
    summary = analyze(write_roll(tmp_path, time_s, held_deg), "--data", data_dir)
    assert "unknown: the log is too slow" in summary


def test_whole_degrees_are_not_taken_for_a_slow_log(tmp_path, data_dir):
    time_s = np.arange(0, 200, 0.25)
    rounded_deg = np.round(swing_deg(time_s, 8, 0.7, 1))
    assert "too slow" not in analyze(write_roll(tmp_path, time_s, rounded_deg), "--data", data_dir)
