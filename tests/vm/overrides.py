"""`edidctl override` on the Radeon, whose DVI port has a monitor and whose VGA port has none."""

import json
import shlex

from card import PARAMETERS
from machine import FIRST_HEAD, RADEON, Machine, as_user

DVI = f"{RADEON}/DVI-I-1"
VGA = f"{RADEON}/VGA-1"
OWN = "RHT-QEMU_Monitor-1234"
TV = "SNY-SONY_TV-2C02"


def shown(m: Machine, port: str) -> tuple[str | None, bool]:
    line = m.connectors()[port]
    return line["monitor"] and line["monitor"]["id"], line["connector"]["overridden"]


def assert_as_it_was(m: Machine) -> None:
    assert (shown(m, DVI), shown(m, VGA)) == ((OWN, False), (None, False))
    assert m.root(f"cat {PARAMETERS}; grep -L unspecified /sys/kernel/debug/dri/*/*/force || true") == ""


def on_a_terminal(typing: str, command: str) -> str:
    """The keyboard is a pipe that stays open, so that silence is not the end of input."""
    keyboard = "rm -f /run/keyboard; mkfifo /run/keyboard; exec 3<>/run/keyboard"
    return f"{keyboard}; {typing} >&3; script -qec {shlex.quote(command)} /dev/null <&3"


def an_edited_edid_is_applied_announced_and_removed(m: Machine) -> None:
    m.wait_for_card(RADEON)
    m.root(
        "edidctl probe; cd /root; edidctl edit sony-tv.bin -o tv.bin --add-mode 1366x768@60:rb --prefer-mode 1366x768"
    )
    # With no terminal, polkit cannot ask for a password. Only the guest with desktops has polkit.
    status, output = m.guest.attempt(as_user("visitor", f"setsid -w edidctl override apply {DVI} {FIRST_HEAD} --yes"))
    has_polkit = m.guest.attempt("command -v pkaction")[0] == 0
    assert status == 2 and ("password" if has_polkit else "needs root") in output, output
    m.watch()
    m.root("systemd-run --unit monitor -p StandardOutput=file:/tmp/udev udevadm monitor -up; sleep 1")
    m.root(f"edidctl override apply {DVI} /root/tv.bin --yes")
    assert m.root(f"head -n 1 {m.sysfs(DVI)}/modes") == "1366x768"
    assert (shown(m, DVI), m.next_event(DVI), m.next_event(DVI)) == ((TV, True), "disconnected", "connected")
    m.until("grep -A 8 SYNTH_ARG_EDIDD /tmp/udev | grep -q HOTPLUG=1")
    m.root(f"systemctl stop monitor; edidctl override remove {DVI}")
    assert (m.next_event(DVI), m.next_event(DVI)) == ("disconnected", "connected")
    assert_as_it_was(m)


def it_goes_back_after_silence_and_stays_after_yes(m: Machine) -> None:
    apply = f"edidctl override apply {DVI} /root/tv.bin"
    m.watch()
    status, output = m.guest.attempt(on_a_terminal("true", apply))
    assert status == 1 and "Keep this override?" in output, output
    assert [m.next_event(DVI) for _ in range(4)] == ["disconnected", "connected"] * 2
    assert_as_it_was(m)
    m.root(on_a_terminal("echo y", apply))
    assert shown(m, DVI) == (TV, True)
    # Going back leads to the override before it.
    assert m.guest.attempt(on_a_terminal("echo n", f"edidctl override apply {DVI} /root/lontium.bin"))[0] == 1
    assert shown(m, DVI) == (TV, True)
    m.root(f"edidctl override remove {DVI}")
    assert_as_it_was(m)


def a_driver_that_does_not_take_it_is_named_and_all_is_undone(m: Machine) -> None:
    status, output = m.guest.attempt(f"edidctl override apply {FIRST_HEAD} /root/tv.bin --yes")
    assert status == 2 and "only when the host sends one" in output, output
    assert_as_it_was(m)


