"""Runs `edidctl doctor` on the test card for each EDID of a folder, and lists each `dropped-modes`.

Usage: doctor.py FOLDER DEB EDIDS

The card has no limits of its own, so only the kernel's core can drop a mode there.
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path

from guest import Guest, fresh_disk, put_file

PORTS = ["HDMI-A-1", "DP-1", "DP-2"]
# One command must end within the guest's patience.
BATCH = 300
# Each line has an EDID for each port. With no daemon, doctor reads the connectors itself.
EXAMINE_EACH = r"""
    $| = 1;
    while (<STDIN>) {
        @edids = split;
        for $port (@ARGV) {
            open(PORT, ">", "/sys/kernel/debug/testcard/$port") && syswrite(PORT, pack("H*", shift @edids)) or die "$!";
        }
        system("edidctl", "doctor", "--json", @ARGV);
        print "null\n";
    }
"""


def main() -> None:
    folder, deb, edids = (Path(word).resolve() for word in sys.argv[1:])
    subprocess.run([Path(__file__).with_name("build-guest"), folder, "desktop"], check=True)
    files = sorted(edids.iterdir())
    groups = [(files + files[: len(PORTS)])[at : at + len(PORTS)] for at in range(0, len(files), len(PORTS))]
    kernel = next(folder.glob("desktop/root/boot/vmlinuz-*"))
    disk = fresh_disk(folder, kernel, "doctor")
    lines = disk.with_suffix(".input")
    lines.write_text("".join(" ".join(file.read_bytes().hex() for file in group) + "\n" for group in groups))
    put_file(disk, lines, "/root/input")
    put_file(disk, deb, "/root/edidd.deb")
    output = disk.with_suffix(".output")
    with Guest(folder, disk, kernel, "", []) as guest:
        guest.run("dpkg -x /root/edidd.deb /root/deb; cp /root/deb/usr/bin/edidctl /usr/bin; modprobe testcard quiet=1")
        for done in range(0, len(groups), BATCH):
            print(f"{done * len(PORTS)} of {len(files)} examined", end="\r", file=sys.stderr)
            examine = f"perl -e {shlex.quote(EXAMINE_EACH)} {' '.join(PORTS)}"
            guest.run(f"sed -n {done + 1},{done + BATCH}p /root/input | {examine} >>/root/output")
        guest.flush_disk()
    subprocess.run(["/sbin/debugfs", "-R", f"dump /root/output {output}", disk], check=True, capture_output=True)
    named = 0
    for group, findings in zip(groups, output.read_text().split("null\n")[:-1], strict=True):
        for finding in map(json.loads, findings.splitlines()):
            if finding["code"] in ("dropped-modes", "not-listed"):
                named += finding["code"] == "dropped-modes"
                print(f"{group[PORTS.index(finding['source'].removeprefix('card0-'))].name}: {finding['message']}")
    print(f"{named} of {len(files)} EDIDs have dropped-modes")
    for file in disk, lines, output:
        file.unlink()


if __name__ == "__main__":
    main()
