"""The installed package under a real kernel, udevd, systemd and system bus.

The checks run in order, and each builds on those before it. Usage: checks.py FOLDER
"""

import json
import shlex
import sys
import time
import traceback
from pathlib import Path
from typing import Any

from guest import Guest

MANAGER = "org.edidd.Edid1 /org/edidd/Edid1 org.edidd.Edid1.Manager"
VIRTIO = "pci-0000:00:03.0"
RADEON = "pci-0000:00:04.0"
SECOND_HEAD = f"{VIRTIO}/Virtual-2"
EVENTS = "/home/visitor/events"


def as_user(user: str, script: str) -> str:
    return f"setpriv --reuid {user} --regid {user} --init-groups bash -ec {shlex.quote(script)}"


class Machine:
    def __init__(self, guest: Guest) -> None:
        self.guest = guest
        self.root = guest.run
        self.events_seen = 0

    def visitor(self, script: str) -> str:
        return self.root(as_user("visitor", script))

    def connectors(self) -> dict[str, Any]:
        lines = map(json.loads, self.visitor("edidctl list --all --json").splitlines())
        return {line["connector"]["port"]: line for line in lines}

    def probe(self, device: str) -> None:
        """Stands in for a compositor, whose probe is what brings sysfs up to date."""
        pci = device.removeprefix("pci-")
        self.root(f"for s in /sys/bus/pci/devices/{pci}/drm/card*/card*/status; do echo detect >$s; done")

    def until(self, condition: str) -> None:
        self.root(f"timeout 60 bash -c {shlex.quote(f'until {condition}; do sleep 0.2; done')}")

    def next_event(self) -> tuple[str, str]:
        self.events_seen += 1
        follow = f"timeout 30 tail -n +1 -f {EVENTS}"
        line = json.loads(self.root(f"sed -n '{self.events_seen}{{p;q}}' <({follow})"))
        return line["event"], line["connector"]["port"]

    def set_head(self, plugged: bool) -> None:
        """Waits for the kernel's event, and then probes, as a compositor would."""
        before = self.root("cat /sys/kernel/uevent_seqnum")
        self.guest.set_second_head(*((1280, 720) if plugged else (0, 0)))
        self.until(f"[ $(cat /sys/kernel/uevent_seqnum) != {before} ]")
        self.probe(VIRTIO)

    def plug_and_unplug(self) -> None:
        self.set_head(True)
        assert self.next_event() == ("connected", SECOND_HEAD)
        assert self.connectors()[SECOND_HEAD]["monitor"]["preferred_mode"]["height"] == 720
        self.unplug()

    def unplug(self) -> None:
        self.set_head(False)
        event = self.next_event()
        # virtio-gpu stores the EDID of an empty head before a probe finds it gone.
        if event == ("changed", SECOND_HEAD):
            event = self.next_event()
        assert event == ("disconnected", SECOND_HEAD), event


def installing_starts_and_enables_the_service(m: Machine) -> None:
    m.until("ls -d /sys/bus/pci/devices/0000:00:0[34].0/drm/card*/card*-1 | wc -l | grep -qx '[2-9]'")
    m.probe(VIRTIO)
    m.root("modprobe i2c-dev; udevadm settle; dpkg -i /root/edidd.deb")
    assert m.root("systemctl is-active edidd; systemctl is-enabled edidd").split() == ["active", "enabled"]
    status = m.root("cat /proc/$(systemctl show -P MainPID edidd)/status")
    assert "CapEff:\t0000000000000000" in status and "Seccomp:\t2" in status and "Uid:\t0\t" not in status


def busctl_starts_it_by_activation_and_lists_the_monitor(m: Machine) -> None:
    m.root("systemctl stop edidd")
    assert "Virtual_1" in m.visitor(f"busctl get-property {MANAGER} Monitors")
    assert m.root("systemctl show -P StatusText edidd") == "2 monitors connected"
    first = m.connectors()[f"{VIRTIO}/Virtual-1"]
    assert (first["monitor"]["model"], first["connector"]["driver"]) == ("QEMU Monitor", "virtio_gpu"), first


