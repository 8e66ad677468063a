"""All of the box that reads and writes the boat's folder, fed with samples on simulated time."""

import math

from appliance.calibration import Calibration
from appliance.common.clocks import SteppedClock
from appliance.service.coordinator import Coordinator
from appliance.storage.folder import Folder
from appliance.storage.logbook.recorder import Recorder
from appliance.storage.watch_file import WatchFile
from appliance.system.supply import Supply
from tests.support.bench import AtOnce


class StoredStateRig:
    def __init__(self, data_dir, settings):
        data_dir.mkdir(exist_ok=True)
        self._clock, self.readings = SteppedClock(), []
        self._recorder, self._file = Recorder(data_dir, source_kind="sensor"), WatchFile(data_dir)
        folder, supply = Folder(data_dir, settings, Calibration()), Supply(data_dir / "hwmon")
        self._coordinator = Coordinator(
            folder, self._recorder, self._file, (AtOnce(), AtOnce()), supply, self._clock
        )
        self.monitor = self._coordinator.monitor

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._coordinator.close()
        self._file.close()
        self._recorder.close()

    @property
    def alerts(self):
        return {alert.id: alert.priority for alert in self.monitor.reading().alerts}

    def flush(self):
        self._file.flush()
        self._recorder.flush()
        self._coordinator.apply_changes()

    def feed(self, blocks, until_s=math.inf):
        for samples in blocks:
            readings = self.monitor.feed(samples)
            self.readings += readings
            self._clock.sleep(len(readings))
            self._coordinator.follow(samples, readings, sensor_fault=False)
            self._coordinator.apply_changes()
            if samples.time_s[-1] >= until_s:
                return
