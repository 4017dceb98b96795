"""An override on the test card when things go wrong."""

import shlex

import card
from card import DP, HDMI, override
from machine import Machine


def a_kernel_that_cannot_load_from_run_gets_lib_firmware_until_remove(m: Machine) -> None:
    """The kernel looks in init's mounts, and so finds nothing in this one."""
    hide = "mkdir -p /run/edidd/firmware; mount -t tmpfs none /run/edidd/firmware"
    apply = f"unshare -m sh -ec '{hide}; edidctl override apply {HDMI} /root/fixed.bin --yes'"
    m.root(apply)
    assert card.shown(m, HDMI) == "fixed" and m.root("ls /lib/firmware/edidd").startswith(f"card0-{HDMI}")
    override(m, f"remove {HDMI}")
    assert card.shown(m, HDMI) == "own"
    card.assert_no_trace(m)

    # This is how a boot gets rid of the last one's.
    m.root(f"{apply}; systemd-tmpfiles --boot --remove edidd.conf; ! ls /lib/firmware/edidd/*")
    override(m, f"remove {HDMI}")


def a_second_apply_says_that_it_is_waiting(m: Machine) -> None:
    def second() -> None:
        m.root(f"setsid edidctl override apply {HDMI} /root/other.bin --yes >/run/second 2>&1 &")
        m.until("grep -q waiting /run/second")
        assert card.shown(m, HDMI) == "fixed"

    assert card.answering(m, f"{HDMI} fixed.bin", "n", second)[0] == 1
    m.until("grep -q 'now uses the EDID' /run/second")
    assert card.shown(m, HDMI) == "other"
    override(m, f"remove {HDMI}")


def the_root_service_ends_with_the_last_override(m: Machine) -> None:
    override(m, f"apply {HDMI} fixed.bin --yes")
    override(m, f"apply {DP} fixed.bin --yes --persist --enable")
    override(m, f"remove {HDMI}")
    m.until("systemctl is-active edidd-override")
    override(m, f"remove {DP}")
    m.until("[ $(systemctl show -P ActiveState edidd-override) = inactive ]")
    card.assert_no_trace(m)


def killed_at_each_write(m: Machine, before: str, command: str, connector: str, wanted: str) -> None:
    """Every step ends in a write, to a record or to the kernel."""
    own = card.showing(connector, wanted) if wanted in card.MODES else f"grep -qx {wanted} $folder/status"
    for step in range(1, 200):
        script = f"""cd /root; folder=/sys/class/drm/card0-{connector}; {before}
            strace -o /dev/null -e trace=write -e inject=write:signal=KILL:when={step} \\
                edidctl override {command} && echo survived
            grep -qx unspecified /sys/kernel/debug/dri/0/{connector}/force || ls /run/edidd/card0-{connector}.conf
            edidctl override remove {connector} 2>/run/said || ! grep -v 'it has no override' /run/said || exit
            echo reprobe >$folder/status || true
            {own} || exit
            traces=$({card.TRACES}); echo "$traces"; test -z "$traces"
        """
        if "survived" in m.root(script):
            assert step > 8, step
            return
    raise AssertionError(f"{command} never ends")


def remove_puts_everything_back_wherever_the_program_was_killed(m: Machine) -> None:
    card.stand_in_for_the_service(m)
    # With the card open, it takes the steps for a desktop too.
    m.root(f"systemd-run --unit holder bash -c {shlex.quote('exec sleep infinity 3<>/dev/dri/card0')}")
    apply = f"apply {HDMI} fixed.bin --yes"
    killed_at_each_write(m, ":", apply, HDMI, "own")
    killed_at_each_write(m, f"edidctl override {apply}", f"remove {HDMI}", HDMI, "own")
    m.root("systemctl stop holder")
    killed_at_each_write(m, f"edidctl override apply {HDMI} other.bin --yes", apply, HDMI, "own")
    killed_at_each_write(m, ":", f"apply {DP} fixed.bin --yes --enable", DP, "disconnected")
