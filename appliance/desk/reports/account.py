"""The data for one report, gathered from the logbook or from a recording."""

from dataclasses import dataclass, field, replace

from appliance.common.reading import Reading
from appliance.desk.reports.alert_spans import AlertSpans
from appliance.desk.reports.track import Track
from appliance.settings import Limits, Vessel
from appliance.storage.logbook.reader import Event, LogbookReader, Trip


@dataclass
class Account:
    vessel: Vessel | None  # None before she was set up
    limits: Limits  # those in force, and not as typed
    source_kind: str  # a trip's, "recording" or "clip"
    trip: Trip | None = None
    file_name: str | None = None
    notes: list[str] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    track: Track = field(default_factory=Track)
    alert_spans: AlertSpans = field(default_factory=AlertSpans)
    _origin_s: float = 0.0

    @property
    def duration_s(self) -> float:
        return max(self.track.end_s, self.trip.duration_s if self.trip else 0)

    def add(self, reading: Reading) -> None:
        """The next reading of a recording. A clip's are on the box's clock, and are moved to start at 0."""
        if self.track.last is None:
            self._origin_s = reading.t_s
        reading = replace(reading, t_s=reading.t_s - self._origin_s)
        self.track.add(reading)
        self.alert_spans.follow_reading(reading)


def account_of_trip(reader: LogbookReader, trip: Trip) -> Account:
    # Not validated: an old trip must still print under a version with other keys or bounds.
    vessel = Vessel.model_construct(**trip.vessel) if trip.vessel else None
    account = Account(vessel, Limits.model_construct(**trip.limits), trip.source_kind, trip)
    account.events = reader.events(trip.id)
    for logged in reader.readings(trip.id):
        account.track.add(logged.reading, logged.step_s)
    for event in account.events:
        account.alert_spans.follow_event(event)
    return account
