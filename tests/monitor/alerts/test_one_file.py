"""An alert is one file and its words: nothing else has to learn of it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import appliance

ALERT = """
from appliance.common.reading import Level
from appliance.guard.rule import AlertKind, Rule


class AfternoonRule(Rule):
    def judge(self, seen):
        return Level.WARNING if seen.now_s > 2 else None


KIND = AlertKind("afternoon", 99, 95, "roll", AfternoonRule)
"""
PROGRAM = """
import numpy as np
from appliance.calibration import Calibration
from appliance.monitor import Monitor
from appliance.outputs.instruments.nmea import NmeaTalker
from appliance.sensor.samples import Samples
from appliance.settings import ASSUMED_BOAT

monitor, restarted = (Monitor(ASSUMED_BOAT, Calibration()) for _ in range(2))
talker = NmeaTalker()
monitor.feed(Samples(np.arange(50) / 10, roll_deg=np.zeros(50)))
restarted.adopt(monitor.state)
print(restarted.sounding_id, [talker.tick(restarted.reading()) for _ in range(20)])
"""


def test_it_sounds_outlasts_a_restart_and_reaches_the_plotter(tmp_path):
    copy = shutil.copytree(Path(appliance.__file__).parent, tmp_path / "appliance")
    (copy / "monitor/alerts/afternoon.py").write_text(ALERT)
    words = copy / "common/language/en/alerts.json"
    words.write_text(json.dumps(json.loads(words.read_bytes()) | {"alert.afternoon.title": "Time for tea"}))
    said = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, text=True)
    assert said.startswith("afternoon ") and ",099,A,V,WARNING: Time for tea" in said
