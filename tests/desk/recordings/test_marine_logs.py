import json
import math
import re
import struct
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from appliance.common.errors import InputError
from tests.support.marine_logs import (
    LINES,
    attitude,
    delta,
    iso,
    log_text,
    millis,
    nmea,
    pashr,
    pitch_deg_at,
    plain,
    roll_deg_at,
    tss1,
    xdr,
)
from tests.support.recordings import read_text

OURS, THEIRS = "vessels.urn:mrn:imo:mmsi:200000001", "vessels.urn:mrn:imo:mmsi:200000002"


def each_second(*writers, count=6):
    return "".join(write(second) + "\n" for second in range(count) for write in writers)


def frame(roll_deg, can_id="09F1192A"):
    return f"{can_id}   [8]  {attitude(roll_deg, 0).hex(' ')}"


@pytest.mark.parametrize("layout", LINES)
def test_each_layout_gives_the_motion_across_midnight(tmp_path, layout):
    result = read_text(tmp_path, log_text(layout, 15))
    time_s = np.arange(150) / 10
    assert result.time_s == pytest.approx(time_s, abs=1e-3)
    assert result.roll_deg == pytest.approx([roll_deg_at(t) for t in time_s], abs=0.006)
    assert result.pitch_deg == pytest.approx([pitch_deg_at(t) for t in time_s], abs=0.006)
    assert result.heave_m is None  # absent, or filled with zero
    assert "skipped" not in result.notes
    assert "also sends" not in result.notes


@pytest.mark.parametrize("layout", LINES)
def test_a_last_line_cut_anywhere_gives_no_wrong_value(tmp_path, layout):
    text = log_text(layout, 0.5)
    for cut in range(1, 26, 2):
        result = read_text(tmp_path, text[:-cut])
        assert result.roll_deg == pytest.approx([roll_deg_at(t) for t in result.time_s], abs=0.006)
        assert result.pitch_deg == pytest.approx([pitch_deg_at(t) for t in result.time_s], abs=0.3)


SPLICES = st.tuples(
    st.floats(0, 1), st.integers(0, 40), st.text('0179AFe-+.,;:*$#"[]{}() \n\\é\0', max_size=5)
)


@pytest.mark.parametrize("layout", LINES)
@settings(max_examples=12)
@given(splices=st.lists(SPLICES, min_size=1, max_size=8))
def test_damage_gives_sound_samples_or_a_clear_error(tmp_path_factory, layout, splices):
    text = log_text(layout, 1)
    for place, length, junk in splices:
        start = int(place * len(text))
        text = text[:start] + junk + text[start + length :]
    try:
        result = read_text(tmp_path_factory.getbasetemp(), text)
    except InputError as error:
        message = str(error)
    else:
        assert np.abs(result.roll_deg).max() <= 180
        return
    assert "recording.txt" in message
    assert len(message) < 1000


@pytest.mark.parametrize(
    "write",
    [
        lambda t: plain(t, 1, 0) + f"\n{iso(t)},2,127252,42,255,8,07,e7,ff,ff,ff,ff,ff,ff",
        lambda t: LINES["CANboat text"](t, 1, 0) + f"\n{iso(t)} 2  42 255 127252 Heave:  Heave = -0.25 m",
        lambda t: delta(t, 1, 0).replace("}}]", '}}, {"path": "environment.heave", "value": -0.25}]'),
        lambda t: pashr(t, 1, 0, "-0.25"),
        lambda t: f"{iso(t)} {tss1(1, 0, -0.25)}",
    ],
)
def test_heave(tmp_path, write):
    assert read_text(tmp_path, each_second(write)).heave_m == pytest.approx([-0.25] * 6)


