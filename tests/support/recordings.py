"""Small recordings, and reading one whole."""

from functools import reduce
from operator import xor
from types import SimpleNamespace

import numpy as np

from appliance.desk.recordings import open_recording

CHANNELS = ("time_s", "accel_ms2", "gyro_dps", "roll_deg", "pitch_deg", "heave_m", "temp_c")


def read_whole(path, *columns):
    recording = open_recording(path, columns)
    blocks = list(recording.blocks())
    channels = {
        name: None if getattr(blocks[0], name) is None else np.concatenate([getattr(b, name) for b in blocks])
        for name in CHANNELS
    }
    assert channels["time_s"][0] == 0
    assert (np.diff(channels["time_s"]) > 0).all()
    assert all(np.isfinite(values).all() for values in channels.values() if values is not None)
    assert recording.bytes_read == recording.size_bytes
    return SimpleNamespace(**channels, notes=" ".join(recording.notes), format=recording.format)


def read_text(folder, text, *columns, encoding="utf-8"):
    path = folder / "recording.txt"
    path.write_bytes(text.encode(encoding))
    return read_whole(path, *columns)


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"
