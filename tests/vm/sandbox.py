"""The root services: what their sandboxes refuse, and how they notice a resume without the bus."""

import shlex

import card
from card import HDMI, override
from machine import Machine

FORBIDDEN = [
    "touch /etc/escaped",
    "touch /var/lib/escaped",
    "touch /run/escaped",
    "touch /run/systemd/system/escaped",
    "touch /dev/escaped",
    "touch /etc/edidd/overrides/escaped",
    "echo core >/proc/sys/kernel/core_pattern",
    "echo N >/sys/module/printk/parameters/time",
    "busctl call org.freedesktop.systemd1 /org/freedesktop/systemd1 org.freedesktop.DBus.Peer Ping",
    "systemctl daemon-reload",
    "udevadm control --reload",
    "kill -0 1",
]


def neither_root_service_can_reach_systemd_or_write_outside_its_folders(m: Machine) -> None:
    """Each command runs in a copy of the unit, with only its program replaced."""
    lines = [f"if ({command}) 2>/dev/null; then echo {shlex.quote(command)}; fi" for command in [*FORBIDDEN, "true"]]
    m.root(f"mkdir -p /etc/edidd/overrides; echo {shlex.quote(chr(10).join(lines))} >/etc/attempts")
    changes = (
        "/^Condition/d; s/^Type=.*/Type=oneshot/; /^Restart=/d; /^TimeoutStartSec=/d;"
        r"s,^ExecStart=.*,ExecStart=/bin/sh /etc/attempts\nStandardOutput=truncate:/root/allowed,"
    )
    for unit in "edidd-probe", "edidd-autoprobe", "edidd-override":
        m.root(f"sed {shlex.quote(changes)} /usr/lib/systemd/system/{unit}.service >/run/systemd/system/copy.service")
        allowed = m.root("systemctl daemon-reload; systemctl start copy; cat /root/allowed")
        assert allowed == "true", f"{unit} allows:\n{allowed}"


def both_services_notice_a_swap_during_a_suspend(m: Machine) -> None:
    def swap_and_suspend(monitor: str) -> None:
        """With `quiet`, the test card sends no event."""
        m.root("echo 1 >/sys/module/testcard/parameters/quiet")
        card.plug(m, HDMI, monitor)
        m.root("echo 0 >/sys/module/testcard/parameters/quiet")
        m.root("echo +8 >/sys/class/rtc/rtc0/wakealarm; echo mem >/sys/power/state")

    override(m, f"apply {HDMI} fixed.bin --yes --persist")
    m.wait_until_idle("edidd-override")
    swap_and_suspend("other")
    m.until(card.showing(HDMI, "other"))
    override(m, "remove --all")

    # The daemon hears of no resume here, so it can only learn of the swap from the service's probe.
    m.root("systemctl stop edidd-autoprobe; systemctl start edidd-probe")
    m.wait_until_idle("edidd")
    swap_and_suspend("own")
    m.until("edidctl list | grep -q own")
    m.root("systemctl stop edidd-probe")
