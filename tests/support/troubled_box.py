"""A bench aboard a scripted boat, with workers and a card that answer only when a test lets them."""

import threading
from concurrent.futures import wait

import numpy as np

from appliance.common.constants import GRAVITY_MS2
from appliance.common.reading import Band, UnknownReason
from appliance.common.worker import Worker
from appliance.monitor.assessment import Assessment
from appliance.simulation.virtual_chip import VirtualChip

ROLL_S = 4.3
STEP_S = 1e-3


class ScriptedSea:
    """A bench's `crew`. She rolls by `roll_deg` about `list_deg`. A `gm_m` of None cannot be measured."""

    def __init__(self):
        self.now_s = 0.0  # it runs on through restarts
        self.gm_m, self.has_water = 1.0, False
        self.bad_axis = None  # its number, and what it reads under the chip's noise
        self._moves = dict.fromkeys(("list_deg", "trim_deg", "roll_deg"), ((0, 1), (0, 0)))

    def angle_deg(self, name):
        (start_s, end_s), (from_deg, to_deg) = self._moves[name]
        return to_deg - (to_deg - from_deg) * max(end_s - self.now_s, 0) / (end_s - start_s)

    def move(self, duration_s, **ends_deg):
        for name, end_deg in ends_deg.items():
            self._moves[name] = (self.now_s, self.now_s + duration_s), (self.angle_deg(name), end_deg)

    def assess(self, *_):
        """Replaces the estimator's last step."""
        if self.gm_m is None:
            return Assessment(UnknownReason.TOO_CALM)
        band = Band(self.gm_m, 0.95 * self.gm_m, 1.05 * self.gm_m)
        return Assessment(gm_m=band, water_suspected=self.has_water)

    def sensor(self, clock):
        start_s = self.now_s
        return VirtualChip(lambda times_s: self._felt(start_s + times_s), clock)

    def obey(self, _status):
        """They do nothing that the page asks."""

    def _felt(self, times_s):
        times_s = np.stack([times_s, times_s + STEP_S])
        mean, trims, swing = (np.radians(np.interp(times_s, *move)) for move in self._moves.values())
        heels = mean + swing * np.sin(2 * np.pi * times_s / ROLL_S)
        heel, trim, rolling, pitching = heels[0], trims[0], heels[1] - heels[0], trims[1] - trims[0]
        up = [-np.sin(trim), np.sin(heel) * np.cos(trim), np.cos(heel) * np.cos(trim)]
        turned = [rolling, pitching * np.cos(heel), -pitching * np.sin(heel)]
        felt = np.vstack([GRAVITY_MS2 * np.array(up), np.degrees(turned) / STEP_S])
        if self.bad_axis:
            felt[self.bad_axis[0]] = self.bad_axis[1]
        return felt[:3].T, felt[3:].T


class HeldWorker(Worker):
    """The real one. Unless it is held, each job is done before simulated time moves on."""

    _released = None

    def submit(self, *job, **arguments):
        outcome = super().submit(*job, **arguments)
        if not self._released:
            wait([outcome])
        return outcome

    def hold(self):
        if not self._released:
            self._released = released = threading.Event()
            began = threading.Event()
            self.submit(lambda: began.set() or released.wait())
            began.wait()

    def release(self):
        if released := self._released:
            self._released = None
            released.set()
            while self.submit(tuple).exception():  # refused, until the job that hung has ended
                self.enforce_deadline()

    def close(self):
        """What was still waiting is never done, as when the process ends."""
        if self._released:
            self._clock.sleep(3600)
            self.enforce_deadline()
            self._released.set()
        super().close()


class LateFile:
    """A real watch file, whose answer is held back while `is_late()`."""

    def __init__(self, file, is_late):
        self._file, self._is_late = file, is_late

    @property
    def found(self):
        return None if self._is_late() else self._file.found

    def __getattr__(self, name):
        return getattr(self._file, name)
