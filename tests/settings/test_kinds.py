"""Her kind gives defaults, and what was typed wins: in the file, on the screen, and on paper."""

import numpy as np
import pytest
from click.testing import CliRunner

from appliance.cli import main
from appliance.common.errors import InputError
from appliance.common.language import load_catalogue
from appliance.common.messages import RefusedError
from appliance.settings import Limits
from appliance.settings.kinds import KINDS
from appliance.settings.vessel_file import load_settings
from tests.support.bench import switch_on  # noqa: F401
from tests.support.pins import pins  # noqa: F401


def boat(folder, more=""):
    sizes = "length_m = 10\nbeam_m = 4.8\ndraft_m = 0.8\nfreeboard_m = 0.9"
    (folder / "vessel.toml").write_text(f'[vessel]\nname = "A"\n{sizes}\n{more}\n')
    return load_settings(folder)


def run(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("name", KINDS)
def test_each_kind_gives_its_row_and_has_its_words(tmp_path, name):
    settings, kind = boat(tmp_path, f'kind = "{name}"'), KINDS[name]
    assert settings.limits.model_dump() == Limits().model_dump() | kind.limits
    assert settings.vessel.model_dump().items() >= kind.vessel.items()
    assert {f"setup.kind.{name}.title", f"setup.kind.{name}.advice"} <= load_catalogue().keys()


def test_what_was_typed_wins_even_where_it_is_the_usual_default(tmp_path):
    vessel = boat(tmp_path, 'kind = "skiff"\ndecked = true\nhull_form = "round"').vessel
    assert (vessel.decked, vessel.hull_form) == (True, "round")
    limits = boat(tmp_path, 'kind = "catamaran"\n[limits]\nheel_warning_deg = 25').limits
    assert (limits.heel_warning_deg, limits.heel_alarm_deg, limits.held_heel_warning_deg) == (25, 35, 5)
    with pytest.raises(InputError, match="catamaran"):
        boat(tmp_path, 'kind = "raft"')


def test_a_change_of_kind_takes_away_all_that_the_last_one_gave(switch_on, tmp_path):
    boat(tmp_path, "[limits]\ntrim_warning_deg = 7")
    bench = switch_on(tmp_path)
    bench.ask("settings", changes={"vessel.kind": "catamaran", "vessel.keel_m": 0})
    bench.ask("settings", changes={"limits.loll_deg": 7})
    status = bench.status
    assert (status["limits"]["heel_alarm_deg"], status["limits"]["trim_warning_deg"]) == (25, 7)
    assert (status["has_gm"], status["booklet"], status["setup_steps"]["undone"]) == (False, None, [])
    bench.ask("settings", changes={"vessel.kind": "skiff"})
    bench.ask("settings", changes={"vessel.kind": "hard_chine"})
    values = bench.ask("show_settings")["values"]
    assert (values["vessel"]["decked"], values["limits"]["heel_alarm_deg"]) == (True, 35)
    assert values == load_settings(tmp_path).model_dump(exclude={"outputs"})
    with pytest.raises(RefusedError, match="keel_m"):
        bench.ask("figures", fields=["vessel.keel_m"], figures={"vessel.keel_m": 0.7})


def test_a_new_beam_has_to_be_confirmed_again(switch_on, tmp_path):
    boat(tmp_path, "sizes_confirmed = true")
    bench = switch_on(tmp_path)
    bench.ask("settings", changes={"vessel.beam_m": 4.8})
    assert load_settings(tmp_path).vessel.sizes_confirmed
    bench.ask("settings", changes={"vessel.beam_m": 5})
    assert not load_settings(tmp_path).vessel.sizes_confirmed


def test_analyze_the_report_and_the_notice_agree_that_a_catamaran_has_no_gm(tmp_path):
    boat(tmp_path, 'kind = "catamaran"')
    rows = (f"{time_s:.1f},{2 * np.sin(4.2 * time_s):.3f}" for time_s in np.arange(0, 90, 0.1))
    (log := tmp_path / "roll.csv").write_text("\n".join(["time_s,roll_deg", *rows]))
    summary = run("analyze", log, "--data", tmp_path, "--report", tmp_path / "report.html")
    report, notice = (
        (tmp_path / "report.html").read_text(),
        run("export", "--data", tmp_path, "--notice", "-"),
    )
    assert "GM from rolling does not apply" in summary
    assert "GM from rolling does not apply" in report
    assert "GM does not apply to her" in notice
    for words in ("Lowest GM", "The least she needs", "Roll test", "0.35"):
        assert words not in summary + notice + report.split("<svg")[0].split("</style>")[1]
