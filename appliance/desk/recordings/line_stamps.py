"""The time, and the name of the input, that a logger writes before a message."""

import math
import re

from appliance.common.parsing.stamps import StampReader
from appliance.desk.recordings.messages import Entry

_PUNCTUATION = ' \t,;:|"[]()<>\\-'
_UNIX = re.compile(r"(?:.*\bc:)?(?P<seconds>\d{10})(?:[.,]?(?P<fraction>\d+))?(?:[,*;].*)?")
_TAG_BLOCK_SOURCE = re.compile(r"[\\,]s:([^,*\\]+)")
_TAG_BLOCK_WITHOUT_TIME = re.compile(r"\\(?![^\\]*\bc:)[a-z]:[^\\]*\\")
_CALENDAR_WORDS = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(tember)?|oct(ober)?|"
    r"nov(ember)?|dec(ember)?|mon|tue|wed|thu|fri|sat|sun|[ap]\.?m|utc|gmt|z"
)
_LABEL = re.compile(
    rf'(?<![^\s,;|"\[(])(?!(?:{_CALENDAR_WORDS})(?![a-z])|[a-z]:\w)[a-z][\w./-]*', re.IGNORECASE
)
_TIME_OF_DAY = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)")


class LineStamps:
    """Reads one log's stamps, in order."""

    def __init__(self) -> None:
        self.reader = StampReader()

    def stamped(self, entry: Entry, start: int) -> Entry:
        """The entry, with the time and port found before `start`. A time that it already has is kept."""
        prefix = entry.text[:start]
        if not prefix:
            return entry
        source = _TAG_BLOCK_SOURCE.search(prefix)
        time_s, port = entry.time_s, entry.port
        if math.isnan(time_s):
            prefix = _TAG_BLOCK_WITHOUT_TIME.sub("", prefix)
            time_s = self.seconds(_LABEL.sub("", prefix))
            # Words with no stamp beside them are more likely the remains of a broken line.
            if not math.isnan(time_s):
                port = "-".join(label[0] for label in _LABEL.finditer(prefix))
        return entry._replace(time_s=time_s, port=source[1] if source else port)

    def seconds(self, stamp: str) -> float:
        """NaN unless the stamp is a date and time, a time of day or Unix time."""
        stamp = stamp.strip(_PUNCTUATION)
        if unix := _UNIX.fullmatch(stamp):
            return float(f"{unix['seconds']}.{unix['fraction'] or 0}")
        try:
            return self.reader.seconds(stamp) if stamp else math.nan
        except (ValueError, OverflowError):
            return math.nan

    def time_of_day_s(self, hhmmss: str) -> float:
        """A sentence's own time, carried past midnight, or NaN."""
        clock = _TIME_OF_DAY.fullmatch(hhmmss)
        if not clock:
            return math.nan
        return self.reader.unwrap(int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3]))
