import sys

import pytest

from appliance.cli.options import with_progress
from appliance.desk.recordings import open_recording


@pytest.mark.quick
@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_only_on_a_terminal_and_leaves_the_output_alone(
    tmp_path, capsys, monkeypatch, is_terminal
):
    path = tmp_path / "roll.csv"
    path.write_text("time_s,roll_deg\n0,1\n1,2\n")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    for block in with_progress(open_recording(path)):
        print(*block.roll_deg)
    output = capsys.readouterr()
    assert output.out.split() == ["1.0", "2.0"]
    assert ("Reading" in output.err) == is_terminal
