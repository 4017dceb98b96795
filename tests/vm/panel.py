"""`override apply --at-boot` for a panel that the driver reads only as it loads, in the initramfs."""

import json

import card
from card import override
from guest import ROOT_OPTIONS
from machine import Machine

PANEL = "eDP-1"
THEIRS = "HDMI-A-1:edid/tv.bin"
PARAMETER = f"drm.edid_firmware={PANEL}:edidd-boot/{PANEL}.bin,{THEIRS}"


def a_laptop_boots_through_grub_with_its_driver_in_the_initramfs(m: Machine) -> None:
    card.install(m)
    m.root(f"""
        echo options testcard panel={card.hex_of("own")} >/etc/modprobe.d/panel.conf
        echo testcard >>/etc/initramfs-tools/modules
        echo 'hostonly=yes; force_drivers+=" testcard "' >/etc/dracut.conf.d/panel.conf
        printf '%s\\n' GRUB_TIMEOUT=0 GRUB_TERMINAL=console 'GRUB_CMDLINE_LINUX="{ROOT_OPTIONS}"' \\
            GRUB_CMDLINE_LINUX_DEFAULT=drm.edid_firmware={THEIRS} >/etc/default/grub
        grub-install --force --target=i386-pc /dev/vda
        modprobe testcard; udevadm settle; edidctl probe
    """)
    assert card.shown(m, PANEL) == "own"


def a_plain_apply_points_to_at_boot(m: Machine) -> None:
    output = override(m, f"apply {PANEL} fixed.bin --yes", status=2)
    assert "--at-boot" in output and "as it was" in output, output
    card.assert_no_trace(m)


def run_steps(m: Machine, arguments: str, rebuild: str) -> list[str]:
    """Gives what is to be typed into the boot menu."""
    steps = json.loads(m.root(f"cd /root; edidctl --json override {arguments}"))["steps"]
    commands = [command for step in steps for command in step["commands"]]
    assert any(rebuild in command for command in commands) and "sudo update-grub" in commands, commands
    for command in commands:
        m.root(command)
    return [step["parameter"] for step in steps if step["parameter"]]


def install(m: Machine, rebuild: str) -> None:
    assert run_steps(m, f"apply {PANEL} fixed.bin --at-boot", rebuild) == [PARAMETER]
    assert [line["active"] for line in card.listed(m) if line["at_boot"]] == [False]


def the_steps_are_run_under_initramfs_tools(m: Machine) -> None:
    install(m, "update-initramfs")


def the_panel_has_its_override_from_the_initramfs(m: Machine) -> None:
    m.root("edidctl probe")
    first = m.root("dmesg | grep -Eom 1 'Initialized testcard|EXT4-fs .* mounted'")
    assert first == "Initialized testcard" and m.root("cat /proc/cmdline").endswith(PARAMETER)
    assert card.shown(m, PANEL) == "fixed"
    assert [line["active"] for line in card.listed(m) if line["at_boot"]] == [True]


def the_steps_back_are_run(m: Machine) -> None:
    run_steps(m, f"remove {PANEL}", "update-initramfs")


def the_panel_has_its_own_edid_again(m: Machine) -> None:
    m.root("edidctl probe; test ! -e /lib/firmware/edidd-boot")
    assert card.shown(m, PANEL) == "own" and m.root("cat /proc/cmdline").endswith(f"={THEIRS}")


def the_steps_are_run_under_dracut(m: Machine) -> None:
    # Unpacking spares the initramfs that its installation would build.
    m.root("dpkg --force-depends --remove initramfs-tools; dpkg --unpack /root/dracut_*.deb")
    install(m, "dracut")
