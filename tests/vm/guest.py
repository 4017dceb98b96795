"""A QEMU guest with a shell, a monitor socket and display heads that can be plugged."""

import json
import os
import shlex
import socket
import struct
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

# Only a failing check waits this long, in seconds.
PATIENCE = 400
# A panic ends QEMU. The options after it save time under emulation, where each new address is translated anew.
ROOT_OPTIONS = "root=/dev/vda rw console=ttyS0 panic=-1 quiet norandmaps mitigations=off modprobe.blacklist=amdgpu"

# Two heads, of which VNC plugs and unplugs the second.
VIRTIO_GPU = "virtio-gpu-pci,id=gpu,max_outputs=2,addr=3"
# Until it is probed, its connector has no EDID in sysfs, and a bus that answers at 0x50.
RADEON_GPU = "ati-vga,model=rv100,addr=4,romfile="
# It has no EDID.
CIRRUS_GPU = "cirrus-vga,addr=4,romfile="


def fresh_disk(folder: Path, kernel: Path, name: str) -> Path:
    """A copy of the disk that has this kernel."""
    disk = folder / f"{name}-{kernel.name.removeprefix('vmlinuz-')}.img"
    subprocess.run(["cp", "--sparse=always", kernel.parents[2] / "disk.img", disk], check=True)
    return disk


def put_file(disk: Path, file: Path, place: str) -> None:
    subprocess.run(["/sbin/debugfs", "-wR", f"write {file} {place}", disk], check=True, capture_output=True)


class Guest:
    """One boot of `disk`, which keeps what is written to it. With no `kernel`, its own GRUB starts it."""

    def __init__(self, folder: Path, disk: Path, kernel: Path | None, kernel_options: str, gpus: list[str]) -> None:
        self.sockets = tempfile.TemporaryDirectory()
        self.console = disk.with_suffix(".log")
        self.commands = 0
        self.has_screen = VIRTIO_GPU in gpus
        qemu = folder / "qemu"
        libraries = [*qemu.glob("usr/lib/*-linux-gnu"), *qemu.glob("lib/*-linux-gnu")]
        environment = os.environ | {
            "LD_LIBRARY_PATH": ":".join(map(str, libraries)),
            "QEMU_MODULE_DIR": str(libraries[0] / "qemu"),
        }
        options = f"""
            -accel tcg -m 2048 -smp 2
            -nodefaults -nic none -no-reboot -display none
            -L qemu/usr/share/qemu -L qemu/usr/share/seabios
            -drive file={disk},format=raw,if=none,id=root,cache=unsafe
            -serial file:{self.console} -serial unix:{self.sockets.name}/shell,server=on,wait=off
            -qmp unix:{self.sockets.name}/qmp,server=on,wait=off
        """
        command = ["qemu/usr/bin/qemu-system-x86_64", *shlex.split(options)]
        if kernel:
            initrd = kernel.with_name(kernel.name.replace("vmlinuz", "initrd.img"))
            command += ["-kernel", str(kernel), "-initrd", str(initrd), "-append", f"{ROOT_OPTIONS} {kernel_options}"]
        if self.has_screen:
            command += ["-vnc", f"unix:{self.sockets.name}/vnc,display=gpu,head=1"]
        for device in [*gpus, "virtio-blk-pci,drive=root,addr=5"]:
            command += ["-device", device]
        self.start = partial(subprocess.Popen, command, cwd=folder, env=environment)

    def boot(self) -> bool:
        self.process = self.start()
        self.shell = self.connect("shell").makefile("rwb")
        try:
            while (line := self.shell.readline()).strip() != b"ready":
                if not line:
                    raise EOFError
        except (TimeoutError, EOFError):
            print(
                f"The guest did not boot. Its console:\n{self.console.read_text(errors='replace')[-3000:]!r}",
                flush=True,
            )
            self.process.kill()
            self.process.wait()
            return False
        return True

    def __enter__(self) -> "Guest":
        try:
            # Now and then a boot hangs or panics under emulation on a busy host.
            assert self.boot() or self.boot(), "the guest did not boot twice"
            self.monitor = self.connect("qmp").makefile("rwb")
            self.monitor.readline()
            self.qmp("qmp_capabilities")
            if self.has_screen:
                self.screen = self.open_screen()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()
        self.sockets.cleanup()

    def connect(self, name: str) -> socket.socket:
        link = socket.socket(socket.AF_UNIX)
        link.settimeout(PATIENCE)
        while link.connect_ex(f"{self.sockets.name}/{name}") != 0:
            assert self.process.poll() is None, "QEMU has ended"
            time.sleep(0.05)
        return link

    def attempt(self, script: str) -> tuple[int, str]:
        """Runs a script as root, and gives its status and all its output."""
        # Each has a file of its own, so that nothing that it leaves running writes into the next one's output.
        self.commands += 1
        log = f"/run/command-{self.commands}"
        line = f"timeout {PATIENCE - 30} bash -ec {shlex.quote(script)} </dev/null >{log} 2>&1"
        self.shell.write(f"{line}; status=$?; cat {log}; printf '\\nstatus=%d\\n' $status\n".encode())
        self.shell.flush()
        output = ""
        while not (text := self.shell.readline().decode(errors="replace")).startswith("status="):
            assert text, "the guest has ended"
            output += text
        return int(text.removeprefix("status=")), output.strip()

    def run(self, script: str) -> str:
        status, output = self.attempt(script)
        assert status == 0, f"{script}\nfailed with {status}:\n{output}"
        return output

    def flush_disk(self) -> None:
        """Empties the journal, which neither GRUB nor debugfs reads."""
        self.run("fsfreeze --freeze / && fsfreeze --unfreeze /")

    def qmp(self, command: str, **arguments: Any) -> None:
        self.monitor.write(json.dumps({"execute": command, "arguments": arguments}).encode() + b"\n")
        self.monitor.flush()
        while "event" in (reply := json.loads(self.monitor.readline())):
            pass
        assert "return" in reply, reply

    def open_screen(self) -> socket.socket:
        """The handshake of RFB 3.8, with no password, asking for extended desktop sizes."""
        link = self.connect("vnc")
        link.sendall(link.recv(12, socket.MSG_WAITALL))
        link.recv(2)
        link.sendall(b"\x01")
        link.recv(4)
        link.sendall(b"\x01")
        link.recv(1024)
        link.sendall(struct.pack(">BxHi", 2, 1, -308))
        return link

    def set_second_head(self, width: int, height: int) -> None:
        """SetDesktopSize plugs the head in, and a size of zero unplugs it."""
        screen = struct.pack(">IHHHHI", 0, 0, 0, width, height, 0)
        self.screen.sendall(struct.pack(">BxHHBx", 251, width, height, 1) + screen)
