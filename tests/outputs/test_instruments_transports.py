"""The feeds on real sockets and a pseudo-terminal, with peers that are absent, stalled or gone."""

import os
import select
import socket
import subprocess
import sys
import termios
import threading
import time
from contextlib import ExitStack, closing, suppress
from dataclasses import replace

import pytest

from appliance.common.errors import InputError
from appliance.common.reading import Alert, AlertState, Level, Reading
from appliance.outputs.instruments import Instruments, sender, signalk, transports
from appliance.settings import ASSUMED_BOAT, Settings
from appliance.settings.vessel_file import load_settings
from tests.support.service import free_port

pytestmark = pytest.mark.quick

LOOPBACK = "127.0.0.1"
PATIENCE_S = 20  # for a loaded machine; a passing test never waits this long
HEELED = Reading(0, heel_deg=36.0, alerts=(Alert("heel", Level.ALARM, AlertState.ACTIVE),))
ALARM = {"nmea": b"ALR,,001,A,V,ALARM: Heavy heel", "signalk": b'"state":"alarm"'}


@pytest.fixture
def keep():
    with ExitStack() as stack:
        yield lambda thing: stack.enter_context(closing(thing))


@pytest.fixture
def start(keep, monkeypatch):
    for name, value in (("TICK_S", 0.005), ("RETRY_S", 0.02), ("STALE_S", float("inf"))):
        monkeypatch.setattr(sender, name, value)

    def started(**sections):
        instruments = keep(Instruments(Settings(vessel=ASSUMED_BOAT.vessel, **sections)))
        instruments.publish(HEELED)
        return instruments

    return started


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.002)


def hear(source, wanted):
    heard = bytearray()

    def has_come():
        while select.select([source], [], [], 0)[0] and (data := os.read(source.fileno(), 65536)):
            heard.extend(data)
        return wanted in heard

    wait_for(has_come)
    return heard


def udp_listener():
    listener = socket.socket(type=socket.SOCK_DGRAM)
    listener.bind((LOOPBACK, 0))
    return listener


def plug_in(path):
    master, slave = os.openpty()
    path.unlink(missing_ok=True)
    path.symlink_to(os.ttyname(slave))
    return os.fdopen(master, "rb", 0), os.fdopen(slave, "rb", 0)


