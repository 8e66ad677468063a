import pytest

from appliance.calibration import Calibration
from appliance.common.reading import Level


def shown_after(boat, seconds, water, gm_m=0.7):
    boat.has_water, boat.gm_m = water, gm_m
    boat.run(seconds)
    return list(boat.alerts())


def test_it_sounds_at_once_and_only_two_minutes_of_dry_motion_clear_it(boat):
    assert shown_after(boat, 10, None) == shown_after(boat, 10, False) == []
    assert shown_after(boat, 1, True) == ["water_aboard"]
    assert (boat.monitor.sounding_id, boat.monitor.sound) == ("water_aboard", Level.WARNING)
    assert boat.monitor.reading().stability is Level.WARNING
    for seconds, water in [(600, None), (100, False), (1, True), (100, False), (60, None)]:
        assert shown_after(boat, seconds, water) == ["water_aboard"]
    assert shown_after(boat, 20, False) == []


def lose_the_lead(boat):
    for _ in range(5):
        boat.lose_second()


def widen_her(boat):
    vessel = boat.settings.vessel.model_copy(update={"beam_m": 4.5})
    boat.monitor.reconfigure(boat.settings.model_copy(update={"vessel": vessel}), Calibration())


@pytest.mark.parametrize("upset", [lose_the_lead, widen_her])
def test_a_loose_lead_or_a_new_calibration_does_not_make_it_forget(boat, upset):
    shown_after(boat, 1, True)
    upset(boat)
    assert shown_after(boat, 300, None) == ["water_aboard"]


@pytest.mark.parametrize(("gm_m", "shown"), [(0.3, ["water_aboard"]), (0.1, ["low_gm", "water_aboard"])])
def test_it_hides_a_low_gm_unless_that_is_more_urgent(boat, gm_m, shown):
    assert shown_after(boat, 1, True, gm_m) == shown


def test_acknowledged_it_sounds_as_gm_goes_on_falling_and_again_at_her_limit(boat):
    shown_after(boat, 2, True)
    assert boat.monitor.acknowledge() == ("water_aboard",)
    assert not any(boat.run(10, gm_m=0.62))
    assert boat.run(10, gm_m=0.4)[-1] is Level.WARNING
    boat.monitor.acknowledge()
    assert boat.run(2, gm_m=0.34)[-1] is Level.WARNING
    assert boat.monitor.sounding_id == "low_gm"
