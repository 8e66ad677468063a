"""Takes a log's messages out of what the logger wrapped them in."""

import csv
import math
import re
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise

from appliance.common.parsing.decoding import HEAD_LINES, MAX_LINE_CHARACTERS, TextFile
from appliance.desk.recordings.line_stamps import LineStamps
from appliance.desk.recordings.messages import DAMAGED, Entry
from appliance.desk.recordings.rows import Notes

MULTIPLEXED, VDR = "Signal K server log", "VDR CSV"

# The Signal K server writes Unix milliseconds, a letter for the protocol, and the message.
_MULTIPLEXED_LINE = re.compile(r'[\s"]*(\d{13})"?([;,\t|])[ "]*([A-Za-z][\w-]*)"?\2(.*)')
_CANDUMP_SECONDS = re.compile(r'[\s"]*\((\d{1,10}\.\d+)\)(.*)')
# OpenCPN's plugin uses the first name of each pair, and its Data Monitor the second.
_VDR_TIME, _VDR_MESSAGE = ("timestamp", "received_at"), ("message", "raw_data")
_VDR_UNIT = re.compile(r"timestamp_format\W+EPOCH_(MILLIS|SECONDS)", re.IGNORECASE)
_GROUPED_MILLIS = re.compile(r"\d{1,3}(?:[., ]\d{3})+")
_COLOUR = re.compile(r"\x1b\[[\d;]*m")  # from candump -c, or a terminal's capture
_JSON_OPENING = re.compile(r"(\s*)\[?\{\s*")


def unwrap(file: TextFile, notes: Notes) -> tuple[str | None, Iterator[Entry]]:
    """The name of the wrapping, if it has one, and the log's entries."""
    head = list(islice(_lines(file), HEAD_LINES))
    for entry in head:
        for separator in ",;\t|":
            names = [name.strip(' "').lower().replace(" ", "_") for name in entry.text.split(separator)]
            if set(names) & set(_VDR_TIME) and set(names) & set(_VDR_MESSAGE):
                return VDR, _vdr(file, entry.line, separator, names, notes)
    if sum(bool(_MULTIPLEXED_LINE.match(entry.text)) for entry in head) > len(head) / 2:
        return MULTIPLEXED, _multiplexed(_lines(file), notes)
    seconds = [float(match[1]) for entry in head if (match := _CANDUMP_SECONDS.match(entry.text))]
    if seconds:
        # candump's -td and -tz look alike, but only a time since the start keeps rising.
        falls = sum(later <= earlier for earlier, later in pairwise(seconds))
        return None, _candump(_lines(file), max(seconds) < 1000 and falls > len(seconds) / 4, notes)
    return None, _with_json_joined(_lines(file), notes)


def _lines(file: TextFile) -> Iterator[Entry]:
    for number, line in file.lines():
        line = _COLOUR.sub("", line).replace("\u00a0", " ")
        if line.strip(' \t,;"') and not line.startswith("#"):
            yield Entry(number, line, unfinished=number == file.unfinished_line)


def _multiplexed(lines: Iterable[Entry], notes: Notes) -> Iterator[Entry]:
    for entry in lines:
        if match := _MULTIPLEXED_LINE.match(entry.text):
            yield entry._replace(text=match[4], time_s=int(match[1]) / 1000, port=match[3])
        else:
            notes.count(DAMAGED, entry.line)


def _candump(lines: Iterable[Entry], stamps_are_steps: bool, notes: Notes) -> Iterator[Entry]:
    time_s = 0.0
    for entry in lines:
        if match := _CANDUMP_SECONDS.match(entry.text):
            time_s = float(match[1]) + (time_s if stamps_are_steps else 0)
            if stamps_are_steps:
                notes.count("Stamps added up as steps, which is wrong if lines were taken out", entry.line)
            entry = entry._replace(text=match[2], time_s=time_s)
        yield entry


def _vdr(file: TextFile, header_line: int, separator: str, names: list[str], notes: Notes) -> Iterator[Entry]:
    unit = _VDR_UNIT.search(" ".join(file.head(header_line)))
    stamps = LineStamps()
    time_at, message_at = (
        next(names.index(name) for name in pair if name in names) for pair in (_VDR_TIME, _VDR_MESSAGE)
    )
    # Some versions of the Data Monitor swap these two.
    port_columns = [index for index, name in enumerate(names) if name in ("source", "msg_type")]
    for entry in _lines(file):
        if entry.line <= header_line:
            continue
        try:
            cells = next(csv.reader([entry.text], delimiter=separator, skipinitialspace=True))
            stamp, text = cells[time_at].strip(), cells[message_at]
            if stamp.lower() in _VDR_TIME:
                continue
            if not any(names[message_at + 1 :]):
                text = ",".join(cells[message_at:])  # not every writer quotes a sentence
            if unit and unit[1].upper() == "MILLIS":
                time_s = float(re.sub(r"\D", "", stamp) if _GROUPED_MILLIS.fullmatch(stamp) else stamp) / 1000
            elif unit:
                time_s = float(stamp)
            else:
                time_s = stamps.seconds(stamp)
            labels = (cells[index].strip().upper() for index in port_columns)
            port = "-".join(label for label in labels if not label.isdigit() and label not in text)
        except (csv.Error, IndexError, ValueError):
            time_s = math.nan
        if math.isfinite(time_s):
            text = text.replace("<0D>", "").replace("<0A>", "")
            yield entry._replace(text=text, time_s=time_s, port=port)
        else:
            notes.count("Rows skipped for a missing cell, or a time that cannot be read", entry.line)


def _with_json_joined(lines: Iterable[Entry], notes: Notes) -> Iterator[Entry]:
    """Make one entry of a JSON object that is indented over many lines."""
    opening, indent, text = None, "", ""
    for entry in lines:
        if opening:
            if entry.text.startswith(indent + "}"):
                yield opening._replace(text=text + "}")
                opening = None
                continue
            if entry.text.startswith((indent + " ", indent + "\t")) and len(text) < MAX_LINE_CHARACTERS:
                text += entry.text.strip()
                continue
            notes.count(DAMAGED, opening.line)
        if match := _JSON_OPENING.fullmatch(entry.text):
            opening, indent, text = entry, match[1], "{"
        else:
            opening = None
            yield entry
    if opening:
        notes.count(DAMAGED, opening.line)
