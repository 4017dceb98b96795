"""The test card: a driver with an EEPROM behind each connector, and a model of amdgpu on request."""

import json
import shlex
from collections.abc import Callable
from typing import Any

from machine import Machine

HDMI, DP = "HDMI-A-1", "DP-1"
PARAMETERS = "/sys/module/drm/parameters/edid_firmware /sys/module/firmware_class/parameters/path"

# Each is in /root, as NAME.bin. They are small, since a desktop draws them under emulation.
MODES = {
    "own": ["1024x768@60", "800x600@60"],
    "other": ["1152x720@60"],
    "fixed": ["1280x720@60", "960x600@75"],
}


def install(m: Machine, package: str = "edidd") -> None:
    m.root(f"modprobe i2c-dev; dpkg -i /root/{package}.deb")
    make_edids(m)


def make_edids(m: Machine) -> None:
    for name, modes in MODES.items():
        m.root(f"edidctl new --force -o /root/{name}.bin --name {name} --mode {' --mode '.join(modes)}")


def load(m: Machine, options: str = "", package: str = "edidd") -> None:
    install(m, package)
    m.root(f"modprobe testcard {options}; udevadm settle")
    plug(m, HDMI, "own")
    m.root("edidctl probe")


def the_test_card_loads(m: Machine) -> None:
    load(m)
    assert shown(m, HDMI) == "own"


def the_model_of_amdgpu_loads(m: Machine) -> None:
    load(m, f"amdgpu=1 panel={hex_of('other')}")
    assert shown(m, HDMI) == "own" and m.connectors()[f"platform-amdgpu/{HDMI}"]["connector"]["driver"] == "amdgpu"


def stand_in_for_the_service(m: Machine) -> None:
    """Makes `apply` think that the service runs, so that nothing races with a check."""
    m.root("systemctl mask --now edidd-autoprobe")
    m.root("mkdir -p /run/edidd; systemd-run --unit stand-in flock -s /run/edidd/service sleep infinity")
    m.until("! flock -n /run/edidd/service true")


def hex_of(edid: str) -> str:
    return f"$(od -An -v -tx1 /root/{edid}.bin | tr -d ' \\n')"


def plug(m: Machine, port: str, edid: str) -> None:
    m.root(f"cat /root/{edid}.bin >/sys/kernel/debug/testcard/{port}")


def unplug(m: Machine, port: str) -> None:
    m.root(f"echo >/sys/kernel/debug/testcard/{port}")


def state(m: Machine, port: str) -> Any:
    """What the driver knows of a port."""
    return json.loads(m.root(f"cat /sys/kernel/debug/testcard/{port}"))


def showing(connector: str, edid: str) -> str:
    """A condition for the shell. `cmp` would take sysfs's size of 0 for a difference."""
    folder = f"/sys/class/drm/card0-{connector}"
    return f"grep -qx connected {folder}/status && cat {folder}/edid | cmp -s - /root/{edid}.bin"


def shown(m: Machine, connector: str) -> str:
    """The name of the EDID in sysfs, or else the status."""
    tests = "".join(f"{showing(connector, edid)} && echo {edid} && exit; " for edid in MODES)
    return m.root(f"{tests}cat /sys/class/drm/card0-{connector}/status")


# It prints whatever an override has left behind.
TRACES = f"""cat {PARAMETERS} | tr -d '\\n'
ls -d /run/edidd/*.conf /run/edidd/*.override /run/edidd/firmware/edidd /lib/firmware/edidd 2>/dev/null || true
grep -sH . /sys/kernel/debug/dri/0/*/force | grep -v unspecified || true"""


def assert_no_trace(m: Machine) -> None:
    traces = m.root(TRACES)
    assert traces == "", traces


def override(m: Machine, arguments: str, status: int = 0) -> str:
    """Gives the output on one line."""
    ended, output = m.guest.attempt(f"cd /root; edidctl override {arguments}")
    assert ended == status, f"{arguments} ended with {ended}:\n{output}"
    return " ".join(output.split())


def listed(m: Machine) -> list[Any]:
    return [json.loads(line) for line in m.root("edidctl override list --json").splitlines()]


def answering(m: Machine, arguments: str, answer: str, at_the_question: Callable[[], object]) -> tuple[int, str]:
    """Applies on a terminal, and gives the status and the output."""
    apply = shlex.quote(f"edidctl override apply {arguments}; echo ended=$?")
    m.root(
        "cd /root; rm -f /run/keyboard /run/screen; mkfifo /run/keyboard; exec 3<>/run/keyboard;"
        f"setsid script -qfec {apply} /run/screen <&3 >/dev/null &"
    )
    m.until("grep -qs 'Keep this override?\\|ended=[0-9]' /run/screen")
    at_the_question()
    m.root(f"echo {answer} 1<>/run/keyboard")
    m.until("grep -qs 'ended=[0-9]' /run/screen")
    output = m.root("cat /run/screen")
    assert "Keep this override?" in output, output
    return int(output.rsplit("ended=")[-1][0]), output
