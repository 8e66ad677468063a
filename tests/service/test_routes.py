"""The page's routes on the real service."""

import json

import pytest

from tests.support.bench import VESSEL
from tests.support.service import keelwatch_run

pytestmark = pytest.mark.quick


def test_refusals_have_a_code_and_a_reason_and_a_reply_comes_after_its_effect(tmp_path):
    with keelwatch_run(tmp_path, "--simulate", "first-start", "--data", tmp_path, "--speed", 1) as service:

        def post(path, body):
            response = service.post(f"/page/{path}", body)
            return response.status_code, response.json().get("reason")

        assert service.get("status")["setup"]["needed"]
        assert service.request("GET", "/page/settings").json()["values"]["vessel"] is None
        assert post("task", '{"action": "start", "kind": "roll_test"}') == (400, "not_set_up")
        for path, body in (
            ("settings", "[1]"),
            ("settings", "{"),
            ("settings", '{"changes": 3}'),
            ("settings", '{"changes": {"vessel.beam_m": NaN}}'),
            ("task", '{"action": "start", "kind": "level"}'),
            ("task", '{"action": "dance"}'),
            ("harbour", '{"action": "mark", "gm_m": -1}'),
        ):
            assert post(path, body) == (400, "bad_request")
        assert post("settings", json.dumps({"changes": VESSEL})) == (200, None)
        assert service.get("status")["vessel"]["beam_m"] == 4.4
        assert post("pin", '{"new": "12"}') == (400, "bad_pin")
        assert post("pin", '{"new": "1234"}') == (200, None)
        assert post("task", '{"action": "start", "kind": "level", "facing": "aft"}') == (403, "wrong_pin")
        assert [post("check-pin", '{"pin": "9999"}')[0] for _ in range(6)] == [403] * 5 + [429]
    assert "Traceback" not in service.log()
