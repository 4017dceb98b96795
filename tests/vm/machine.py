"""What a user and an administrator do in the guest. Nothing here probes for the product."""

import json
import shlex
from typing import Any

from guest import Guest

MANAGER = "org.edidd.Edid1 /org/edidd/Edid1 org.edidd.Edid1.Manager"
VIRTIO = "pci-0000:00:03.0"
RADEON = "pci-0000:00:04.0"
FIRST_HEAD = f"{VIRTIO}/Virtual-1"
SECOND_HEAD = f"{VIRTIO}/Virtual-2"
EVENTS = "/tmp/events"


def as_user(user: str, script: str) -> str:
    return f"setpriv --reuid {user} --regid {user} --init-groups bash -ec {shlex.quote(script)}"


class Machine:
    def __init__(self, guest: Guest) -> None:
        self.guest = guest
        self.root = guest.run
        self.events_seen = 0

    def visitor(self, script: str) -> str:
        return self.root(as_user("visitor", script))

    def until(self, condition: str) -> None:
        self.root(f"timeout 120 bash -c {shlex.quote(f'until {condition}; do sleep 0.2; done')}")

    def wait_for_card(self, device: str) -> None:
        self.until(f"ls /sys/bus/pci/devices/{device.removeprefix('pci-')}/drm/card*/card*/status 2>/dev/null")

    def connectors(self) -> dict[str, Any]:
        lines = map(json.loads, self.visitor("edidctl list --all --json").splitlines())
        return {line["connector"]["port"]: line for line in lines}

    def sysfs(self, port: str) -> str:
        return f"/sys/class/drm/{self.connectors()[port]['source']}"

    def watch(self) -> None:
        """Starts to follow the events from now on."""
        self.root(f"pkill -u visitor -x edidctl || true; rm -f {EVENTS}")
        self.visitor(f"touch {EVENTS}; setsid edidctl watch --json >{EVENTS} 2>/dev/null &")
        self.until(f"[ -s {EVENTS} ]")
        self.events_seen = 0

    def next_event(self, port: str) -> str:
        while True:
            self.until(f"[ $(wc -l <{EVENTS}) -gt {self.events_seen} ]")
            self.events_seen += 1
            line = json.loads(self.root(f"sed -n {self.events_seen}p {EVENTS}"))
            if line["connector"]["port"] == port and line["event"] != "present":
                return str(line["event"])

    def set_head(self, plugged: bool) -> None:
        """Returns once the kernel has sent its event."""
        before = self.root("cat /sys/kernel/uevent_seqnum")
        self.guest.set_second_head(*((1280, 720) if plugged else (0, 0)))
        self.until(f"[ $(cat /sys/kernel/uevent_seqnum) != {before} ]")

    def unplug(self) -> None:
        self.set_head(False)
        event = self.next_event(SECOND_HEAD)
        # virtio-gpu stores the EDID of an empty head before a probe finds it gone.
        if event == "changed":
            event = self.next_event(SECOND_HEAD)
        assert event == "disconnected", event

    def assert_only_the_first_head_has_a_monitor(self) -> None:
        connectors = self.connectors()
        assert connectors[FIRST_HEAD]["monitor"] and not connectors[SECOND_HEAD]["monitor"], connectors

    def plug_and_unplug(self) -> None:
        self.assert_only_the_first_head_has_a_monitor()
        self.watch()
        self.set_head(True)
        assert self.next_event(SECOND_HEAD) == "connected"
        assert self.connectors()[SECOND_HEAD]["monitor"]["preferred_mode"]["height"] == 720
        self.unplug()
        self.assert_only_the_first_head_has_a_monitor()

    def wake_ups(self, unit: str) -> int:
        files = f"/proc/$(systemctl show -P MainPID {unit})/task/*/status"
        # A thread may end between the listing and the read.
        lines = self.root(f"cat {files} 2>/dev/null | grep ctxt_switches").splitlines()
        return sum(int(line.split()[1]) for line in lines)

    def wait_until_idle(self, unit: str) -> int:
        """Until it has slept for longer than any gap between follow-up scans. Gives its wake-ups so far."""
        for _ in range(12):
            before = self.wake_ups(unit)
            self.root("sleep 5")
            if self.wake_ups(unit) == before:
                return before
        raise AssertionError(f"{unit} does not come to rest")
