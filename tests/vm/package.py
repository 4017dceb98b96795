"""The installed package: its units, its rules and its life."""

import json

from machine import FIRST_HEAD, MANAGER, RADEON, SECOND_HEAD, VIRTIO, Machine, as_user


def installing_starts_the_daemon_without_privilege(m: Machine) -> None:
    m.wait_for_card(VIRTIO)
    m.root("modprobe i2c-dev; udevadm settle; dpkg -i /root/edidd.deb")
    for unit, states in ("edidd", ["active", "enabled"]), ("edidd-probe", ["inactive", "disabled"]):
        assert m.root(f"systemctl show -P ActiveState,UnitFileState {unit}").split() == states
    status = m.root("cat /proc/$(systemctl show -P MainPID edidd)/status")
    assert "CapEff:\t0000000000000000" in status and "Seccomp:\t2" in status and "Uid:\t0\t" not in status


def busctl_starts_it_by_activation_and_lists_the_monitor(m: Machine) -> None:
    m.root("systemctl stop edidd")
    assert "Virtual_1" in m.visitor(f"busctl get-property {MANAGER} Monitors")
    assert m.root("systemctl show -P StatusText edidd") == "2 monitors connected"
    first = m.connectors()[FIRST_HEAD]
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


def a_card_is_added_and_removed(m: Machine) -> None:
    port = "pci-0000:00:08.0/Virtual-1"
    m.watch()
    m.guest.qmp("device_add", driver="bochs-display", id="card", addr="8", romfile="")
    assert m.next_event(port) == "connected"
    m.guest.qmp("device_del", id="card")
    assert m.next_event(port) == "disconnected"
    assert port not in m.connectors()


def hotplug_arrives_after_udevd_is_restarted(m: Machine) -> None:
    m.root("systemctl restart systemd-udevd")
    m.plug_and_unplug()


def hotplug_arrives_when_the_daemon_starts_with_no_udevd(m: Machine) -> None:
    units = "systemd-udevd-control.socket systemd-udevd-kernel.socket systemd-udevd.service"
    m.root(f"systemctl stop {units}; systemctl restart edidd; ! pgrep systemd-udevd")
    # The follow-up reads of the start must be over, or they would find the monitor.
    m.wait_until_idle("edidd")
    m.plug_and_unplug()
    m.root(f"systemctl start {units}")


def the_journal_has_fields_and_no_warning(m: Machine) -> None:
    entries = m.root("journalctl -u edidd -o json EVENT=connected").splitlines()
    last = json.loads(entries[-1])
    assert last["CONNECTOR"].endswith("Virtual-2") and last["MONITOR_ID"].startswith("RHT-"), last
    assert last["PORT"] == SECOND_HEAD, last
    assert m.root("journalctl -q -u edidd -u edidd-probe -u edidd-autoprobe -p warning") == ""


def watch_outlives_a_kill_and_tells_what_happened_meanwhile(m: Machine) -> None:
    pid = m.root("systemctl show -P MainPID edidd")
    m.watch()
    m.root(f"kill -STOP {pid}")
    m.set_head(True)
    m.root(f"kill -KILL {pid}")
    assert m.next_event(SECOND_HEAD) == "connected"
    assert m.root("systemctl show -P MainPID edidd") not in (pid, "0")
    m.unplug()


def a_visitor_cannot_own_the_name_and_a_second_instance_says_it_is_taken(m: Machine) -> None:
    status, output = m.guest.attempt("RUST_LOG=off edidd")
    assert status == 1 and "is taken" in output, output
    m.root("systemctl stop edidd")
    status, output = m.guest.attempt(as_user("visitor", "RUST_LOG=off edidd"))
    assert status == 1 and "is not allowed to own" in output, output


def the_service_user_opens_the_linked_buses_and_no_others(m: Machine) -> None:
    def check() -> None:
        m.root("udevadm settle")
        linked = set(m.root("basename -a /sys/class/drm/*/ddc/i2c-dev/*").split())
        # Linux 6.12 leaves the buses of a removed Radeon behind, with no name.
        lines = m.root("cd /sys/class/i2c-dev; grep -s . */name || true").splitlines()
        names = dict(line.split("/name:") for line in lines)
        opened = {bus for bus in names if m.guest.attempt(as_user("edidd", f": <>/dev/{bus}"))[0] == 0}
        assert opened == linked, (names, opened, linked)
        assert any(name.startswith("Radeon") for bus, name in names.items() if bus not in linked), names

    m.root("modprobe i2c-piix4; modprobe i2c-stub chip_addr=0x50")
    check()
    # As if the buses had come before their links: the card's event alone must grant them.
    m.root("setfacl -b /dev/i2c-*; udevadm trigger --action=change --subsystem-match=drm")
    check()
    m.root(f"echo 1 >/sys/bus/pci/devices/{RADEON.removeprefix('pci-')}/remove; echo 1 >/sys/bus/pci/rescan")
    m.wait_for_card(RADEON)
    check()


def upgrading_restarts_both_services(m: Machine) -> None:
    pids = "systemctl show -P MainPID edidd edidd-probe"
    before = m.root(f"systemctl start edidd; {pids}").split()
    m.root("dpkg -i /root/edidd.deb")
    assert not {*before, "0"} & {*m.root(pids).split()}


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
    m.root("systemctl unmask edidd-autoprobe; dpkg --purge edidd; ! pgrep -fx '/usr/bin/edid.*'")
    left = m.root("find / -xdev -iname '*edid[dc]*' -not -path '/root/*'")
    assert left == "", left
