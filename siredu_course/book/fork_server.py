"""A process that imports the libraries once, and forks a kernel for each line that it is sent.

A line is JSON: a folder and the kernel's arguments. The reply is a line with the kernel's pid.
"""

import gc
import json
import os
import signal
import sys
from importlib import import_module

# Not siredu, as a page must import what it rests on; nor pandas, which looks for a kernel first.
_LIBRARIES = (
    "ipykernel.kernelapp",
    "matplotlib.pyplot",
    "scipy.integrate",
    "scipy.optimize",
    "scipy.signal",
    "scipy.stats",
    "sympy",
)


def main() -> None:
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    if not os.environ.get("MPLBACKEND"):  # as a kernel does, before Matplotlib is imported
        os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
    gc.disable()
    for name in _LIBRARIES:
        import_module(name)
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a kernel's pid goes when it ends
    for line in sys.stdin:
        if not (pid := os.fork()):
            replies.close()
            _become_kernel(*json.loads(line))
            return
        print(pid, file=replies, flush=True)


def _become_kernel(folder: str, arguments: list[str]) -> None:
    from ipykernel.kernelapp import IPKernelApp

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    IPKernelApp.launch_instance([*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"])


if __name__ == "__main__":
    main()
