"""After a plain install, with no desktop and no console, the bus follows the monitors on each driver."""

import json
from collections.abc import Callable

import card
import desktops
from card import DP, HDMI
from machine import Machine

GADGET = """modprobe -a dummy_hcd libcomposite usb_f_fs udl
cd /sys/kernel/config/usb_gadget; mkdir -p udl/configs/c.1 udl/functions/ffs.udl /run/udl; cd udl
echo 0x17e9 >idVendor; echo 0x0001 >idProduct; ln -s functions/ffs.udl configs/c.1
mount -t functionfs udl /run/udl; systemd-run --unit adapter /root/udl-adapter /run/udl/ep0 /run/udl.bin
until [ -e /run/udl/ep1 ]; do sleep 0.2; done; ls /sys/class/udc >UDC"""


def own_probes(m: Machine) -> int:
    return int(m.root("journalctl -qu edidd-autoprobe | grep -c probed || true"))


def follows(m: Machine, port: str, put: Callable[[str | None], object], monitors: list[str | None]) -> None:
    """No event may ever name a monitor that is not there."""

    def read(number: int) -> str:
        m.until(f"[ $(grep -c {port} /run/seen) -ge {number} ]")
        line = json.loads(m.root(f"grep {port} /run/seen | sed -n {number}p"))
        return str(line["monitor"]["model"]) if line["event"] != "disconnected" else "gone"

    m.root("touch /run/seen; systemd-run --unit seen -p StandardOutput=append:/run/seen edidctl watch --json")
    events, last = map(read, range(1, 100)), None
    for monitor in monitors:
        put(monitor)
        for wanted in last and "gone", monitor:
            assert not wanted or next(events) == wanted, m.root("cut -c -120 /run/seen")
        last = monitor


def on_the_card(m: Machine, options: str) -> None:
    def put(monitor: str | None) -> None:
        port = f"/sys/kernel/debug/testcard/{HDMI}"
        m.root(f"echo >{port}" + (f"; cat /root/{monitor}.bin >{port}" if monitor else ""))

    m.root(f"modprobe testcard {options}; udevadm settle")
    card.install(m)
    follows(m, HDMI, put, ["other", None, "own", "fixed", None])
    m.until(f'edidctl list --all --json | grep {HDMI} | grep -q \'"status":"disconnected"\'')
    card.plug(m, "dock-1", "other")
    m.until("edidctl list | grep -q 'DP-3.*other'")
    assert m.root("journalctl -qu 'edidd*' -p warning") == ""


def the_bus_follows_the_test_card(m: Machine) -> None:
    on_the_card(m, "")


def the_bus_follows_the_model_of_amdgpu(m: Machine) -> None:
    on_the_card(m, "amdgpu=1")


def under_sway_and_mutter_a_hotplug_causes_no_probe_of_ours(m: Machine) -> None:
    card.unplug(m, "dock-1")
    card.plug(m, HDMI, "own")
    for desktop in desktops.SWAY, desktops.GNOME:
        with desktops.running(m, desktop):
            m.wait_until_idle("edidd-autoprobe")
            before = own_probes(m)
            card.plug(m, DP, "other")
            m.until(f"edidctl list | grep -q {DP}")
            m.wait_until_idle("edidd-autoprobe")
            card.unplug(m, DP)
            m.wait_until_idle("edidd-autoprobe")
            assert own_probes(m) == before, desktop.name


def cirrus_needs_no_edid_and_no_extra_process(m: Machine) -> None:
    m.until("ls /sys/class/drm/card0-*/status")
    card.install(m)
    m.until("[ $(systemctl show -P ActiveState edidd-autoprobe) = inactive ]")
    (line,) = m.connectors().values()
    assert line["connector"]["driver"].startswith("cirrus") and line["connector"]["error"] == "", line
    assert (line["connector"]["status"], line["monitor"]) == ("connected", None), line
    m.root("edidctl doctor")


def the_bus_follows_a_usb_adapter_that_comes_later(m: Machine) -> None:
    """The kernel polls it, and sends no event for a swap between two polls."""

    def put(monitor: str | None) -> None:
        m.root(f"cp /root/{monitor}.bin /run/udl.bin" if monitor else "rm /run/udl.bin")

    m.root(GADGET)
    m.until('edidctl list --all --json | grep -q \'"driver":"udl"\'')
    m.until('! edidctl list --all --json | grep \'"driver":"udl"\' | grep -q \'"status":"unknown"\'')
    follows(m, "card1-VGA", put, ["other", None, "own", None])
