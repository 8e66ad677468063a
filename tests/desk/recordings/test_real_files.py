import numpy as np
import pytest

from appliance.common.errors import InputError
from tests.support.recordings import CHANNELS, read_whole

GYRO_COLUMNS = ("gx=x:rad/s", "gy=y:rad/s", "gz=z:rad/s")


@pytest.mark.parametrize(
    ("name", "columns", "count", "duration_s", "channels"),
    [
        ("boat-roll.csv", (), 2498, 249.7, "roll_deg"),
        ("roll-decay-kvlcc2.csv", ("time=time:s", "roll=phi:rad"), None, None, "roll_deg"),
        ("ship-seapath.nmea", (), 714, 713, "roll_deg pitch_deg heave_m"),
        ("sailing-heel.csv", (), 5999, 3001, "roll_deg pitch_deg"),
        ("mpu6050-at-rest.csv", (), 23999, 241.8, "accel_ms2 gyro_dps"),
        ("phyphox-gyroscope.csv", (), 1170, 11.65, "gyro_dps"),
        ("sensorlogger-gyroscope.csv", GYRO_COLUMNS, None, None, "gyro_dps"),
    ],
)
def test_every_sample_is_read(shared, name, columns, count, duration_s, channels):
    path = shared / "recordings" / name
    result = read_whole(path, *columns)
    assert [c for c in CHANNELS[1:] if getattr(result, c) is not None] == channels.split()
    if columns:
        assert len(result.time_s) == len(path.read_text().splitlines()) - 1
        with pytest.raises(InputError, match="--column"):
            read_whole(path)
    else:
        assert (len(result.time_s), result.time_s[-1]) == (count, pytest.approx(duration_s, abs=0.1))


def test_the_nmea_2000_log_agrees_with_its_decoded_copy(shared):
    log = read_whole(shared / "recordings/boat-nmea2000.raw")
    table = read_whole(shared / "recordings/boat-roll.csv")
    assert log.roll_deg == pytest.approx(table.roll_deg, abs=1e-4)
    assert log.time_s == pytest.approx(table.time_s, abs=1e-3)
    assert "source 52" in log.notes


def test_the_moored_boats_second_sensor_is_left_out(shared):
    result = read_whole(shared / "recordings/moored-xdr.nmea")
    assert len(result.time_s) == 3861  # as many as the main sensor's heave sentences
    assert np.ptp(result.pitch_deg) < 1
    assert np.median(np.diff(result.time_s)) == pytest.approx(0.1, rel=0.01)