def test_when_off_it_starts_and_loads_nothing():
    script = """
import sys, threading
from appliance.outputs.instruments import Instruments, Reading
from appliance.settings import ASSUMED_BOAT as boat
instruments = Instruments(boat)
instruments.publish(Reading(0))
large = "serial", "numpy", "can", "nmea2000"
loaded = [name for name in sys.modules if name in large or ".instruments." in name]
print(threading.active_count(), loaded, instruments.problem, {boat.nmea.address, boat.signalk.address})
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "1 [] None {'127.0.0.1'}\n"


@pytest.mark.parametrize("feed", ALARM)
def test_udp_reaches_a_listener(feed, start, keep):
    listener = keep(udp_listener())
    start(**{feed: {"send": "udp", "ip_port": listener.getsockname()[1]}})
    hear(listener, ALARM[feed])


@pytest.mark.parametrize("feed", ALARM)
def test_a_tcp_port_in_use_is_reported_and_taken_once_it_is_free(feed, start, keep):
    with socket.create_server((LOOPBACK, 0)) as other:
        place = other.getsockname()
        instruments = start(**{feed: {"send": "tcp", "ip_port": place[1]}})
        wait_for(lambda: instruments.problem)
        assert f"{place[1]}: Address already in use" in instruments.problem
    wait_for(lambda: not instruments.problem)
    client = keep(socket.create_connection(place))
    hear(client, ALARM[feed])
    instruments.close()
    socket.create_server(place).close()


def test_a_new_signal_k_client_is_told_everything_and_the_others_nothing_again(start, keep, monkeypatch):
    monkeypatch.setattr(signalk, "TICKS_BETWEEN_REPEATS", 10**9)
    port = free_port()
    instruments = start(signalk={"send": "tcp", "ip_port": port})
    clients = []

    def connect():
        with suppress(ConnectionRefusedError):
            clients.append(keep(socket.create_connection((LOOPBACK, port))))
            return True

    for _ in range(2):
        wait_for(connect)
        assert ALARM["signalk"] in hear(clients[-1], b"notCalibrated")
    instruments.publish(replace(HEELED, gm_m=0.55))
    assert b"notifications" not in hear(clients[0], b"0.55")


def test_tcp_clients_are_bounded_and_stalled_ones_make_room(keep):
    server = keep(transports.TcpServer(LOOPBACK, 0))
    clients = []
    for _ in range(transports.MAX_CLIENTS + 1):
        clients.append(keep(socket.create_connection(server._listener.getsockname(), PATIENCE_S)))
        wait_for(lambda: server.admit(lambda: [b"."]) or select.select(clients[-1:], [], [], 0)[0])
    assert [bool(client.recv(100)) for client in clients] == [True] * transports.MAX_CLIENTS + [False]

    reader, gone = clients[:2]
    gone.close()
    for _ in range(300):
        server.send([b"x" * 2000, b"\n"])
        assert hear(reader, b"\n").count(b"x") == 2000
    newcomers = [
        keep(socket.create_connection(reader.getpeername())) for _ in range(transports.MAX_CLIENTS - 1)
    ]
    wait_for(lambda: server.admit(lambda: [b"."]) or select.select(newcomers, [], [], 0)[0] == newcomers)
    assert all(client.recv(1) == b"." for client in newcomers)


def test_a_serial_adapter_may_come_late_be_pulled_out_and_come_back(start, tmp_path):
    instruments = start(nmea={"send": "serial", "device": str(tmp_path / "ttyusb0")})
    for _ in range(2):
        wait_for(lambda: instruments.problem)
        assert "ttyusb0" in instruments.problem
        master, slave = plug_in(tmp_path / "ttyUSB0")
        with master, slave:
            hear(master, ALARM["nmea"])
            assert termios.tcgetattr(slave)[5] == termios.B4800
            wait_for(lambda: not instruments.problem)
            (tmp_path / "ttyUSB0").unlink()  # so that the feed cannot open the next user of that terminal


def test_a_serial_port_that_takes_nothing_is_an_error_and_not_a_wait(keep, tmp_path):
    for end in plug_in(tmp_path / "port"):
        keep(end)
    port = keep(transports.SerialPort(str(tmp_path / "port"), 4800))
    with pytest.raises(OSError, match="stopped taking data"):
        for _ in range(10_000):
            port.send([b"x" * 100])


def test_a_port_that_hangs_holds_up_neither_the_loop_nor_the_other_feed(start, keep, monkeypatch):
    entered, released = threading.Event(), threading.Event()
    monkeypatch.setattr(sender, "SerialPort", lambda *_: entered.set() or released.wait())
    listener = keep(udp_listener())
    instruments = start(
        nmea={"send": "serial"}, signalk={"send": "udp", "ip_port": listener.getsockname()[1]}
    )
    try:
        assert entered.wait(PATIENCE_S)
        instruments.publish(Reading(1, gm_m=0.55))
        hear(listener, b"0.55")
    finally:
        released.set()


def test_when_readings_stop_figures_go_unknown_and_the_alarm_stands(start, keep, monkeypatch):
    listener = keep(udp_listener())
    start(nmea={"send": "udp", "ip_port": listener.getsockname()[1]})
    hear(listener, b"A,36.0,D,ROLL")
    monkeypatch.setattr(sender, "STALE_S", 0)
    hear(listener, b"ALR,,009,A,V")
    heard = hear(listener, ALARM["nmea"])
    assert b"A,,D,ROLL" in heard
    assert b"36.0" not in heard


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('address = "plotter"', "IPv4 address"),
        ("ip_port = 80", "1024"),
        ("baud = 300", "4800"),
        ("send = true", "cannot be true"),
    ],
)
def test_a_wrong_setting_is_named(line, advice, data_dir):
    with (data_dir / "vessel.toml").open("a") as file:
        file.write(f"[nmea]\n{line}\n")
    with pytest.raises(InputError, match=rf"\[nmea\] {line.split()[0]}.*{advice}"):
        load_settings(data_dir)
