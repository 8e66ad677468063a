import numpy as np
import pytest

from appliance.calibration.series import joined
from appliance.desk.recordings import open_recording
from tests.support.recordings import read_text

NATIVE = "time_s,ax_ms2,ay_ms2,az_ms2,gx_dps,gy_dps,gz_dps"
WARMING = [f"{20 + row / 100:.2f}" for row in range(100)]


def table(name, cells):
    return f"{NATIVE},{name}\n" + "".join(f"{i / 10},0,0,9.8,1,2,3,{cell}\n" for i, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("temp_c", []),
        ("Temperature (°C)", []),
        ("IMU temp [deg C]", []),
        ("die", ["temp=die"]),
        ("die", ["temp_c=die:C"]),
    ],
)
def test_the_temperature_is_read(tmp_path, name, columns):
    assert read_text(tmp_path, table(name, WARMING), *columns).temp_c == pytest.approx(np.float64(WARMING))
    assert joined(open_recording(tmp_path / "recording.txt", columns).blocks()).temp_c[-1] == 20.99


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("temp_c", ["-3920"] * 100),
        ("temp_c", ["20", "60"] * 50),
        ("temp_c", ["20", ""] * 50),
        ("temp_c", ["warm"] * 100),
        ("temp (°F)", WARMING),
        ("temp", WARMING),
    ],
)
def test_an_unusable_temperature_is_left_out_with_a_note(tmp_path, name, cells):
    result = read_text(tmp_path, table(name, cells))
    assert result.temp_c is None and len(result.time_s) == 100
    assert f"{name!r} is not used" in result.notes


@pytest.mark.parametrize("header", ["water_temp_c,air_temp_c", "temp_c,temp_c"])
def test_a_temperature_that_may_not_be_the_chips_is_passed_over(tmp_path, header):
    assert read_text(tmp_path, table(header, ["8,20"] * 100)).temp_c is None


@pytest.mark.parametrize("row", [0, 50, 99, 2500])
@pytest.mark.parametrize("cell", [",", ",ERR", ",1e308", ",-127", ",85", ""])
def test_a_stray_temperature_costs_no_motion(tmp_path, row, cell):
    cells = ["20.5"] * max(100, row + 1)
    cells[row] = "stray"
    result = read_text(tmp_path, table("temp_c", cells).replace(",stray", cell))
    assert list(result.temp_c) == [20.5] * len(cells)
    assert "Samples without temp" in result.notes
