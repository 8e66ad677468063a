import math
import struct

import numpy as np
import pytest

from appliance.common.errors import InputError
from tests.support.recordings import read_text, sentence

pytestmark = pytest.mark.quick


def roll_at(time_s):
    return round(10 * math.sin(time_s), 2)


def unstamped_log(duration_s=60, silent=range(0), stranger_every=None):
    """Roll at 10 Hz and RMC at 1 Hz, from just before midnight."""
    lines = []
    for tenth in range(duration_s * 10):
        if tenth % 10 == 0:
            minutes, second = divmod((86_380 + tenth // 10) % 86_400, 60)
            lines.append(f"GPRMC,{minutes // 60:02}{minutes % 60:02}{second:02},A,,,,,,,010125,,")
        if tenth // 10 not in silent:
            lines.append(f"IIXDR,A,1.0,D,PTCH,A,{roll_at(tenth / 10)},D,ROLL")
            if stranger_every and tenth % stranger_every == 0:
                lines.append("IIXDR,A,-6.0,D,PTCH,A,0.5,D,ROLL")
    return "".join(map(sentence, lines))


@pytest.mark.parametrize(
    ("options", "count"),
    [({}, 600), ({"stranger_every": 10}, 600), ({"silent": range(23, 41), "stranger_every": 7}, 420)],
)
def test_samples_are_timed_by_the_receiver(tmp_path, options, count):
    result = read_text(tmp_path, unstamped_log(**options))
    assert len(result.time_s) == count
    assert result.roll_deg == pytest.approx(10 * np.sin(result.time_s), abs=0.02)
    assert ("second, unnamed sensor" in result.notes) == ("stranger_every" in options)


@pytest.mark.parametrize(
    "stamp", ["2025-01-01T10:00:0{}Z ", "[10:00:0{}.000] ", "170000000{}000;N;", "\\c:170000000{}*00\\"]
)
def test_seapath_lines_with_stamps(tmp_path, stamp):
    lines = [stamp.format(i) + sentence(f"PSXN,23,{i}.5,-1.0,218.8,0.75") for i in range(5)]
    lines[2] = lines[2].replace("2.5", "9.5")
    result = read_text(tmp_path, "".join(lines)[:-12])
    assert list(result.time_s) == [0, 1, 3]
    assert (result.roll_deg[2], result.pitch_deg[2], result.heave_m[2]) == (3.5, -1, -0.75)
    assert "wrong checksum or a damaged field: 2 (first at line 3)" in result.notes


def test_two_talkers_are_never_mixed(tmp_path):
    text = "".join(
        f"10:00:0{i} " + sentence(f"{talker}XDR,A,{roll},,Roll")
        for i in range(5)
        for talker, roll in (("II", 1), ("YX", 9))
    )
    result = read_text(tmp_path, text)
    assert set(result.roll_deg) == {1}
    assert "YXXDR also sends roll" in result.notes
    assert "no unit" in result.notes
    assert set(read_text(tmp_path, text, "roll=yxxdr").roll_deg) == {9}


def test_nmea_2000_attitude(tmp_path):
    def frame(second, source, roll):
        data = struct.pack("<BhhhB", 0, 0, 100, roll, 255).hex(",")
        return f"2025-01-01-10:00:0{second}.000,3,127257,{source},255,8,{data}\n"

    text = "".join(frame(i, 5, 0x7FFF if i == 2 else -1000) + frame(i, 9, 500) for i in range(4))
    result = read_text(tmp_path, text + frame(4, 5, 0)[:-9], "roll=5")
    assert list(result.time_s) == [0, 1, 3]
    assert result.roll_deg == pytest.approx([-5.7296] * 3, rel=1e-4)
    assert result.pitch_deg == pytest.approx([0.57296] * 3, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (sentence("IIXDR,A,1,D,ROLL") * 20, "nothing tells the time"),
        (sentence("WIXDR,C,8,C,AIR") * 20, "no usable XDR"),
        (unstamped_log(10, stranger_every=1), "two sensors seem to take turns"),
        ("2025-01-01T10:00:00Z,2,128259,35,255,8,ff,e7,00,ff,ff,00,ff,ff\n", "PGN 127257"),
    ],
    ids=range(4),
)
def test_an_unusable_log_is_explained(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path, text)