def ports_have_the_id_path_that_udev_gives(m: Machine) -> None:
    for port, line in m.connectors().items():
        card = f"/sys/class/drm/{line['connector']['card']}"
        assert m.root(f"udevadm info --query=property --property=ID_PATH --value {card}") == port.split("/")[0]


def radeon_is_read_over_i2c_from_inside_the_sandbox(m: Machine) -> None:
    (line,) = [line for port, line in m.connectors().items() if port.startswith(RADEON) and line["monitor"]]
    assert line["connector"]["edid_source"] == "i2c", line
    assert m.root(f"wc -c </sys/class/drm/{line['source']}/edid") == "0"
    assert m.root(f"edidctl dump --i2c {line['source']} | sha256sum").startswith(line["sha256"])


def a_real_hotplug_gives_connected_and_disconnected(m: Machine) -> None:
    m.visitor(f"touch {EVENTS}; setsid edidctl watch --json >{EVENTS} 2>{EVENTS}.log &")
    assert [m.next_event()[0], m.next_event()[0]] == ["present", "present"]
    m.plug_and_unplug()


def a_card_is_added_and_removed(m: Machine) -> None:
    device = "pci-0000:00:08.0"
    m.guest.qmp("device_add", driver="bochs-display", id="card", addr="8", romfile="")
    m.until("ls /sys/bus/pci/devices/0000:00:08.0/drm/card*/card*/status 2>/dev/null")
    m.probe(device)
    assert m.next_event() == ("connected", f"{device}/Virtual-1")
    m.guest.qmp("device_del", id="card")
    assert m.next_event() == ("disconnected", f"{device}/Virtual-1")
    assert f"{device}/Virtual-1" not in m.connectors()


def hotplug_arrives_after_udevd_is_restarted(m: Machine) -> None:
    m.root("systemctl restart systemd-udevd")
    m.plug_and_unplug()


def hotplug_arrives_when_the_daemon_starts_with_no_udevd(m: Machine) -> None:
    units = "systemd-udevd-control.socket systemd-udevd-kernel.socket systemd-udevd.service"
    m.root(f"systemctl stop {units}; systemctl restart edidd; ! pgrep systemd-udevd")
    # The follow-up reads of the start must be over, or they would find the monitor.
    m.root("sleep 11")
    m.plug_and_unplug()
    m.root(f"systemctl start {units}")


def the_journal_has_fields_and_no_warning(m: Machine) -> None:
    entries = m.root("journalctl -u edidd -o json EVENT=connected").splitlines()
    last = json.loads(entries[-1])
    assert last["CONNECTOR"].endswith("Virtual-2") and last["MONITOR_ID"].startswith("RHT-"), last
    assert m.root("journalctl -q -u edidd -p warning") == ""


def watch_outlives_a_kill_and_tells_what_happened_meanwhile(m: Machine) -> None:
    pid = m.root("systemctl show -P MainPID edidd")
    m.root(f"kill -STOP {pid}")
    m.set_head(True)
    m.root(f"kill -KILL {pid}")
    assert m.next_event() == ("connected", SECOND_HEAD)
    assert m.root("systemctl show -P MainPID edidd") not in (pid, "0")
    m.unplug()


def an_edited_file_works_as_a_kernel_override(m: Machine) -> None:
    m.root(
        "mkdir -p /lib/firmware/edid; edidctl edit /root/sony-tv.bin -o /lib/firmware/edid/tv.bin"
        " --add-mode 1366x768@60 --prefer-mode 1366x768"
    )
    radeon = next(line for port, line in m.connectors().items() if port.startswith(RADEON) and line["monitor"])
    m.root(f"echo -n {radeon['label']}:edid/tv.bin >/sys/module/drm/parameters/edid_firmware")
    m.root(f"echo on >/sys/class/drm/{radeon['source']}/status")
    assert "1366x768" in m.root(f"cat /sys/class/drm/{radeon['source']}/modes").split()


def a_visitor_cannot_own_the_name_and_a_second_instance_says_it_is_taken(m: Machine) -> None:
    status, output = m.guest.attempt("RUST_LOG=off edidd")
    assert status == 1 and "is taken" in output, output
    m.root("systemctl stop edidd")
    status, output = m.guest.attempt(as_user("visitor", "RUST_LOG=off edidd"))
    assert status == 1 and "is not allowed to own" in output, output


