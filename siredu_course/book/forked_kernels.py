"""Starting kernels from fork_server.py, which spares each of them seconds of imports."""

import asyncio
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner


class Forker:
    """The server's process. Its kernels end when it does, and it ends when this one does."""

    def __init__(self, env: dict[str, str]) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("fork_server.py"))]
        self._lock = Lock()
        self._server: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=env, text=True
        )

    def serve(self, manager: AsyncKernelManager) -> None:
        """Have `manager` take its kernel from here."""
        provisioner = _Provisioner(kernel_spec=manager.kernel_spec, parent=manager)
        manager.provisioner, provisioner.forker = provisioner, self

    def fork(self, folder: str, arguments: list[str]) -> int:
        with self._lock:
            print(json.dumps([folder, arguments]), file=self._server.stdin, flush=True)
            if not (reply := self._server.stdout.readline()):
                raise RuntimeError("The process that starts kernels has ended.")
            return int(reply)

    def close(self) -> None:
        self._server.terminate()
        self._server.communicate()


class _Provisioner(LocalProvisioner):
    """Looks after a kernel that is not a child of this process, and so is known only by its pid."""

    forker: Forker
    _group = 0

    @property
    def has_process(self) -> bool:
        return bool(self._group)

    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        self._group = self.forker.fork(options["cwd"], cmd[cmd.index("-m") + 2 :])
        return self.connection_info

    async def poll(self) -> int | None:
        return None if Path(f"/proc/{self._group}").exists() else 0

    async def wait(self) -> int | None:
        while await self.poll() is None:
            await asyncio.sleep(0.01)
        self._group = 0
        return 0

    async def send_signal(self, signum: int) -> None:
        if self._group:
            with suppress(ProcessLookupError):
                os.killpg(self._group, signum)

    async def kill(self, restart: bool = False) -> None:
        await self.send_signal(signal.SIGKILL)

    async def terminate(self, restart: bool = False) -> None:
        await self.send_signal(signal.SIGTERM)
