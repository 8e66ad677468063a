"""A monitor on a boat whose angles and GM are scripted, so that hours of watch take seconds."""

from contextlib import contextmanager
from unittest import mock

import numpy as np

from appliance.calibration import Calibration
from appliance.common.reading import Band, UnknownReason
from appliance.monitor import Monitor
from appliance.monitor.assessment import Assessment
from appliance.monitor.motion.periods import PeriodFinder
from appliance.monitor.state import WatchState
from appliance.sensor.samples import Samples
from appliance.settings import Limits, Settings, Vessel

VESSEL = Vessel(name="Scripted", length_m=12, beam_m=4.4, draft_m=1.5, roll_coefficient=0.8)
ROLL_S = 4.3
TENTHS_S = np.arange(1, 11) / 10


class ScriptedBoat:
    """`roll_deg` is her amplitude about `list_deg`. A `gm_m` of None cannot be measured."""

    def __init__(self):
        self.list_deg, self.trim_deg, self.roll_deg, self.gm_m = 0.0, 0.0, 3.0, 0.7
        self.has_water = None
        self.settings = Settings(vessel=VESSEL)
        self.switch_on()

    def switch_on(self, **progress):
        self.monitor, self.t_s = Monitor(self.settings, Calibration(), **progress), 0

    def restart(self):
        stored = self.monitor.state.to_json()
        self.switch_on()
        self.monitor.adopt(WatchState.from_json(stored))

    def set_limits(self, **limits):
        self.settings = Settings(vessel=VESSEL, limits=Limits(**limits))
        self.monitor.reconfigure(self.settings, Calibration())

    def second(self, **ends):
        """Each named quantity moves evenly to its new value within the second."""
        list_deg, trim_deg, roll_deg = (
            getattr(self, name) + (ends.get(name, getattr(self, name)) - getattr(self, name)) * TENTHS_S
            for name in ("list_deg", "trim_deg", "roll_deg")
        )
        vars(self).update(ends)
        time_s = self.t_s + TENTHS_S
        self.t_s += 1
        heel_deg = list_deg + roll_deg * np.sin(2 * np.pi * time_s / ROLL_S)
        self.monitor.feed(Samples(time_s, roll_deg=heel_deg, pitch_deg=trim_deg))

    def run(self, duration_s, **ends):
        """Likewise over that time. Gives the sound at each second."""
        starts, sounds = {name: getattr(self, name) for name in ends}, []
        for second in range(1, duration_s + 1):
            share = second / duration_s
            self.second(**{name: start + (ends[name] - start) * share for name, start in starts.items()})
            sounds.append(self.monitor.sound)
        return sounds

    def lose_second(self):
        self.t_s += 1
        self.monitor.idle(self.t_s, fault=False)

    def alerts(self):
        return {alert.id: alert.priority for alert in self.monitor.reading().alerts}

    @property
    def level(self):
        return self.monitor.reading().level

    def assess(self, *_):
        if self.gm_m is None:
            return Assessment(UnknownReason.TOO_CALM)
        return Assessment(
            gm_m=Band(self.gm_m, 0.95 * self.gm_m, 1.05 * self.gm_m), water_suspected=self.has_water
        )


@contextmanager
def scripted_boat():
    boat = ScriptedBoat()
    with (
        mock.patch.object(PeriodFinder, "update", lambda *_: None),
        mock.patch("appliance.monitor.estimator.assess", boat.assess),
    ):
        yield boat
