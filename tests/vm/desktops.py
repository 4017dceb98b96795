"""Real desktops on the test card: each must offer exactly the modes of the EDID in force."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import card
from card import HDMI, override
from machine import Machine, as_user
from probers import SWITCH_TO

SESSION = "export XDG_RUNTIME_DIR=/run/user/1000 WAYLAND_DISPLAY=wayland-0"
MUTTER = "org.gnome.Mutter.DisplayConfig /org/gnome/Mutter/DisplayConfig org.gnome.Mutter.DisplayConfig"

Mode = tuple[int, int, float]


@dataclass
class Desktop:
    name: str
    command: str
    # A command that prints its outputs as JSON, and what finds the modes of those on HDMI in that.
    query: str
    parse: Callable[[Any], list[Mode]]

    def outputs(self, m: Machine) -> str:
        return m.visitor(f"{SESSION}; {self.query}")

    def modes(self, m: Machine) -> set[str]:
        """mutter hides 640x480, which every EDID here has."""
        modes = self.parse(json.loads(self.outputs(m)))
        return {f"{width}x{height}@{round(rate)}" for width, height, rate in modes if width > 640}

    def wait_for_hdmi(self, m: Machine) -> None:
        m.until(as_user("visitor", f"{SESSION}; {self.query}") + " 2>/dev/null | grep -q HDMI")

    def comes_to_offer(self, m: Machine, edid: str) -> None:
        """Nothing tells when a desktop has caught up with a plug."""
        deadline = time.monotonic() + 60
        while self.modes(m) != set(card.MODES[edid]) and time.monotonic() < deadline:
            pass
        self.assert_offers(m, edid)

    def assert_offers(self, m: Machine, edid: str) -> None:
        modes = self.modes(m)
        assert modes == set(card.MODES[edid]), f"{self.name} offers {modes}, not those of {edid}"


SWAY = Desktop(
    "sway",
    "WLR_RENDERER=pixman WLR_LIBINPUT_NO_DEVICES=1 sway -c /dev/null",
    "swaymsg -s $XDG_RUNTIME_DIR/sway-ipc.*.$(pgrep -x sway).sock -r -t get_outputs",
    lambda outputs: [
        (mode["width"], mode["height"], mode["refresh"] / 1000)
        for output in outputs
        if output["name"] == HDMI
        for mode in output["modes"]
    ],
)
GNOME = Desktop(
    "mutter",
    # Drawing a frame would take many seconds under emulation.
    "GALLIUM_DRIVER=softpipe SOFTPIPE_DEBUG=no_rast mutter --wayland --no-x11 --display-server",
    f"busctl --user --timeout=100 --json=short call {MUTTER} GetCurrentState",
    lambda reply: [
        (mode[1], mode[2], mode[3]) for names, modes, _ in reply["data"][1] if names[0] == "HDMI-1" for mode in modes
    ],
)
KDE = Desktop(
    "KWin",
    "KWIN_COMPOSE=Q kwin_wayland --drm --no-lockscreen",
    "QT_QPA_PLATFORM=wayland kscreen-doctor --json 2>/dev/null",
    lambda screen: [
        (mode["size"]["width"], mode["size"]["height"], mode["refreshRate"])
        for output in screen["outputs"]
        if output["name"] == HDMI
        for mode in output["modes"]
    ],
)


def wait_until_lit(m: Machine, connector: str = HDMI, lit: bool = True) -> None:
    m.until(f"grep -qx {'enabled' if lit else 'disabled'} /sys/class/drm/card0-{connector}/enabled")


@contextmanager
def running(m: Machine, desktop: Desktop) -> Iterator[None]:
    session = "-p PAMName=login -p TTYPath=/dev/tty7 -p StandardInput=tty -p StandardOutput=journal"
    seat = "-E XDG_SEAT=seat0 -E XDG_VTNR=7"
    try:
        m.root(f"busctl call {SWITCH_TO} u 7")
        m.root(f"systemd-run --collect --unit desktop --uid visitor {session} {seat} env {desktop.command}")
        desktop.wait_for_hdmi(m)
        wait_until_lit(m)
        yield
        m.root("systemctl is-active desktop")
    finally:
        m.root("systemctl stop desktop || true")


def follows_apply_revert_and_remove(m: Machine, desktop: Desktop) -> str:
    """Gives the warnings."""
    desktop.assert_offers(m, "own")
    status, output = card.answering(m, f"{HDMI} fixed.bin", "n", lambda: desktop.assert_offers(m, "fixed"))
    assert status == 1 and "not kept" in output, output
    desktop.assert_offers(m, "own")
    output += override(m, f"apply {HDMI} fixed.bin --yes")
    desktop.assert_offers(m, "fixed")
    output += override(m, f"remove {HDMI}")
    desktop.assert_offers(m, "own")
    card.assert_no_trace(m)
    # KWin leaves its only output on at an unplug, and under emulation mutter can take longer than we wait.
    warning = f"warning: card0-{HDMI}"
    assert desktop != SWAY or warning not in output.replace(f"{warning}: without debugfs", ""), output
    return output


def follows_the_service(m: Machine, desktop: Desktop) -> None:
    """Each monitor comes while the kernel has the wrong EDID for it."""
    override(m, f"apply {HDMI} fixed.bin --yes --persist")
    for monitor, news, edid in ("other", "skipped", "other"), ("own", "loaded", "fixed"):
        card.unplug(m, HDMI)
        m.root("udevadm settle")
        cursor = m.root("journalctl -qn 0 --show-cursor").split()[-1]
        card.plug(m, HDMI, monitor)
        m.until(f"journalctl -qu edidd-override --after-cursor='{cursor}' | grep -q '{news} the persistent override'")
        desktop.comes_to_offer(m, edid)
    override(m, f"remove {HDMI}")
    desktop.assert_offers(m, "own")


def follows(m: Machine, desktop: Desktop) -> None:
    with running(m, desktop):
        assert "force" not in follows_apply_revert_and_remove(m, desktop)
        follows_the_service(m, desktop)


def sway_offers_the_modes_in_force(m: Machine) -> None:
    follows(m, SWAY)


def mutter_offers_the_modes_in_force(m: Machine) -> None:
    follows(m, GNOME)


def kwin_offers_the_modes_in_force(m: Machine) -> None:
    follows(m, KDE)


def sway_takes_an_override_while_its_output_is_powered_off(m: Machine) -> None:
    with running(m, SWAY):
        m.visitor(f"{SESSION}; {SWAY.query.partition(' -r')[0]} output {HDMI} power off")
        wait_until_lit(m, lit=False)
        override(m, f"apply {HDMI} fixed.bin --yes")
        m.until(as_user("visitor", f"{SESSION}; {SWAY.query}") + " | grep -q 1280")
        SWAY.assert_offers(m, "fixed")
        override(m, f"remove {HDMI}")


def a_desktop_that_does_not_follow_keeps_its_picture_and_is_named(m: Machine) -> None:
    with running(m, SWAY):
        m.root("pkill -STOP -x sway")
        try:
            assert "plug the monitor in again" in override(m, f"apply {HDMI} fixed.bin --yes")
            assert card.shown(m, HDMI) == "fixed"
            wait_until_lit(m)
        finally:
            m.root("pkill -CONT -x sway")
        override(m, f"remove {HDMI}")


def with_hdr_inside_displayid(base: bytes) -> bytes:
    """As many OLED laptops have it."""

    def sealed(block: bytes) -> bytes:
        return block + bytes([-sum(block) % 256])

    section = sealed(bytes.fromhex("20 0e 02 00  81 00 0b  e3 05 80 80  e6 06 05 01 74 60 02"))
    return sealed(base[:126] + b"\x01") + sealed((b"\x70" + section).ljust(127, b"\0"))


def mutter_offers_hdr_once_it_is_copied_out_of_displayid(m: Machine) -> None:
    bt2100 = 1

    def offers_hdr() -> bool:
        [(_, _, properties)] = json.loads(GNOME.outputs(m))["data"][1]
        return bt2100 in properties["supported-color-modes"]["data"]

    oled = with_hdr_inside_displayid(bytes.fromhex(m.root(f"echo {card.hex_of('own')}")))
    m.root(f"echo {oled.hex()} | edidctl dump - -o /root/oled.bin")
    card.plug(m, HDMI, "oled")
    with running(m, GNOME):
        assert not offers_hdr()
        override(m, f"apply {HDMI} --add-hdr --yes")
        assert offers_hdr()
    override(m, f"remove {HDMI}")
