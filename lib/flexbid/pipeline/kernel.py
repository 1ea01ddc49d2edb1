"""Running a notebook with papermill, in a kernel of this environment that ends when we do."""

import asyncio
import logging
import os
import signal
import sys
import tempfile
from pathlib import Path

import papermill
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from flexbid.errors import FlexbidError
from flexbid.files import write_json
from flexbid.processes import ONE_THREAD

# The kernel's own log goes to a file: as it shuts down it can print tracebacks that mean nothing.
# An optional part of jsonschema is left out, which takes seconds to import.
_LAUNCHER = """
import os, runpy, sys
from flexbid.processes import collect_garbage_rarely, end_with
os.dup2(os.open(sys.argv.pop(1), os.O_WRONLY | os.O_CREAT), 2)
end_with(int(sys.argv.pop(1)))
sys.modules["rfc3987_syntax"] = None
collect_garbage_rarely()
runpy.run_module("ipykernel_launcher", run_name="__main__")
"""
# Unless the user has set them. Large memory pages, where Linux has them, speed up the fits.
_VARIABLES = {**ONE_THREAD, "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}
_SHUTDOWN_SECONDS = 0.3


class _KernelManager(AsyncKernelManager):
    """Terminates a kernel that is slow to shut down sooner than Jupyter would.

    A kernel with workers waits in vain for a helper of joblib's, which ends only after it.
    """

    async def shutdown_kernel(  # type: ignore[override]
        self, now: bool = False, restart: bool = False
    ) -> None:
        closing = asyncio.ensure_future(super().shutdown_kernel(now, restart))
        await asyncio.wait([closing], timeout=_SHUTDOWN_SECONDS)
        if not closing.done() and self.has_kernel:
            await self.signal_kernel(signal.SIGTERM)
        await closing


def execute(notebook: Path, executed: Path, workspace: Path, environment: dict[str, str]) -> None:
    """Run `notebook` in `workspace`, with these added variables, and save it as `executed`."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    unset = {name: value for name, value in _VARIABLES.items() if name not in os.environ}
    with tempfile.TemporaryDirectory() as folder:
        # A kernel of our own, since the user's "python3" may be another environment's.
        log = Path(folder, "kernel.log")
        launch = [sys.executable, "-c", _LAUNCHER, str(log), str(os.getpid())]
        write_json(
            Path(folder, "kernels", "python3", "kernel.json"),
            {
                "argv": [*launch, "-f", "{connection_file}"],
                "env": unset | environment,
                "display_name": "",
                "language": "python",
            },
        )
        os.environ["JUPYTER_PATH"] = folder
        try:
            papermill.execute_notebook(
                notebook,
                executed,
                parameters={"workspace": "."},
                kernel_name="python3",
                kernel_manager_class=_KernelManager,
                cwd=workspace,
                progress_bar=False,
                request_save_on_cell_execute=False,
                stderr_file=sys.stderr,
            )
        except papermill.PapermillExecutionError as error:
            # Papermill passes on only the name of the kernel's exception.
            if error.ename in ("FlexbidError", "SolverError"):
                raise FlexbidError(error.evalue) from None
            raise
        except DeadKernelError:
            said = log.read_text(errors="replace")[-2000:]
            raise FlexbidError(
                f"the kernel died while running {notebook}, perhaps for lack of memory. Finished "
                f"results are cached. Its last words:\n{said}"
            ) from None