def an_entry_with_no_file_leaves_a_connector_its_own_edid(m: Machine) -> None:
    parameter = PARAMETERS.split()[0]
    m.root(f"install -D /root/tv.bin /lib/firmware/tv.bin; echo -n DVI-I-1:,DVI-I-:tv.bin >{parameter}")
    m.root(f"edidctl probe {DVI}")
    assert (shown(m, DVI), m.connectors()[DVI]["connector"]["edid_source"]) == ((OWN, False), "sysfs")
    m.root(f"printf '\\0' >{parameter}; rm /lib/firmware/tv.bin")


def an_empty_port_gets_a_new_edid_with_a_read_only_usr_and_no_debugfs(m: Machine) -> None:
    def confined(command: str) -> None:
        m.root(f"unshare -m sh -ec 'umount -l /sys/kernel/debug; mount --bind -o ro /usr /usr; {command}'")

    m.root("edidctl new -o /root/stream.bin --mode 1280x800@60 --mode 1180x820@60 --name Stream")
    confined(f"edidctl override apply {VGA} /root/stream.bin --enable --yes; edidctl probe")
    assert shown(m, VGA) == ("LNX-Stream-0000", True)
    assert m.root(f"head -n 1 {m.sysfs(VGA)}/modes") == "1280x800"
    confined(f"edidctl override remove {VGA}")
    assert_as_it_was(m)

    # A force that nothing shows is still there afterwards.
    m.root(f"echo on >{m.sysfs(VGA)}/status")
    confined(f"edidctl override apply {VGA} /root/stream.bin --yes; edidctl override remove {VGA}")
    assert m.root(f"cat {m.sysfs(VGA)}/status; echo detect >{m.sysfs(VGA)}/status") == "connected"


def two_overrides_are_kept(m: Machine) -> None:
    m.root("systemctl disable edidd-override")
    m.root(f"edidctl override apply {DVI} /root/tv.bin --yes --persist")
    m.root(f"edidctl override apply {VGA} /root/stream.bin --enable --yes --persist")
    m.until("systemctl is-active edidd-override")
    m.root("echo damaged >/etc/edidd/overrides/damaged.conf")


def wait_for(m: Machine, port: str, monitor: str) -> None:
    m.until(f'edidctl list --json | grep -F \'"port":"{port}"\' | grep -qF {monitor}')


def both_are_back_after_a_reboot_and_when_their_card_comes_later(m: Machine) -> None:
    assert "display-manager.service" in m.root("systemctl show -P Before edidd-override")
    for again in False, True:
        if again:
            m.root(f"echo 1 >/sys/bus/pci/devices/{RADEON.removeprefix('pci-')}/remove; echo 1 >/sys/bus/pci/rescan")
        wait_for(m, DVI, TV)
        wait_for(m, VGA, "LNX-Stream-0000")
    assert m.root("journalctl -qb -u edidd-override | grep -c 'damaged.conf: skipped'") == "1"
    lines = m.guest.attempt("edidctl override list --json 2>/dev/null")[1].splitlines()
    assert [(line["active"], line["kept"]) for line in map(json.loads, lines)] == [(True, True)] * 2
    m.wait_until_idle("edidd-override")


def the_override_is_made_out_for_another_monitor(m: Machine) -> None:
    """QEMU has only the one monitor, so the file changes instead."""
    m.root(f"sed -i 's/^monitor={OWN}/monitor={TV}/' /etc/edidd/overrides/*DVI-I-1.conf")


def the_other_monitor_is_skipped_and_the_forced_port_is_not(m: Machine) -> None:
    wait_for(m, VGA, "LNX-Stream-0000")
    m.until(f"journalctl -qb -u edidd-override | grep -q 'it is for {TV}, and this monitor is {OWN}'")
    assert shown(m, DVI) == (OWN, False)


def the_kernels_command_line_skips_them(m: Machine) -> None:
    m.wait_for_card(RADEON)
    m.until("journalctl -qb -u edidd-override | grep -q 'edidd.override=0 is on'")
    m.root("edidctl probe")
    assert_as_it_was(m)


def remove_deletes_a_kept_one_and_purging_the_package_does_not(m: Machine) -> None:
    m.root(f"edidctl override remove {VGA}; dpkg --purge edidd")
    assert m.root("ls /etc/edidd/overrides").split() == ["damaged.conf", "pci-0000_00_04.0_DVI-I-1.conf"]
