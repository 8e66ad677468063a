"""The real service as phones meet it. A phone here is a client whose address is 127.0.0.2 or above."""

import http.client
import json
import os
import re
import socket
import struct
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest
import websocket

from appliance.screen.connection_limits import MOST_CONNECTIONS, MOST_FROM_ONE_PHONE
from appliance.screen.watchers import MOST_WATCHERS
from appliance.service.web_link import WebLink
from appliance.service.web_process import WebProcess
from tests.support.phone import LOCAL, PHONE, PIN, connect
from tests.support.service import PATIENCE_S, free_port, keelwatch_run, wait_for

soak = [pytest.mark.soak, pytest.mark.skipif(not os.environ.get("KEELWATCH_SOAK"), reason="a long run")]
POSTS = [f"/api/v1/{name}" for name in ("acknowledge", "silence", "depart")] + [
    f"/page/{name}"
    for name in ("harbour", "settings", "task", "pin", "check-pin", "test-outputs", "light", "heartbeat")
]


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    (folder / "data").mkdir()
    with keelwatch_run(folder, "--data", folder / "data") as running:  # no sensor, so an alert is active
        running.wait_until("reading", lambda reading: reading["alerts"])
        running.dawdlers = dawdle(running, LOCAL)  # their time runs out during the other tests
        yield running
    assert "Traceback" not in running.log().partition("The page is at")[2]


def ask(box, source, path, body=None, **headers):
    with closing(http.client.HTTPConnection(box.url.removeprefix("http://"))) as client:
        client.sock = connect(box, source)
        client.request(
            "GET" if body is None else "POST", path, None if body is None else json.dumps(body), headers
        )
        answer = client.getresponse()
        answer.content = content = answer.read()
        answer.json = json.loads(content) if "json" in answer.headers["Content-Type"] else {}
        return answer


def outcome(*arguments):
    answer = ask(*arguments)
    return answer.status, answer.json.get("reason")


def watch(box, source, **options):
    url = box.url.replace("http", "ws") + "/socket.io/?EIO=4&transport=websocket"
    watcher = websocket.create_connection(url, PATIENCE_S, socket=connect(box, source), **options)
    watcher.recv()
    watcher.send("40")
    return watcher


def hear_reading(watcher):
    while not (message := watcher.recv()).startswith('42["reading"'):
        if message == "2":
            watcher.send("3")


def vanish(watcher):
    watcher.sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    watcher.sock.close()


def dawdle(box, source):
    """Connections that stop reading, say nothing, or stop in the middle of a request."""
    idle, half_head, half_body = (connect(box, source) for _ in range(3))
    half_head.sendall(b"GET / HTTP/1.1\r\nHo")
    half_body.sendall(b"POST /api/v1/silence HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{")
    return [watch(box, source).sock, idle, half_head, half_body]


def read_to_the_end(connection):
    deadline_s = time.monotonic() + PATIENCE_S
    with closing(connection), suppress(ConnectionError):
        while connection.recv(65536):
            assert time.monotonic() < deadline_s, "the server did not hang up"


def usage(box, field):
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{box.web_pids()[1]}/status").read_text())[1])


def open_files(box):
    return len(list(Path(f"/proc/{box.web_pids()[1]}/fd").iterdir()))


@pytest.mark.parametrize("allow_phones", [False, True])
def test_other_addresses_are_served_only_when_the_owner_allows_it(allow_phones):
    def listens(address):
        with socket.socket() as probe:
            return probe.connect_ex((address, port)) == 0

    port = free_port()
    with closing(WebLink()) as link:
        web = WebProcess(link, port, **({"allow_phones": True} if allow_phones else {}))
        web.start()
        try:
            wait_for(lambda: listens(LOCAL))
            assert listens(PHONE) == allow_phones
        finally:
            web.stop()