def the_service_user_opens_display_adapters_and_no_others(m: Machine) -> None:
    m.root("modprobe i2c-piix4; modprobe i2c-stub chip_addr=0x50; udevadm settle")
    opened = {}
    for adapter in m.root("ls /sys/class/i2c-dev").split():
        name = m.root(f"cat /sys/class/i2c-dev/{adapter}/name")
        opened[name] = m.guest.attempt(as_user("edidd", f": <>/dev/{adapter}"))[0] == 0
    assert {name.startswith("SMBus") for name in opened} == {True, False}, opened
    assert all(is_open != name.startswith("SMBus") for name, is_open in opened.items()), opened


def upgrading_restarts_the_service(m: Machine) -> None:
    before = m.root("systemctl start edidd; systemctl show -P MainPID edidd")
    m.root("dpkg -i /root/edidd.deb")
    assert m.root("systemctl show -P MainPID edidd") not in (before, "0")


def a_wrong_flag_in_a_drop_in_is_named_in_the_journal(m: Machine) -> None:
    folder = "/run/systemd/system/edidd.service.d"
    lines = r"[Service]\nExecStart=\nExecStart=/usr/bin/edidd --grace 3s\n"
    m.root(f"mkdir {folder}; printf '{lines}' >{folder}/flags.conf; systemctl daemon-reload")
    assert m.guest.attempt("systemctl restart edidd")[0] != 0
    m.until("journalctl -q -u edidd | grep -q \"unexpected argument '--grace'\"")
    m.root(f"rm -r {folder}; systemctl daemon-reload; systemctl reset-failed")


def it_serves_with_no_i2c_module_and_no_gpu(m: Machine) -> None:
    m.root(
        "echo 'install i2c_dev /bin/false' >/etc/modprobe.d/none.conf; rmmod i2c_dev;"
        "for address in 03 04; do echo 1 >/sys/bus/pci/devices/0000:00:$address.0/remove; done;"
        "systemctl restart edidd"
    )
    assert m.visitor(f"busctl get-property {MANAGER} Connectors") == "ao 0"


def purging_stops_it_and_leaves_none_of_its_files(m: Machine) -> None:
    m.root("dpkg --purge edidd; ! pgrep -x edidd")
    left = m.root("find / -xdev -iname '*edid[dc]*' -not -path '/root/*'")
    assert left == "", left


CHECKS = [
    installing_starts_and_enables_the_service,
    busctl_starts_it_by_activation_and_lists_the_monitor,
    ports_have_the_id_path_that_udev_gives,
    radeon_is_read_over_i2c_from_inside_the_sandbox,
    a_real_hotplug_gives_connected_and_disconnected,
    a_card_is_added_and_removed,
    hotplug_arrives_after_udevd_is_restarted,
    hotplug_arrives_when_the_daemon_starts_with_no_udevd,
    the_journal_has_fields_and_no_warning,
    watch_outlives_a_kill_and_tells_what_happened_meanwhile,
    an_edited_file_works_as_a_kernel_override,
    a_visitor_cannot_own_the_name_and_a_second_instance_says_it_is_taken,
    the_service_user_opens_display_adapters_and_no_others,
    upgrading_restarts_the_service,
    a_wrong_flag_in_a_drop_in_is_named_in_the_journal,
    it_serves_with_no_i2c_module_and_no_gpu,
    purging_stops_it_and_leaves_none_of_its_files,
]


def main() -> None:
    start = time.monotonic()
    failed = 0
    with Guest(Path(sys.argv[1]).resolve()) as guest:
        machine = Machine(guest)
        print("Linux", guest.run("uname -r"), flush=True)
        for check in CHECKS:
            try:
                check(machine)
            except AssertionError:
                failed += 1
                traceback.print_exc()
                print(guest.attempt("journalctl -q -u edidd -n 8; edidctl list --all")[1], flush=True)
            else:
                name = check.__name__.replace("_", " ")
                print(f"ok {time.monotonic() - start:4.0f} s  {name}", flush=True)
    print(f"{len(CHECKS) - failed} passed, {failed} failed")
    sys.exit(failed > 0)


if __name__ == "__main__":
    main()
