"""The installer's parts, on a folder that stands in for the machine. The script itself gets only dry runs."""

import configparser
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.quick

SCRIPTS = Path(__file__).parents[2] / "scripts"
CHANGERS = "apt-get useradd usermod groupadd systemctl install chown mkdir cp mv ln rm runuser sync curl"


def install(*options):
    return subprocess.run([SCRIPTS / "install", "--dry-run", *options], capture_output=True, text=True)


@pytest.fixture
def run_parts(tmp_path, plant_program):
    plant_program("sync", "")
    plant_program("curl", "! grep -qs new units/keelwatch.service || [ ! -e no-page ]")
    plant_program(
        "runuser",
        "if grep -qs new units/keelwatch.service && [ -e stale ]; then echo none; else echo socket; fi",
    )
    (tmp_path / "units").mkdir()

    def run(commands):
        script = f"""set -euo pipefail; dry_run=false
for part in {SCRIPTS}/installing/*.sh; do source "$part"; done
PREFIX=$PWD/opt COMMAND=$PWD/keelwatch UNIT_DIR=$PWD/units BOOT=$PWD TRIAL_S=0
for name in {{MODULES,UDEV,POLKIT,PAM,WATCHDOG,JOURNAL,HOTSPOT}}_FILE; do declare $name=$PWD/$name; done
previous=$(readlink "$PREFIX/venv" || true)
systemd_is_running() {{ true; }}
{commands}"""
        return subprocess.run(["bash", "-c", script], cwd=tmp_path, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("options", [(), ("--hotspot",), ("--uninstall",)])
def test_a_dry_run_changes_nothing(tmp_path, plant_program, options):
    for name in CHANGERS.split():
        plant_program(name, f"echo {name} >>{tmp_path}/changes; exit 1")
    result = install(*options)
    assert result.returncode == 0, result.stderr
    assert "would run" in result.stdout
    assert not (tmp_path / "changes").exists()
    assert not any("rm " in line and "/var/lib" in line for line in result.stdout.splitlines())


def test_pip_fetches_nothing_that_is_not_locked():
    commands = [set(line.split()) for line in install().stdout.splitlines() if "/bin/pip " in line]
    assert any(str(SCRIPTS / "locks/run.txt") in words for words in commands)
    for words in commands:
        assert {"--require-hashes", "--only-binary"} <= words or {
            "--no-index",
            "--no-build-isolation",
        } <= words


def test_a_mistyped_option_stops_it():
    result = install("--uninstal")
    assert (result.returncode, result.stdout) == (1, "")
    assert "--uninstall" in result.stderr


def test_the_boot_files_are_changed_once_and_keep_what_they_had(tmp_path, run_parts):
    config = "#dtparam=i2c_arm=on\ndtoverlay=vc4-kms-v3d\n[pi5]\narm_boost=1\n"
    (tmp_path / "config.txt").write_text(config)
    (tmp_path / "cmdline.txt").write_text("console=tty1 consoleblank=600 rootwait")
    assert run_parts("configure_boot; configure_boot").returncode == 0
    assert (tmp_path / "cmdline.txt").read_text() == "console=tty1 rootwait consoleblank=0\n"
    added = (tmp_path / "config.txt").read_text().removeprefix(config).splitlines()
    assert [line for line in added if line[0] != "#"] == ["[all]", "dtoverlay=", "dtparam=i2c_arm=on"]
    assert run_parts("unconfigure_system").returncode == 0
    assert (tmp_path / "config.txt").read_text() == config


@pytest.mark.parametrize(
    ("new_version", "kept"),
    [
        pytest.param("echo 7", "new", id="runs"),
        pytest.param('[ "$1" != restart ]', "old", id="does not start"),
        pytest.param("echo $$", "old", id="keeps restarting"),
        pytest.param("touch no-page; echo 7", "old", id="serves no page"),
        pytest.param("touch stale; echo 7", "old", id="gives no fresh reading"),
    ],
)
def test_an_upgrade_stays_only_if_the_service_does(tmp_path, plant_program, run_parts, new_version, kept):
    plant_program(
        "systemctl", f"if grep -qs new units/keelwatch.service; then {new_version}; else echo 7; fi"
    )
    names = {
        "old": ["keelwatch.service", "keelwatch-kiosk.service"],  # all that the first release had
        "new": [unit.name for unit in (SCRIPTS.parent / "systemd").glob("keelwatch*")],
    }
    for version in names:
        (units := tmp_path / f"opt/releases/{version}/units").mkdir(parents=True)
        for name in names[version]:
            (units / name).write_text(version)
        result = run_parts(
            f"release=$PREFIX/releases/{version}; trap abandon_release EXIT; switch_to_release; trap - EXIT"
        )
    assert result.returncode == (kept == "old")
    assert (tmp_path / "opt/venv").resolve(strict=True).name == kept
    installed = {unit.name: unit.read_text() for unit in (tmp_path / "units").iterdir()}
    assert installed == dict.fromkeys(names[kept], kept)


@pytest.mark.parametrize(
    ("source", "works"),
    [
        ("", False),
        ("raise ImportError('no liblgpio')", False),
        ("open('pipe', 'w'); gpiochip_open = 1", True),
    ],
)
def test_a_useless_lgpio_stops_the_install(tmp_path, monkeypatch, run_parts, source, works):
    (tmp_path / "lgpio.py").write_text(source)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    result = run_parts(f'as_keelwatch() {{ {sys.executable} "${{@:2}}"; }}; check_lgpio')
    assert (result.returncode == 0) == works
    assert ("apt install python3-lgpio" in result.stderr) != works
    assert not (tmp_path / "pipe").exists()


def test_the_hotspot_has_a_secret_password_of_its_own_until_it_is_removed(tmp_path, plant_program, run_parts):
    plant_program("nmcli", "")
    file = tmp_path / "HOTSPOT_FILE"

    def password_after(commands):
        result = run_parts(commands)
        assert result.returncode == 0, result.stderr
        profile = configparser.ConfigParser()
        profile.read(file)
        password = profile["wifi-security"]["psk"]
        assert password not in result.stdout + result.stderr
        assert file.stat().st_mode & 0o777 == 0o600
        return password

    first = password_after("add_hotspot")
    assert len(first) == 14
    assert password_after("add_hotspot") == first
    assert password_after("remove_hotspot; add_hotspot") != first
    assert run_parts("remove_hotspot; remove_hotspot").returncode == 0
    assert not file.exists()