@pytest.mark.parametrize(
    ("layout", "bad", "cause"),
    [
        ("candump -l", LINES["candump -l"](2, None, 0), "not available"),
        ("candump -ta", LINES["candump -ta"](2, 9, 0)[:-3], "Damaged"),
        ("CANboat text", LINES["CANboat text"](2, 9, 0).replace("9.00 deg", "Unknown"), "not available"),
        ("CANboat text", LINES["CANboat text"](2, 9, 0).replace("9.00 deg", "9.00"), "Damaged"),
        ("Server log, SeaSmart", LINES["Server log, SeaSmart"](2, 9, 0).replace(",07", ",08"), "Damaged"),
        ("Signal K deltas", delta(2, None, 0), "not available"),
        ("Signal K deltas", delta(2, math.degrees(3.2767), 0), "not available"),
        ("Signal K deltas", delta(2, 0, 0).replace('"roll": 0', '"roll": true'), "Damaged"),
        ("Signal K deltas", '{"updates": [7, "navigation.attitude"]}', "Damaged"),
        ("Signal K deltas", '{"navigation.attitude":' + "[" * 9000, "Damaged"),
        ("PASHR", pashr(2, 9, 0, status=0), "settling or at fault"),
        ("PASHR", pashr(2, 9, 0).replace("+9", "+8"), "wrong checksum"),
        ("PRDID", f"mru1 {iso(2)} $PRDID,1.0,,271.3", "not available"),
        ("PRDID", f"mru1 {iso(2)} $PRDID,1,0,9,0,271,3", "damaged field"),
        ("TSS1", f"{iso(2)} {tss1(9, 0, status='u')}", "settling or at fault"),
        ("TSS1", f"{iso(2)} {tss1(-9, 0).replace('U-', 'U')}", "Damaged"),
        ("XDR, stray field", f"{iso(2)} {nmea('WIXDR,A,9,5,D,HEEL')}", "damaged field"),
    ],
    ids=range(17),
)
def test_an_unusable_message_is_skipped_and_counted(tmp_path, layout, bad, cause):
    result = read_text(tmp_path, each_second(lambda t: bad if t == 2 else LINES[layout](t, -4, 0)))
    assert list(result.time_s) == [0, 1, 3, 4, 5]
    assert result.roll_deg == pytest.approx([-4] * 5, abs=0.01)
    assert cause in result.notes
    assert "1 (at line 3)" in result.notes


def test_a_sensor_may_settle_for_many_minutes(tmp_path):
    settling = f"{iso(0)} {tss1(9, 0, status='h')}\n" * 4200
    result = read_text(tmp_path, settling + each_second(lambda t: f"{iso(t)} {tss1(2, 0)}"))
    assert list(result.roll_deg) == [2] * 6


@pytest.mark.parametrize(
    ("first", "second", "name"),
    [
        (lambda t: plain(t, 1, 0), lambda t: plain(t, 9, 0, source=7), "7"),
        (lambda t: f"({t}.0) can0 {frame(1)}", lambda t: f"({t}.001) can1 {frame(9)}", "42@CAN1"),
        (lambda t: delta(t, 1, 0), lambda t: delta(t, 9, 0, "mast: imu"), "MAST-IMU"),
        (lambda t: delta(t, 1, 0), lambda t: delta(t, 9, 0, context=THEIRS), "HELM.42@200000002"),
        (lambda t: f"{millis(t)};A;{plain(t, 1, 0)}", lambda t: f"{millis(t)};N;{xdr(9, 0)}", "IIXDR"),
        (lambda t: f"{iso(t)} fore {tss1(1, 0)}", lambda t: f"{iso(t)} aft {tss1(9, 0)}", "TSS1@AFT"),
        (
            lambda t: f"\\s:a,c:{millis(t)}*00\\{xdr(1, 0)}",
            lambda t: f"\\s:b,c:{millis(t)}*00\\{xdr(9, 0)}",
            "IIXDR@B",
        ),
    ],
)
def test_two_sources_are_kept_apart_and_the_note_can_be_followed(tmp_path, first, second, name):
    text = each_second(first, second)
    result = read_text(tmp_path, text)
    assert result.roll_deg == pytest.approx([1] * 6, abs=0.01)
    assert f"--column roll={name} reads it instead" in result.notes
    assert read_text(tmp_path, text, f"roll={name}").roll_deg == pytest.approx([9] * 6, abs=0.01)


def test_of_two_vessels_only_our_own_is_read(tmp_path):
    text = each_second(lambda t: delta(t, 9, 0, context=THEIRS), lambda t: delta(t, 1, 0, context=OURS))
    greeted = read_text(tmp_path, json.dumps({"version": "2.0.0", "self": OURS}) + "\n" + text)
    assert greeted.roll_deg == pytest.approx([1] * 6)
    assert "another vessel's: 6" in greeted.notes
    with pytest.raises(InputError, match=r"which is yours.* --column roll=HELM\.42@200000001"):
        read_text(tmp_path, text)
    assert read_text(tmp_path, text, "roll=HELM.42@200000001").roll_deg == pytest.approx([1] * 6)


