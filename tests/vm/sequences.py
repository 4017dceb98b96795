"""Replays sequences of the fake kernel on the test card, so that the fake is held to the real one."""

import shlex
from collections.abc import Callable
from pathlib import Path

import card
from machine import Machine

TRANSCRIPT = Path(__file__).with_name("sequences.txt")
# It prints each connector's status, EDID and force, as the transcript has them.
DESCRIBE = """for folder in /sys/class/drm/card0-*; do
    cd $folder; name=${folder#*card0-}
    shown=$(grep "^$(md5sum <edid | cut -c -32)" /root/sums | cut -c 35- | sed s/.bin//); shown=${shown:-none}
    ! grep -qx disconnected status || shown=-
    force=$(grep -svx unspecified /sys/kernel/debug/dri/0/$name/force || true)
    echo -n "$name=$shown${force:+/$force} "
done"""


def act(m: Machine, action: str, edidctl: str) -> None:
    verb, port, *rest = action.split()
    if verb == "swap":
        card.unplug(m, port)
    if verb in ("plug", "swap"):
        card.plug(m, port, rest[0])
    elif verb == "unplug":
        card.unplug(m, port)
    else:
        connector = card.state(m, port)["name"] if port.startswith("dock") else port
        command = " ".join([edidctl, "override", verb, connector, *rest])
        if verb == "apply" and "--yes" not in rest:
            command = f"echo n | script -qec {shlex.quote(command)} /dev/null"
        m.guest.attempt(f"cd /root; {command}")


def section(title: str) -> list[str]:
    return TRANSCRIPT.read_text().split(f"[{title}]\n")[1].split("\n\n")[0].splitlines()


def replay(title: str) -> Callable[[Machine], None]:
    """The title names the variant of the card, and the boot."""
    lines = section(title)

    def check(m: Machine) -> None:
        variant, boot = title.split()
        if boot == "1":
            card.install(m)
            m.root("systemctl mask edidd-override; systemctl mask --now edidd")
            for name, digits in map(str.split, section("edids")):
                m.root(f"perl -e 'print pack \"H*\", shift' {digits} >/root/{name}.bin")
            m.root(f"cd /root; md5sum {' '.join(line.split()[0] + '.bin' for line in section('edids'))} >sums")
        card.stand_in_for_the_service(m)
        m.root(f"modprobe i2c-dev; modprobe testcard amdgpu={int(variant != 'testcard')}; udevadm settle")
        edidctl = "edidctl"
        if variant == "no-debugfs":
            # Lockdown would also close the files through which monitors are plugged in.
            edidctl = "unshare -m sh -c 'umount -l /sys/kernel/debug; exec edidctl \"$@\"' -"
        else:
            m.root("systemd-run --unit kiosk bash -c 'exec sleep infinity 3<>/dev/dri/card0'")
        m.root("edidctl probe")
        assert lines
        for line in lines:
            action, expected = (part.strip() for part in line.split("=>"))
            act(m, action, edidctl)
            shown = m.root(f"{edidctl} override restore 2>/run/restored; {DESCRIBE}")
            assert shown == expected, f"after `{action}` the kernel shows\n{shown}\nand the fake\n{expected}"

    check.__name__ = f"the kernel follows the fake one through the sequence {title}"
    return check
