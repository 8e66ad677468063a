"""The clock and the time zone, through timedated, as the screen asks for them."""

from box import SERVICE, Box, expect
from stick_checks import BACKUP

CLOCK = "/page/system/clock"
# A zone, the time set there, and UTC to within ten minutes.
TIMES = (
    ("Europe/Oslo", "2036-01-15T12:30", "2036-01-15T11:3"),
    ("Europe/Oslo", "2036-07-15T12:30", "2036-07-15T10:3"),  # summer time
    ("America/St_Johns", "2035-12-31T22:00", "2036-01-01T01:3"),  # half an hour, another year, and backwards
)


def clock_can_be_set(box: Box) -> str:
    pid, trips = box.unit(SERVICE, "MainPID"), len(box.request("/page/trips"))
    zones = box.request("/page/system/zones", {})["zones"]
    for zone, local_time, utc in TIMES:
        expect(zone in zones, f"{zone} is not offered.")
        box.request(CLOCK, {"zone": zone})
        expect(not box.request(CLOCK, {"local_time": local_time})["automatic"], "Automatic time stays on.")
        now = box.run("date -u +%FT%H:%M")
        expect(now.startswith(utc), f"{local_time} in {zone} was taken as {now} UTC.")
    for wrong, reason in (
        ({"zone": "Europe/Atlantis"}, "invalid"),
        ({"local_time": "2036-02-30T12:00"}, "bad_time"),
    ):
        expect(box.refusal(CLOCK, wrong) == reason, f"{wrong} was not refused as {reason}.")
    now = box.run("date +%FT%H:%M")
    expect(now.startswith(TIMES[-1][1][:-1]), f"After two refusals the box's own time is {now}.")

    box.wait_for(
        "the logbook", lambda: [event["kind"] for event in box.events()].count("clock_set") == len(TIMES)
    )
    after = box.request("/page/trips")
    expect(len(after) == trips and after[0]["duration_s"] < box.uptime_s(), f"The jumps have made {after}.")
    expect(box.request(CLOCK, {"automatic": True})["automatic"], "Automatic time stays off.")
    box.wait_for("the time service", lambda: box.unit("systemd-timesyncd", "ActiveState") == "active")
    expect(box.unit(SERVICE, "MainPID") == pid, "The service did not outlast the jumps.")
    return "in winter, in summer and backwards; each is logged, and none lengthens the trip"


def zone_reaches_the_files(box: Box) -> str:
    """The service's processes began in another zone, and run in a sandbox."""
    box.request(CLOCK, {"zone": "Asia/Tokyo", "local_time": "2036-03-01T05:30"})
    name = box.request("/page/system/link", BACKUP)["name"]
    expect("backup-2036-03-01-053" in name, f"The backup is called {name}.")
    return "with no restart"


def zone_outlasts_a_power_cut(box: Box) -> str:
    box.request(CLOCK, {"zone": "America/Santiago", "automatic": False})
    box.run("sleep 10")  # ext4 commits every 5 s
    box.cut_power()
    box.boot()
    clock = box.request(CLOCK, {})
    expect((clock["zone"], clock["automatic"]) == ("America/Santiago", False), f"The clock is {clock}.")
    return "and so does the choice of setting the time by hand"
