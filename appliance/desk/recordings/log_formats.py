"""Tells an instrument's log from a table, and hands each of its lines to the right decoder.

One log may hold several protocols, as those of the Signal K server and OpenCPN do.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Protocol

from appliance.common.parsing.decoding import TextFile
from appliance.desk.recordings.canboat import CanboatJson, CanboatText
from appliance.desk.recordings.log_entries import HEAD_LINES, unwrap
from appliance.desk.recordings.messages import Entry, Motion, Tick
from appliance.desk.recordings.nmea0183 import Nmea0183Decoder
from appliance.desk.recordings.nmea2000 import Nmea2000Decoder
from appliance.desk.recordings.rows import Notes
from appliance.desk.recordings.signalk import SignalKDecoder
from appliance.desk.recordings.tss1 import Tss1Decoder

_MAX_NAME_CHARACTERS = 80
_MAX_SENSORS = 1000  # bounds memory if damage makes up names


class Decoder(Protocol):
    name: str
    wanted: str  # what a log of this kind must hold

    def recognises(self, text: str) -> bool:
        """Whether the line is of this protocol, whatever it is about."""

    def decode(self, entry: Entry) -> Sequence[Motion | Tick]:
        """Nothing for a line of another protocol. Raises ValueError if the whole log cannot be trusted."""


def identify(file: TextFile) -> tuple[str, str] | None:
    """The log's format and what it must hold, or None if the file is not a log."""
    wrapping, entries = unwrap(file, Notes())
    head = [entry.text for entry in islice(entries, HEAD_LINES)]
    found = [decoder for decoder in _decoders(Notes()) if any(map(decoder.recognises, head))]
    if not found:
        return None
    return wrapping or found[0].name, ", and no ".join(dict.fromkeys(decoder.wanted for decoder in found))


def messages(file: TextFile, notes: Notes) -> Iterator[Motion | Tick]:
    """Every message about motion or time, each sensor under a name of its own that --column can take."""
    decoders = _decoders(notes)
    first_ports: dict[str, str] = {}
    for entry in unwrap(file, notes)[1]:
        try:
            decoded = next(filter(None, (decoder.decode(entry) for decoder in decoders)), ())
        except ValueError as error:
            raise file.error(str(error), entry.line) from None
        for message in decoded:
            if isinstance(message, Motion):
                name = f"{message.sensor}@{message.vessel}" if message.vessel else message.sensor
                port = message.port.strip().upper()
                if len(first_ports) < _MAX_SENSORS:
                    first_ports.setdefault(name, port)
                if port != first_ports.get(name):
                    name += f"@{port or 'unnamed'}"
                message = message._replace(
                    sensor=re.sub(r"[^\w.@]+", "-", name.upper())[-_MAX_NAME_CHARACTERS:]
                )
            yield message


def _decoders(notes: Notes) -> list[Decoder]:
    return [
        Nmea2000Decoder(notes),
        CanboatText(notes),
        CanboatJson(notes),
        SignalKDecoder(notes),
        Nmea0183Decoder(notes),
        Tss1Decoder(notes),
    ]