def test_a_phone_watches_acts_only_with_the_pin_and_cannot_lock_the_wheelhouse_out(box):
    assert ask(box, PHONE, "/api/v1/reading").json["alerts"][0]["state"] == "active"
    for body in ({}, {"pin": PIN}):
        assert {outcome(box, PHONE, path, body) for path in POSTS} == {(403, "no_pin_set")}
    assert ask(box, LOCAL, "/page/pin", {"new": PIN}).status == 200
    assert {outcome(box, PHONE, path, {}) for path in POSTS} == {(403, "pin_needed")}
    assert ask(box, PHONE, POSTS[0], {}, **{"X-Forwarded-For": LOCAL}).status == 403
    assert outcome(box, PHONE, POSTS[0], {"pin": "0000"}) == (403, "wrong_pin")
    assert outcome(box, PHONE, POSTS[0], {"pin": [1]}) == (400, "bad_request")
    assert box.get("reading")["alerts"][0]["state"] == "active"
    assert ask(box, PHONE, POSTS[0], {"pin": PIN}).status == 200
    assert box.get("reading")["alerts"][0]["state"] == "acknowledged"
    assert ask(box, PHONE, "/page/harbour", {"action": "clear", "pin": PIN}).status == 200
    assert ask(box, PHONE, "/page/heartbeat", {"kiosk": True, "pin": PIN}).status == 200
    assert ask(box, LOCAL, "/page/heartbeat").json == {"age_s": None}

    def guess(n):
        return outcome(box, f"127.0.0.{2 + n}", "/page/check-pin", {"pin": f"{n:04}", "from_phone": False})

    with ThreadPoolExecutor(30) as pool:
        guesses = pool.map(guess, range(30))
        assert ask(box, LOCAL, "/page/check-pin", {"pin": PIN}).status == 200
        codes = [code for code, _ in guesses]
    assert set(codes) == {403, 429}
    assert codes.count(403) <= 5
    wait_for(lambda: guess(0) == (429, "locked_out"))
    assert outcome(box, PHONE, POSTS[1], {"pin": PIN}) == (429, "locked_out")
    assert ask(box, LOCAL, "/page/pin", {"new": None, "pin": PIN}).status == 200


def test_only_the_box_s_own_names_and_page_are_answered(box):
    own = socket.gethostname()
    for path in ("/api/v1/status", "/socket.io/?EIO=4&transport=polling"):
        for host in ("localhost:80", "127.0.0.9", "[::1]:8080", own.upper(), f"{own.split('.')[0]}.local"):
            assert ask(box, LOCAL, path, Host=host).status == 200
        for host in ("a.invalid", "127.0.0.1.a.invalid", f"{own}.a.invalid", "localhost:80@a.invalid", ""):
            assert ask(box, LOCAL, path, Host=host, Origin=f"http://{host}").status == 400
        assert ask(box, LOCAL, path, Origin="http://a.invalid").status == 403
        assert ask(box, LOCAL, path, **{"Sec-Fetch-Site": "cross-site"}).status == 403
    for options in ({"host": "a.invalid", "origin": "http://a.invalid"}, {"origin": "null"}):
        with pytest.raises(websocket.WebSocketBadStatusException):
            watch(box, PHONE, **options)


def test_every_answer_carries_the_policy(box):
    for path in ("/", "/static/app.js", "/missing", "/socket.io/"):
        headers = ask(box, PHONE, path).headers
        assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
        assert "unsafe" not in headers["Content-Security-Policy"]
        assert (headers["X-Content-Type-Options"], headers["X-Frame-Options"]) == ("nosniff", "DENY")


def test_what_is_too_large_or_makes_no_sense_is_refused(box):
    assert ask(box, LOCAL, POSTS[0], {"pad": "x" * 9000}).status == 413
    assert ask(box, PHONE, POSTS[0], {}, **{"Transfer-Encoding": "chunked"}).status == 411
    assert ask(box, PHONE, "/", Pad="x" * 5000).status == 431
    assert ask(box, PHONE, "/" + "x" * 3000).status in (400, 414)
    assert ask(box, PHONE, "/socket.io/?EIO=4&transport=polling").status == 400
    for message in ("4" + "x" * 5000, "nonsense"):
        watcher = watch(box, PHONE)
        hear_reading(watcher)
        watcher.send(message)
        with pytest.raises((websocket.WebSocketException, ConnectionError)):
            for _ in range(40):
                hear_reading(watcher)


