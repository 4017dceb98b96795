"""Has the newest kernel parse EDIDs on the test card.

Usage: parse.py FOLDER INPUT OUTPUT

The input has an EDID in hex on each line. The output gets a line of JSON for each.
"""

import shlex
import subprocess
import sys
from pathlib import Path

from guest import Guest, fresh_disk, put_file

# One command must end within the guest's patience.
BATCH = 2000
PLUG_EACH = """
    $port = "/sys/kernel/debug/testcard/HDMI-A-1";
    while (<STDIN>) {
        chomp;
        open(PORT, "+<", $port) && syswrite(PORT, pack("H*", $_)) && sysread(PORT, $parsed, 1 << 20) or die "$!";
        print $parsed;
    }
"""


def main() -> None:
    folder, source, target = (Path(word).resolve() for word in sys.argv[1:])
    subprocess.run([Path(__file__).with_name("build-guest"), folder, "desktop"], check=True)
    kernel = next(folder.glob("desktop/root/boot/vmlinuz-*"))
    disk = fresh_disk(folder, kernel, "parse")
    put_file(disk, source, "/root/input")
    count = source.read_bytes().count(b"\n")
    with Guest(folder, disk, kernel, "", []) as guest:
        guest.run(f"modprobe testcard quiet=1; cd /root; split --lines {BATCH} --numeric-suffixes -a 4 input batch-")
        for batch, done in enumerate(range(0, count, BATCH)):
            print(f"{done} of {count} parsed", end="\r", file=sys.stderr)
            guest.run(f"perl -e {shlex.quote(PLUG_EACH)} </root/batch-{batch:04} >>/root/output")
        guest.flush_disk()
    subprocess.run(["/sbin/debugfs", "-R", f"dump /root/output {target}", disk], check=True, capture_output=True)
    disk.unlink()


if __name__ == "__main__":
    main()
