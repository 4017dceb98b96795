"""The installed package under each real kernel, with udevd, systemd and the system bus.

Usage: checks.py FOLDER [WORD...]

A story is one or more boots of a fresh disk, whose checks run in order and build on one another.
Words choose stories by name, and kernels by the start of their version.
"""

import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import overrides
import package
import probers
from guest import RADEON_GPU, VIRTIO_GPU, Guest
from machine import Machine

Check = Callable[[Machine], None]
NO_CONSOLE = "drm_kms_helper.fbdev_emulation=0"


@dataclass
class Boot:
    kernel_options: str
    gpus: list[str]
    checks: list[Check]


STORIES = {
    "console": [
        Boot(
            "drm_kms_helper.fbdev_emulation=1",
            [VIRTIO_GPU],
            [package.installing_starts_the_daemon_and_leaves_the_probe_service_off, probers.the_text_console_is_enough],
        )
    ],
    "kiosk": [
        Boot(
            NO_CONSOLE,
            [VIRTIO_GPU, RADEON_GPU],
            [
                package.installing_starts_the_daemon_and_leaves_the_probe_service_off,
                package.radeon_is_read_over_i2c_from_inside_the_sandbox,
                probers.with_no_prober_doctor_advises_a_probe_which_takes_root,
                package.busctl_starts_it_by_activation_and_lists_the_monitor,
                package.ports_have_the_id_path_that_udev_gives,
                probers.a_write_to_status_by_hand_is_noticed_long_after_the_event,
                probers.weston_is_enough,
                probers.weston_is_enough_when_it_starts_long_after_the_plug,
                probers.probe_spares_a_force_with_debugfs_and_without,
                probers.the_probe_service_is_enough_with_no_other_prober,
                probers.the_probe_service_is_enough_under_a_master_that_ignores_hotplug,
                probers.neither_service_wakes_for_the_events_of_other_devices,
                package.a_card_is_added_and_removed,
                package.hotplug_arrives_after_udevd_is_restarted,
                package.hotplug_arrives_when_the_daemon_starts_with_no_udevd,
                package.the_journal_has_fields_and_no_warning,
                package.watch_outlives_a_kill_and_tells_what_happened_meanwhile,
                package.a_visitor_cannot_own_the_name_and_a_second_instance_says_it_is_taken,
                package.the_service_user_opens_the_linked_buses_and_no_others,
                package.upgrading_restarts_both_services,
                package.a_wrong_flag_in_a_drop_in_is_named_in_the_journal,
                package.it_serves_with_no_i2c_module_and_no_gpu,
                package.purging_stops_it_and_leaves_none_of_its_files,
            ],
        )
    ],
    "override": [
        Boot(
            NO_CONSOLE,
            [VIRTIO_GPU, RADEON_GPU],
            [
                package.installing_starts_the_daemon_and_leaves_the_probe_service_off,
                overrides.an_edited_edid_is_applied_announced_and_removed,
                overrides.it_goes_back_after_silence_and_stays_after_yes,
                overrides.a_driver_that_does_not_take_it_is_named_and_all_is_undone,
                overrides.an_entry_with_no_file_leaves_a_connector_its_own_edid,
                overrides.an_empty_port_gets_a_new_edid_with_a_read_only_usr_and_no_debugfs,
                overrides.two_overrides_are_kept,
            ],
        ),
        Boot(
            NO_CONSOLE,
            [VIRTIO_GPU, RADEON_GPU],
            [
                overrides.both_are_back_after_a_reboot_and_when_their_card_comes_later,
                overrides.another_monitor_is_put_on_the_port,
            ],
        ),
        Boot(NO_CONSOLE, [VIRTIO_GPU, RADEON_GPU], [overrides.the_other_monitor_is_skipped_and_the_forced_port_is_not]),
        Boot(
            f"{NO_CONSOLE} edidd.override=0",
            [VIRTIO_GPU, RADEON_GPU],
            [
                overrides.the_kernels_command_line_skips_them,
                overrides.remove_deletes_a_kept_one_and_purging_the_package_does_not,
            ],
        ),
    ],
}


def passes(check: Check, machine: Machine) -> bool:
    start = time.monotonic()
    name = check.__name__.replace("_", " ")
    try:
        check(machine)
    except Exception:
        print(f"FAILED      {name}\n{traceback.format_exc()}", flush=True)
        print(machine.guest.attempt("journalctl -q -u 'edidd*' -n 12; edidctl list --all")[1], flush=True)
        # The next check starts from an empty head.
        machine.guest.set_second_head(0, 0)
        return False
    print(f"ok {time.monotonic() - start:4.0f} s   {name}", flush=True)
    return True


def run(folder: Path, kernel: str, boots: list[Boot]) -> Iterator[bool]:
    disk = folder / f"disk-{kernel}.img"
    subprocess.run(["cp", "--sparse=always", folder / "disk.img", disk], check=True)
    for boot in boots:
        checks = list(boot.checks)
        try:
            with Guest(folder, disk, kernel, boot.kernel_options, boot.gpus) as guest:
                machine = Machine(guest)
                while checks:
                    yield passes(checks[0], machine)
                    del checks[0]
                guest.run("sync")
        except (AssertionError, OSError):
            print(f"The guest is lost, with {len(checks)} checks to go.\n{traceback.format_exc()}", flush=True)
            yield from [False] * max(len(checks), 1)
    disk.unlink()


def main() -> None:
    folder, words = Path(sys.argv[1]).resolve(), sys.argv[2:]
    stories = [name for name in STORIES if name in words] or list(STORIES)
    versions = tuple(word for word in words if word not in STORIES) or ""
    results: list[bool] = []
    for kernel in sorted(path.name.removeprefix("vmlinuz-") for path in folder.glob("boot/vmlinuz-*")):
        for story in stories if kernel.startswith(versions) else []:
            print(f"Linux {kernel}, {story}", flush=True)
            results += run(folder, kernel, STORIES[story])
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    sys.exit(not results or not all(results))


if __name__ == "__main__":
    main()
