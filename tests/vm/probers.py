"""Plug, unplug and an empty head, by who probes."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from machine import FIRST_HEAD, RADEON, SECOND_HEAD, Machine, as_user

SWITCH_TO = "org.freedesktop.login1 /org/freedesktop/login1/seat/seat0 org.freedesktop.login1.Seat SwitchTo"
# As CAP_SYS_ADMIN may, this has the kernel send an event of a device at the end of a very long path.
LONG_EVENT = r"""perl -e '
socket(my $link, 16, 2, 15) or die $!;
my $path = "/devices" . "/0000:00:1c.0" x 45;
my $text = "change\@$path\0ACTION=change\0DEVPATH=$path\0SUBSYSTEM=usb\0";
send($link, pack("LSSLL", 16 + length $text, 16, 1, 0, 0) . $text, 0) or die $!'"""


def the_text_console_is_enough(m: Machine) -> None:
    m.plug_and_unplug()


def a_plain_install_is_enough(m: Machine) -> None:
    m.wait_until_idle("edidd-autoprobe")
    m.plug_and_unplug()
    m.set_head(True)
    assert m.next_event(SECOND_HEAD) == "connected"
    # This is as near to a swap as virtio comes: the head gets another EDID.
    m.guest.set_second_head(1024, 600)
    m.until("edidctl list | grep -q 1024x600")
    m.watch()
    m.unplug()


def with_no_prober_doctor_advises_a_probe_which_takes_root(m: Machine) -> None:
    m.root("systemctl mask --now edidd-autoprobe")
    m.assert_only_the_first_head_has_a_monitor()
    findings = [json.loads(line) for line in m.guest.attempt("edidctl doctor --json")[1].splitlines()]
    assert [finding["code"] for finding in findings].count("may-be-stale") == 2, findings
    status, output = m.guest.attempt(as_user("visitor", "edidctl probe"))
    assert status == 2 and "needs root" in output, output
    m.root(f"edidctl probe {FIRST_HEAD} {SECOND_HEAD}")
    m.assert_only_the_first_head_has_a_monitor()


def a_write_to_status_by_hand_is_noticed_long_after_the_event(m: Machine) -> None:
    m.watch()
    m.set_head(True)
    m.wait_until_idle("edidd")
    m.assert_only_the_first_head_has_a_monitor()
    m.root(f"echo detect >{m.sysfs(SECOND_HEAD)}/status")
    assert m.next_event(SECOND_HEAD) == "connected"
    m.set_head(False)
    m.root(f"edidctl probe {SECOND_HEAD}")
    m.assert_only_the_first_head_has_a_monitor()


@contextmanager
def weston(m: Machine) -> Iterator[None]:
    """In a session of its own. Weston 10 can abort when a head goes or comes back, so each check has a fresh one."""
    card = m.connectors()[FIRST_HEAD]["connector"]["card"]
    session = "-p PAMName=login -p User=visitor -p TTYPath=/dev/tty7 -p StandardInput=tty -E XDG_SEAT=seat0"
    options = f"--use-pixman --drm-device={card} --continue-without-input --log=/tmp/weston"
    try:
        m.root(f"rm -f /tmp/weston; systemd-run --collect --unit weston {session} weston {options}")
        m.root(f"busctl call {SWITCH_TO} u 7")
        m.until("grep -qs 'Loading module .*shell' /tmp/weston")
        yield
    finally:
        m.root("systemctl stop weston || true; ! pgrep -x weston")


def weston_is_enough(m: Machine) -> None:
    with weston(m):
        m.plug_and_unplug()


def weston_is_enough_when_it_starts_long_after_the_plug(m: Machine) -> None:
    m.watch()
    m.set_head(True)
    m.wait_until_idle("edidd")
    with weston(m):
        assert m.next_event(SECOND_HEAD) == "connected"
        m.unplug()


def probe_spares_a_force_with_debugfs_and_without(m: Machine) -> None:
    status = f"{m.sysfs(SECOND_HEAD)}/status"
    m.root(f"echo on >{status}")
    assert "forced on" in m.root(f"edidctl probe {SECOND_HEAD}")
    without_debugfs = f"unshare -m sh -c 'umount -l /sys/kernel/debug; edidctl probe {FIRST_HEAD} {SECOND_HEAD}'"
    m.root(without_debugfs)
    assert m.root(f"cat {status}") == "connected"

    m.root(f"echo detect >{status}")
    for plugged in True, False:
        m.set_head(plugged)
        m.root(without_debugfs)
        assert bool(m.connectors()[SECOND_HEAD]["monitor"]) == plugged


def the_probe_service_is_enough_with_no_other_prober(m: Machine) -> None:
    m.root("systemctl enable --now edidd-probe")
    assert all(line["connector"]["status"] != "unknown" for port, line in m.connectors().items() if RADEON in port)
    assert "may-be-stale" not in m.guest.attempt("edidctl doctor --json")[1]
    m.plug_and_unplug()


def the_probe_service_is_enough_under_a_master_that_ignores_hotplug(m: Machine) -> None:
    card = m.connectors()[FIRST_HEAD]["connector"]["card"]
    m.root(f"systemd-run --unit kiosk bash -c 'exec sleep infinity 3<>/dev/dri/{card}'")
    try:
        m.until(f"grep -Eq 'sleep .* y ' /sys/kernel/debug/dri/{card.removeprefix('card')}/clients")
        m.plug_and_unplug()
    finally:
        m.root("systemctl stop kiosk")


def neither_service_wakes_for_the_events_of_other_devices(m: Machine) -> None:
    units = "edidd-probe", "edidd"
    wake_ups = [m.wait_until_idle(unit) for unit in units]
    events = int(m.root("cat /sys/kernel/uevent_seqnum"))
    for _ in range(10):
        m.root(f"echo change >/sys/class/mem/null/uevent; {LONG_EVENT}")
    m.root("udevadm settle")
    assert int(m.root("cat /sys/kernel/uevent_seqnum")) == events + 20
    assert [m.wake_ups(unit) for unit in units] == wake_ups
