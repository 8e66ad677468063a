"""NMEA 2000 that CANboat's analyzer has already decoded into text or JSON."""

import json
import math
import re

from appliance.desk.recordings.decoder import Decoder
from appliance.desk.recordings.messages import DAMAGED, Entry, Motion
from appliance.desk.recordings.nmea2000 import ATTITUDE, HEAVE, Nmea2000Decoder, motion

# After the time: priority, source, destination, PGN, title, and then "Name = value unit; ...".
_HEADING = re.compile(
    r"(?<!\S)[0-7]\s+(?P<source>\d{1,3})\s+\d{1,3}\s+(?P<pgn>\d{5,6})\s+[A-Za-z][^:=]{0,80}:"
)
_FIELD = re.compile(r'\b(roll|pitch|heave)\s*=\s*([^;"]*)')
_VALUE = re.compile(r"([+-]?\d+(?:\.\d+)?)\s*(deg|rad|m)\b.*")
_NO_VALUE = ("unknown", "error", "reserved", "out of range")
_TO_SI = {"deg": math.pi / 180, "rad": 1.0, "m": 1.0}  # angles are in radians with the analyzer's -si

_JSON_PGN = re.compile(r'"pgn":\s*(\d{5,6})\b.*"fields":')
_JSON_HEADER = re.compile(r'\{"version":.*"units":\s*"(si|std)"')


class CanboatText(Decoder):
    name, wanted = Nmea2000Decoder.name, Nmea2000Decoder.wanted
    marks = (_HEADING,)

    def decode(self, entry: Entry) -> list[Motion]:
        heading = _HEADING.search(entry.text) if "=" in entry.text else None
        if not heading or int(heading["pgn"]) not in (ATTITUDE, HEAVE):
            return []
        values = {}
        for name, text in _FIELD.findall(entry.text[heading.end() :].lower()):
            value = _VALUE.fullmatch(text)
            if value and (value[2] == "m") == (name == "heave"):
                values[name] = float(value[1]) * _TO_SI[value[2]]
            elif not text.startswith(_NO_VALUE):
                self._notes.count(DAMAGED, entry.line)
                return []
        entry = self._stamps.stamped(entry, heading.start())
        return [motion(entry, int(heading["source"]), int(heading["pgn"]), values)]


class CanboatJson(Decoder):
    name, wanted = Nmea2000Decoder.name, Nmea2000Decoder.wanted
    marks = (_JSON_PGN,)
    _angle_unit_rad: float | None = None

    def decode(self, entry: Entry) -> list[Motion]:
        if header := _JSON_HEADER.match(entry.text):
            self._angle_unit_rad = 1.0 if header[1] == "si" else math.pi / 180
        found = _JSON_PGN.search(entry.text)
        if not found or int(found[1]) not in (ATTITUDE, HEAVE):
            return []
        if self._angle_unit_rad is None:
            self._notes.count("JSON lines skipped, as no first line says degrees or radians", entry.line)
            return []
        units = {"roll": self._angle_unit_rad, "pitch": self._angle_unit_rad, "heave": 1.0}
        try:
            message = json.loads(entry.text, parse_int=float)
            values = {
                name.lower(): value * units[name.lower()]
                for name, value in message["fields"].items()
                if name.lower() in units and value is not None
            }
            if math.isnan(entry.time_s):
                entry = entry._replace(time_s=self._sensor_clock.seconds(message.get("timestamp", "")))
            return [motion(entry, int(message["src"]), int(found[1]), values)]
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            self._notes.count(DAMAGED, entry.line)
            return []