def test_a_phone_cannot_pass_as_the_wheelhouse_or_as_a_proxy(box):
    with connect(box, PHONE) as line:
        line.sendall(b"PROXY TCP4 127.0.0.1 127.0.0.1 1 1\r\n")
        line.sendall(b"POST /api/v1/silence HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert line.recv(12) == b"HTTP/1.1 400"
    assert ask(box, PHONE, "/missing/api/v1/status", SCRIPT_NAME="/missing").status == 404


def test_phones_that_take_no_answer_do_not_hold_up_the_wheelhouse(box):
    with ExitStack() as stack:
        for _ in range(30):  # Gunicorn would wait 2 s on each, and serve nobody meanwhile
            line = stack.enter_context(socket.socket())
            line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_MAXSEG, 536)
            line.bind(("127.0.0.30", 0))
            line.connect((LOCAL, int(box.url.rpartition(":")[2])))
            line.sendall(b"GET /static/vendor/uPlot.esm.js HTTP/1.1\r\nHost: localhost\r\n\r\n")
        for _ in range(5):
            assert ask(box, LOCAL, POSTS[0], {}).status == 200


def test_the_wheelhouse_gets_in_when_phones_hold_every_slot(box):
    files = open_files(box)
    with ExitStack() as stack:
        watchers = []

        def join():
            with suppress(websocket.WebSocketBadStatusException):
                watchers.append(watch(box, PHONE if len(watchers) % 2 else "127.0.0.3"))
                stack.callback(vanish, watchers[-1])
            return len(watchers) == MOST_WATCHERS

        wait_for(join)
        assert len(watchers) >= 50
        for watcher in watchers:
            hear_reading(watcher)
        with pytest.raises(websocket.WebSocketBadStatusException, match="429"):
            watch(box, "127.0.0.4")
        for n in range(MOST_CONNECTIONS):
            stack.enter_context(connect(box, f"127.0.0.{5 + n % 4}")).sendall(b"GET / HT")
        with pytest.raises(ConnectionError):
            ask(box, "127.0.0.9", "/")
        assert ask(box, LOCAL, "/").status == ask(box, LOCAL, POSTS[0], {}).status == 200
        with closing(watch(box, LOCAL)) as screen:
            hear_reading(screen)
    wait_for(lambda: open_files(box) <= files)


def test_one_phone_leaves_room_for_the_next(box):
    with ExitStack() as stack:
        for _ in range(MOST_FROM_ONE_PHONE):
            stack.enter_context(connect(box, "127.0.0.20"))
        with pytest.raises(ConnectionError):
            ask(box, "127.0.0.20", "/")
        assert ask(box, PHONE, "/").status == 200


def test_states_do_not_pile_up_for_a_client_that_takes_none(box):
    path = "/socket.io/?EIO=4&transport=polling"
    path += "&sid=" + json.loads(ask(box, LOCAL, path).content[1:])["sid"]
    assert box.post(path, "40").ok
    with closing(watch(box, PHONE)) as other:
        for _ in range(6):
            hear_reading(other)
    assert 1 <= ask(box, LOCAL, path).content.count(b'["reading"') <= 2
    assert b'["status"' in ask(box, LOCAL, path).content


@pytest.mark.parametrize("reconnects", [40, pytest.param(1000, marks=soak)])
def test_stalled_clients_are_dropped_and_abrupt_reconnects_leave_nothing(box, reconnects):
    def reconnect():
        with suppress(websocket.WebSocketBadStatusException):
            vanish(watch(box, PHONE))
            return True
        return False

    dawdlers = dawdle(box, PHONE) if reconnects > 100 else box.dawdlers
    memory_kb, threads = [], []
    with box.events() as screen:  # it does not reconnect
        for n in range(reconnects):
            wait_for(reconnect)
            if n % 10 == 9:
                memory_kb.append(usage(box, "VmRSS"))
                threads.append(usage(box, "Threads"))
        wait_for(lambda: open_files(box) < 20 and usage(box, "Threads") < 12)
        print(f"memory {memory_kb[::10]} kB, threads {threads[::10]}, then {usage(box, 'Threads')}")
        for connection in dawdlers:
            read_to_the_end(connection)
        heard = screen["reading"].qsize()
        wait_for(lambda: screen["reading"].qsize() > heard)
    assert max(threads) < 300
    assert memory_kb[-1] - memory_kb[len(memory_kb) // 2] < 3000


def test_the_web_process_does_without_numpy(box):
    ask(box, LOCAL, "/page/trend")
    assert "numpy" not in Path(f"/proc/{box.web_pids()[1]}/maps").read_text()
