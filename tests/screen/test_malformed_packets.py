"""Whatever a Socket.IO client sends, the log gets no traceback and the server keeps no thread."""

import json
import random
from contextlib import closing, suppress
from pathlib import Path

import pytest
import websocket

from appliance.screen.watchers import LOG_BURST
from tests.support.phone import LOCAL, PHONE, connect
from tests.support.service import PATIENCE_S, keelwatch_run, wait_for

PIECES = [
    *'0123456789b-/,[]{}"\x1e²é',
    '["connect",1,2]',
    '["disconnect"]',
    "null",
    '{"_placeholder":1,"num":9}',
]
dice = random.Random(1)
PACKETS = [
    *("", "4", "9", "x", "b!", "bA", "42", "42[]", "42{}", "42[[]]", "42[", "43", "44", "49", "40/x,", "40["),
    *("4{}", "4[1]", "4null", '451-["a"]', "4599-", "4" + "[" * 3000, "42" + "[" * 3000, "4" * 5000),
    *(b"", b"\xff\xfe", b"4\xff"),
    *("4" + "".join(dice.choices(PIECES, k=dice.randint(1, 5))) for _ in range(30)),
]
FRAMES = [b"\xff" * 20, b"\x81\x0240", b"\x81\x82\0\0\0\0\xff\xfe", b"\x88\x81\0\0\0\0x", b"\x80\x80\0\0\0\0"]
PATH = "/socket.io/?EIO=4&transport="


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    with keelwatch_run(tmp_path_factory.mktemp("malformed"), "--simulate", "sound") as running:
        running.get("reading")
        yield running
        threads = Path(f"/proc/{running.web_pids()[1]}/task")
        wait_for(lambda: len(list(threads.iterdir())) < 8)
        with running.events() as events:
            assert events["reading"].get(timeout=PATIENCE_S)
    assert "Traceback" not in running.log()
    assert len(running.log().splitlines()) < LOG_BURST + 5


def new_session(box):
    return "&sid=" + json.loads(box.request("GET", PATH + "polling").text[1:])["sid"]


def open_socket(box, session=""):
    url = box.url.replace("http", "ws") + PATH + "websocket" + session
    return closing(websocket.create_connection(url, PATIENCE_S, socket=connect(box, LOCAL)))


@pytest.mark.parametrize("stage", ["opened", "joined", "upgrading"])
def test_by_websocket(box, stage):
    for packet in PACKETS:
        with open_socket(box, new_session(box) if stage == "upgrading" else "") as client:
            if stage == "joined":
                client.send("40")
                while not client.recv().startswith("40"):
                    pass
            (client.send_binary if isinstance(packet, bytes) else client.send)(packet)
    wait_for(lambda: "Socket.IO: " in box.log())
    assert "Traceback" not in box.log()


def test_by_polling(box):
    for packet in PACKETS:
        path = PATH + "polling" + new_session(box)
        assert box.post(path, "40").ok
        assert box.post(path, packet if isinstance(packet, bytes) else packet.encode()).status_code in (
            200,
            400,
        )
    assert "Traceback" not in box.log()


def test_frames_and_handshakes(box):
    for frame in FRAMES:
        with open_socket(box) as client:
            client.sock.sendall(frame)
    for method in ("GET", "POST", "OPTIONS"):
        for transport in ("websocket", "polling", "websocket&sid=x", "websocket&j=x"):
            for more in ("", "Connection: Upgrade\r\n", "Connection: Upgrade\r\nSec-WebSocket-Key: !\r\n"):
                with connect(box, PHONE) as line, suppress(ConnectionError):
                    head = f"{method} {PATH}{transport} HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
                    line.sendall(f"{head}{more}\r\n".encode())
                    assert line.recv(12) in (b"", b"HTTP/1.1 400")
    assert "Traceback" not in box.log()
