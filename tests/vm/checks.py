"""The installed package under each real kernel, with udevd, systemd and the system bus.

Usage: checks.py FOLDER DEB [WORD...]

FOLDER holds the guests, and the package of the last release as released.deb.
A story is one or more boots of a fresh disk, whose checks run in order and build on one another.
The stories rpm and arch run only if they are named, and take their packages from FOLDER.
Words choose stories by name, and kernels by the start of their version.
"""

import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import admin
import amdgpu
import card
import desktops
import docks
import forced
import foreign
import kms
import manual
import names
import overrides
import owners
import package
import panel
import plain
import probers
import safety
import sandbox
import sequences
import units
import upgrade
from guest import CIRRUS_GPU, RADEON_GPU, VIRTIO_GPU, Guest, fresh_disk, put_file
from machine import Machine

Check = Callable[[Machine], None]
NO_CONSOLE = "drm_kms_helper.fbdev_emulation=0"


@dataclass
class Boot:
    kernel_options: str
    gpus: list[str]
    checks: list[Check]
    through_grub: bool = False


ON_EVERY_KERNEL = {
    "console": [
        Boot(
            "drm_kms_helper.fbdev_emulation=1",
            [VIRTIO_GPU],
            [package.installing_starts_the_daemon_without_privilege, probers.the_text_console_is_enough],
        )
    ],
    "kiosk": [
        Boot(
            NO_CONSOLE,
            [VIRTIO_GPU, RADEON_GPU],
            [
                package.installing_starts_the_daemon_without_privilege,
                package.radeon_is_read_over_i2c_from_inside_the_sandbox,
                probers.a_plain_install_is_enough,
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
                package.installing_starts_the_daemon_without_privilege,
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
                overrides.the_override_is_made_out_for_another_monitor,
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


def on_the_card(*checks: Check, through_grub: bool = False, options: str = "") -> Boot:
    return Boot(options, [], list(checks), through_grub)


EACH_DESKTOP = [
    desktops.sway_offers_the_modes_in_force,
    desktops.mutter_offers_the_modes_in_force,
    desktops.kwin_offers_the_modes_in_force,
]
STORIES = ON_EVERY_KERNEL | {
    "plain": [
        on_the_card(plain.the_bus_follows_the_test_card, plain.under_sway_and_mutter_a_hotplug_causes_no_probe_of_ours)
    ],
    "plain-amdgpu": [on_the_card(plain.the_bus_follows_the_model_of_amdgpu)],
    "usb": [
        Boot(
            NO_CONSOLE,
            [CIRRUS_GPU],
            [plain.cirrus_needs_no_edid_and_no_extra_process, plain.the_bus_follows_a_usb_adapter_that_comes_later],
        )
    ],
    "card": [
        on_the_card(
            card.the_test_card_loads,
            safety.a_kernel_that_cannot_load_from_run_gets_lib_firmware_until_remove,
            owners.a_temporary_override_leaves_and_returns_with_its_monitor,
            owners.each_monitor_has_its_own_and_remove_takes_only_that,
            owners.a_question_on_another_port_does_not_delay_a_swap_to_a_blank_monitor,
            owners.an_override_ends_although_apply_was_killed_at_its_question,
            safety.a_second_apply_says_that_it_is_waiting,
            safety.the_root_service_ends_with_the_last_override,
            docks.a_kept_override_follows_its_monitor_to_another_dock_port,
        )
    ],
    "forced": [
        on_the_card(
            card.the_test_card_loads,
            forced.a_plug_on_another_port_leaves_it_alone,
            forced.remove_lifts_the_force_after_its_monitor_was_unplugged,
            forced.a_temporary_override_outlasts_an_unplug_and_then_gives_way,
            forced.it_gives_way_to_another_monitor_and_returns_when_that_has_gone,
            forced.the_service_does_not_wait_when_there_is_no_desktop,
        )
    ],
    "upgrade": [
        on_the_card(
            upgrade.the_last_release_leaves_overrides_of_each_kind,
            upgrade.the_upgrade_lists_the_same_overrides_and_leaves_them_in_force,
            upgrade.the_old_subscriber_lost_no_monitor_and_hears_the_new_daemon,
            upgrade.removing_the_package_names_them,
            upgrade.the_new_release_removes_each_of_them,
        )
    ],
    "sandbox": [
        on_the_card(
            card.the_test_card_loads,
            sandbox.neither_root_service_can_reach_systemd_or_write_outside_its_folders,
            sandbox.both_services_notice_a_swap_during_a_suspend,
        )
    ],
    "admin": [
        on_the_card(
            card.the_test_card_loads,
            admin.a_user_whom_polkit_refuses_changes_nothing,
            admin.without_polkit_only_root_is_served_and_its_trial_ends_when_it_leaves,
            admin.the_service_is_root_only_for_files_and_cannot_command_systemd,
            admin.a_trial_ends_although_the_service_is_killed,
            admin.under_sway_a_user_adds_a_resolution_and_keeps_it,
            admin.the_idle_service_ends_within_a_minute,
        ),
        on_the_card(admin.the_resolution_is_there_after_a_reboot),
    ],
    **{name: [on_the_card(*foreign.story(name))] for name in foreign.FORMATS},
    "desktops": [
        on_the_card(
            card.the_test_card_loads,
            *EACH_DESKTOP,
            desktops.sway_takes_an_override_while_its_output_is_powered_off,
            desktops.a_desktop_that_does_not_follow_keeps_its_picture_and_is_named,
        )
    ],
    "kms": [
        on_the_card(
            kms.the_test_card_loads_with_a_text_console,
            kms.show_follows_a_change_of_mode_under_sway,
            kms.show_follows_vrr_under_sway,
            kms.show_follows_a_change_of_mode_and_hdr_under_mutter,
            kms.a_user_who_may_not_open_the_card_is_told_in_one_line,
            kms.desktops_start_while_show_runs_twice_a_second,
        )
    ],
    "units": [
        on_the_card(
            card.the_model_of_amdgpu_loads,
            units.a_kiosk_starts_with_the_service_and_a_swap_stops_it_before_the_next_starts,
            units.neither_a_restart_nor_a_twin_restarts_the_kiosk,
            units.the_service_catches_up_when_it_starts,
            units.the_kiosk_is_back_after_an_isolate_and_the_service_after_a_reinstall,
            units.neither_an_odd_id_nor_a_masked_target_stops_the_service,
            units.a_users_own_service_follows_a_connector,
            units.the_sandboxed_daemon_diagnoses_as_doctor_does,
            units.the_security_pages_rules_keep_a_visitor_out_and_let_the_service_in,
        )
    ],
    "manual": [
        on_the_card(
            card.the_test_card_loads,
            manual.a_headless_host_gets_its_modes_hdr_and_sound,
            manual.each_stream_gets_a_display_of_its_clients_size,
            desktops.mutter_offers_hdr_once_it_is_copied_out_of_displayid,
            manual.the_edid_of_a_tv_is_kept,
        ),
        on_the_card(manual.the_tv_that_is_off_has_its_picture_and_sound),
    ],
    "names": [
        on_the_card(
            card.the_test_card_loads,
            names.is_lit_follows_output_power_off,
            names.sways_names_find_each_of_a_hundred_monitors,
            names.mutters_names_find_the_monitor,
            names.calls_are_answered_during_a_probe_that_takes_seconds,
        )
    ],
    "amdgpu": [
        on_the_card(
            card.the_model_of_amdgpu_loads,
            amdgpu.a_connected_monitor_is_never_forced,
            amdgpu.enable_gives_the_port_a_sink_each_time_and_remove_leaves_no_ghost,
            amdgpu.an_edid_over_2048_bytes_is_refused,
            docks.amdgpu_is_never_forced_behind_a_dock_and_takes_the_override_at_the_next_docking,
        )
    ],
    "amdgpu-desktops": [
        on_the_card(
            card.the_model_of_amdgpu_loads,
            amdgpu.a_built_in_panel_is_read_by_a_force_and_never_unplugged,
            *EACH_DESKTOP,
            amdgpu.nothing_was_forced,
            amdgpu.lockdown_closes_debugfs,
            amdgpu.under_lockdown_it_works_by_a_force_and_warns,
            amdgpu.under_lockdown_each_desktop_follows,
            amdgpu.under_lockdown_the_ghost_of_an_enabled_port_is_told,
        )
    ],
    "killed": [
        on_the_card(load, safety.remove_puts_everything_back_wherever_the_program_was_killed)
        for load in (card.the_test_card_loads, card.the_model_of_amdgpu_loads)
    ],
    **{
        f"sequence-{variant}": [on_the_card(sequences.replay(f"{variant} {boot}")) for boot in (1, 2)]
        for variant in ("testcard", "amdgpu", "no-debugfs")
    },
    "panel": [
        on_the_card(
            panel.a_laptop_boots_through_grub_with_its_driver_in_the_initramfs,
            panel.a_plain_apply_points_to_at_boot,
            panel.the_steps_are_run_under_initramfs_tools,
            # QEMU starts this boot itself. GRUB would leave this mark, by which edidctl knows it.
            options="BOOT_IMAGE=/boot/vmlinuz",
        ),
        on_the_card(
            panel.the_panel_has_its_override_from_the_initramfs, panel.the_steps_back_are_run, through_grub=True
        ),
        on_the_card(panel.the_panel_has_its_own_edid_again, panel.the_steps_are_run_under_dracut, through_grub=True),
        on_the_card(panel.the_panel_has_its_override_from_the_initramfs, through_grub=True),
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
        if machine.guest.has_screen:
            machine.guest.set_second_head(0, 0)
        return False
    print(f"ok {time.monotonic() - start:4.0f} s   {name}", flush=True)
    return True


def run(folder: Path, deb: Path, kernel: Path, story: str) -> Iterator[bool]:
    disk = fresh_disk(folder, kernel, story)
    put_file(disk, deb, "/root/edidd.deb")
    if story == "upgrade":
        put_file(disk, folder / "released.deb", "/root/released.deb")
    if story in foreign.FORMATS:
        for name in (f"{stem}.{foreign.FORMATS[story].extension}" for stem in ("edidd", "released")):
            put_file(disk, folder / name, f"/root/{name}")
    for boot in STORIES[story]:
        checks = list(boot.checks)
        try:
            with Guest(folder, disk, None if boot.through_grub else kernel, boot.kernel_options, boot.gpus) as guest:
                machine = Machine(guest)
                while checks:
                    yield passes(checks[0], machine)
                    del checks[0]
                guest.flush_disk()
        except (AssertionError, OSError):
            print(f"The guest is lost, with {len(checks)} checks to go.\n{traceback.format_exc()}", flush=True)
            yield from [False] * max(len(checks), 1)
    disk.unlink()


def main() -> None:
    folder, deb, words = Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), sys.argv[3:]
    stories = [name for name in STORIES if name in words] or [it for it in STORIES if it not in foreign.FORMATS]
    versions = tuple(word for word in words if word not in STORIES) or ""
    results: list[bool] = []
    for guest in "stable", "desktop":
        own = [story for story in stories if guest == "desktop" or story in ON_EVERY_KERNEL]
        if own:
            subprocess.run([Path(__file__).with_name("build-guest"), folder, guest], check=True)
        for kernel in sorted(folder.glob(f"{guest}/root/boot/vmlinuz-*")):
            version = kernel.name.removeprefix("vmlinuz-")
            for story in own if version.startswith(versions) else []:
                print(f"Linux {version}, {story}", flush=True)
                results += run(folder, deb, kernel, story)
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    sys.exit(not results or not all(results))


if __name__ == "__main__":
    main()
