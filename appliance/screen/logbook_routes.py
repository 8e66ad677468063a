"""The page's routes for reading the logbook and downloading exports."""

from pathlib import Path

from flask import Blueprint, Response, abort, jsonify, request, send_file

from appliance.common.language import Text
from appliance.common.messages import Message, finite
from appliance.screen.client_address import is_phone
from appliance.screen.loop_client import LoopClient
from appliance.screen.request_checks import REPORT_HEADERS
from appliance.screen.system.files import ExportRequest, FileTransfers
from appliance.storage.logbook.event_words import Units, missing_sentences, particulars
from appliance.storage.logbook.reader import Event, LogbookReader, Trip

EXPORTS = ("report.html", "readings.csv", "events.csv")
TRIP_FIELDS = ("id", "started", "duration_s", "lowest_gm_m", "worst_level", "alerts")


def _trip_row(trip: Trip, text: Text) -> Message:
    missing = trip.missing and list(missing_sentences(trip.missing, text))
    return {name: getattr(trip, name) for name in TRIP_FIELDS} | {"missing": missing}


def _event_row(event: Event, units: Units) -> Message:
    lines = list(particulars(event, units))
    return event.details | {"t_s": event.t_s, "time": event.time, "kind": event.kind, "lines": lines}


def blueprint(data_dir: Path, files: FileTransfers, loop: LoopClient) -> Blueprint:
    routes = Blueprint("logbook", __name__, url_prefix="/page")
    logbook = LogbookReader(data_dir)

    def units() -> Units:
        display = loop.state()["status"]["display"]
        return Units(Text(display["language"]), display["units"] == "feet")

    def check_trip(trip_id: int) -> None:
        if all(trip.id != trip_id for trip in logbook.trips()):
            abort(404, f"The logbook has no trip {trip_id}.")

    @routes.get("/trend")
    def trend() -> Response:
        return jsonify(finite(logbook.trend(request.args.get("span", "hour"))))

    @routes.get("/trips")
    def trips() -> Response:
        text = units().text
        return jsonify(finite([_trip_row(trip, text) for trip in logbook.trips()]))

    @routes.get("/trips/<int:trip_id>/events")
    def events(trip_id: int) -> Response:
        check_trip(trip_id)
        hers = units()
        return jsonify(finite([_event_row(event, hers) for event in logbook.events(trip_id)]))

    @routes.get(f"/trips/<int:trip_id>/<any({', '.join(map(repr, EXPORTS))}):name>")
    def export(trip_id: int, name: str) -> Response:
        check_trip(trip_id)
        return send(name.partition(".")[0], trip_id)

    @routes.get("/notice.html")
    def notice() -> Response:
        return send("notice")

    def send(kind: str, trip_id: int | None = None) -> Response:
        wanted = ExportRequest.checked(kind, trip_id, request.args.get("language", units().text.language))
        name, file = files.full_name(wanted), files.make(wanted, is_phone(request.remote_addr))
        response = send_file(file, download_name=name, as_attachment=name.endswith(".csv"))
        response.headers.update(REPORT_HEADERS)
        return response

    @routes.after_request
    def never_cache(response: Response) -> Response:
        response.cache_control.no_store = True
        return response

    return routes
