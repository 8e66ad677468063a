"""Simulations and replays, beside a real boat's files."""

from click.testing import CliRunner

from appliance.calibration import Calibration
from appliance.cli import analyze
from appliance.monitor import Monitor
from appliance.settings import Limits
from appliance.simulation.scenarios import SCENARIOS
from appliance.simulation.voyage import Voyage
from appliance.storage.logbook.recorder import Recorder
from tests.support.faults import alerts
from tests.support.service import keelwatch_run


def test_first_start_refuses_a_real_boats_folder(tmp_path, data_dir):
    with keelwatch_run(tmp_path, "--simulate", "first-start", "--data", data_dir) as service:
        assert service.process.wait(30) == 1
    assert "real boat's files" in service.log()
    assert [path.name for path in data_dir.iterdir()] == ["vessel.toml"]


def test_a_simulated_clip_replays_as_it_was_and_its_report_says_simulation(tmp_path):
    scenario = SCENARIOS["sound"]
    settings = scenario.settings()
    settings = settings.model_copy(update={"limits": Limits(heel_warning_deg=5)})
    recorder, monitor = Recorder(tmp_path, source_kind="simulation"), Monitor(settings, Calibration())
    for samples, _ in Voyage(scenario).record(120, 25, block_s=5):
        recorder.record(monitor.feed(samples), monitor)
    recorder.close()
    clip, report = sorted(tmp_path.glob("logbook/clips/*"))[-1], tmp_path / "report.html"

    with keelwatch_run(tmp_path, "--replay", clip, "--speed", 200) as service:
        status = service.wait_until("status", lambda each: each["source"]["ended"])
        reading = service.get("reading")
    assert (status["vessel"]["name"], status["source"]["assumed_boat"]) == (settings.vessel.name, False)
    assert reading == monitor.reading().to_json()
    assert "storage" not in alerts(reading)

    result = CliRunner().invoke(analyze.command, [str(clip), "--data", ".", "--report", str(report)])
    assert result.exit_code == 0
    assert "SIMULATION" in report.read_text()
