"""Limits on Socket.IO clients ("watchers"): how many, how fast they join, and how much they send."""

import math
import socket
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import parse_qs
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.exceptions import BadRequest, TooManyRequests

from appliance.screen.client_address import is_phone
from appliance.screen.connection_limits import ALLOW_TIME, hang_up

MOST_WATCHERS = 64  # for local clients, and again for phones
PING_S = 5
SILENCE_S = 15  # two pings missed
MOST_MESSAGE_BYTES = 4096
RECEIVED_BYTES_PER_S = 20  # a watcher sends only answers to pings, of 7 bytes each
SEND_BUFFER_BYTES = 8192  # small, as data in the kernel's buffer grows stale too
# Each new session leaves a thread asleep until its first ping, even if it has gone by then.
PHONE_JOINS_PER_S = 20


class _TokenBucket:
    """A token bucket."""

    def __init__(self, most: float, per_s: float) -> None:
        self._left = self._most = most
        self._per_s = per_s
        self._counted_s = time.monotonic()
        self._lock = threading.Lock()

    def spend(self, amount: float) -> bool:
        with self._lock:
            now_s = time.monotonic()
            self._left = min(self._most, self._left + (now_s - self._counted_s) * self._per_s)
            self._counted_s = now_s
            if amount > self._left:
                return False
            self._left -= amount
            return True


class _MeteredSocket:
    """What the WebSocket library gets. Left alone, it would buffer any amount and wait for ever."""

    def __init__(self, connection: socket.socket) -> None:
        connection.settimeout(SILENCE_S)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        self._connection = connection
        self._received = _TokenBucket(MOST_MESSAGE_BYTES, RECEIVED_BYTES_PER_S)

    def recv(self, most_bytes: int) -> bytes:
        data = self._connection.recv(most_bytes)
        return data if self._received.spend(len(data)) else b""

    def send(self, data: bytes) -> None:
        try:
            self._connection.sendall(data)
        except OSError:
            self.close()  # the reader then ends the session

    sendall = send

    def close(self) -> None:
        hang_up(self._connection)


def limit_watchers(app: WSGIApplication) -> WSGIApplication:
    slots = {phone: threading.Semaphore(MOST_WATCHERS) for phone in (False, True)}
    phone_joins = _TokenBucket(MOST_WATCHERS, PHONE_JOINS_PER_S)

    def serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not environ["PATH_INFO"].startswith("/socket.io"):
            return app(environ, start_response)
        phone = is_phone(environ["REMOTE_ADDR"])
        transport = parse_qs(environ["QUERY_STRING"]).get("transport")
        if transport != ["websocket"] or environ.get("HTTP_UPGRADE", "").lower() != "websocket":
            if phone:  # a polling session outlives its connections, so their limit does not bound it
                raise BadRequest("From the network, use Socket.IO's websocket transport.")
            return app(environ, start_response)
        if (phone and not phone_joins.spend(1)) or not slots[phone].acquire(blocking=False):
            raise TooManyRequests("Too many are watching. Try again in a moment.")
        try:
            environ[ALLOW_TIME](math.inf)
            environ["gunicorn.socket"] = _MeteredSocket(environ["gunicorn.socket"])
            environ.pop("HTTP_SEC_WEBSOCKET_EXTENSIONS", None)  # compression would get round the meter
            with suppress(ValueError, TypeError):  # a message that is no packet
                return app(environ, start_response)
            raise StopIteration  # tells Gunicorn that the connection is finished
        finally:
            slots[phone].release()

    return serve