def test_signal_k_with_a_path_for_each_angle_and_a_source_object(tmp_path):
    def write(second):
        values = [{"path": f"navigation.attitude.{n}", "value": v} for n, v in (("roll", 0.1), ("pitch", 0))]
        update = {"source": {"label": "bus", "src": 3}, "timestamp": iso(second), "values": values}
        return json.dumps({"context": "vessels.self", "updates": [update]}) + ","

    result = read_text(tmp_path, f"[\n{each_second(write)}]")
    assert result.roll_deg == pytest.approx([5.7296] * 6, rel=1e-4)
    assert "source BUS.3." in result.notes


def test_unstamped_frames_are_timed_by_the_network_across_midnight(tmp_path):
    lines = []
    for tenth in range(300):
        if tenth % 10 == 0:
            data = struct.pack("<BBHI", 0, 0xF0, 20_000, (86_390 + tenth // 10) % 86_400 * 10_000)
            lines.append(f"  can0  0DF01005   [8]  {data.hex(' ')}\n")
        lines.append(f"  can0  {frame(roll_deg_at(tenth / 10))}\n  can0  09F80105   [8] {' 19' * 8}\n")
    result = read_text(tmp_path, "".join(lines))
    assert result.time_s == pytest.approx(np.arange(300) / 10)
    assert result.roll_deg == pytest.approx([roll_deg_at(t) for t in result.time_s], abs=0.006)


def test_a_log_with_no_time_asks_for_the_rate(tmp_path):
    text = each_second(lambda i: tss1(i, 0, status="u" if i == 2 else "U"))
    with pytest.raises(InputError, match=r"nothing tells the time.*--column time=10Hz"):
        read_text(tmp_path, text)
    result = read_text(tmp_path, text, "time=10Hz")
    assert result.time_s == pytest.approx([0, 0.1, 0.3, 0.4, 0.5])
    assert "A wrong rate" in result.notes


@pytest.mark.parametrize(
    ("text", "columns", "cause"),
    [
        (each_second(lambda t: delta(t, math.degrees(8), 0)), [], "line 1: a roll of 8 is not in radians"),
        (each_second(lambda t: plain(t, None, 1)), [], "PGN 127257.*not available: 6"),
        (each_second(lambda t: pashr(t, 1, 1, status=0)), [], "settling or at fault: 6"),
        (nmea("PASHR,POS,0,7,1,2,3,4,5") + "\n", [], "no usable XDR"),
        ('{"updates":[{"values":[{"path":"a.b","value":1}]}]}\n', [], "no usable navigation.attitude"),
        (f"A000075.000 2AFF2 1F119 {attitude(1, 1).hex()}\n", [], "not in hours, minutes and seconds"),
        (each_second(lambda t: LINES["CANboat JSON"](t, 1, 1)), [], "degrees or radians: 6"),
        (log_text("TSS1", 1), ["time=5Hz"], "has its own times"),
        (each_second(lambda t: tss1(t, 0)), ["time=0Hz"], "gives the sensor's rate"),
    ],
    ids=range(9),
)
def test_an_unusable_log_names_the_cause(tmp_path, text, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text, *columns)


@pytest.mark.parametrize(
    ("layout", "pattern", "replacement"),
    [
        ("candump -ta", "can0", "\x1b[1;31mcan0\x1b[0m"),
        ("Yacht Devices", " R ", "\u00a0R\t"),
        ("VDR, NMEA 2000", ",", ";"),
        ("Data Monitor, NMEA 0183", "raw_data", "Raw Data,"),
        ("Data Monitor, NMEA 0183", r"\n1(\d{3}),", r"\n1.\1,"),
        ("Data Monitor, NMEA 0183", r"(\n7,.*)COM3", r"\1 com3"),
    ],
)
def test_other_spellings_give_the_same_motion(tmp_path, layout, pattern, replacement):
    result = read_text(tmp_path, re.sub(pattern, replacement, log_text(layout, 2)))
    assert result.roll_deg == pytest.approx([roll_deg_at(tenth / 10) for tenth in range(20)], abs=0.006)
    assert result.time_s[-1] == pytest.approx(1.9)


def test_a_table_that_only_looks_like_a_log_is_still_a_table(tmp_path):
    text = "timestamp;message;roll_deg\n" + each_second(lambda t: f"{millis(t)};ok;{t}")
    assert read_text(tmp_path, text).format == "CSV"


def test_other_logs_do_not_load_the_nmea_2000_library(tmp_path):
    (tmp_path / "log").write_text(log_text("PASHR", 1))
    code = (
        "import pathlib, sys; from appliance.desk.recordings import open_recording;"
        "open_recording(pathlib.Path(sys.argv[1])); sys.exit('nmea2000' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "log"], check=True)
