"""Running a notebook with papermill, in a kernel of this environment that ends when we do."""

import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

from flexbid.errors import FlexbidError
from flexbid.files import write_json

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
# The workers fill the cores. More threads would wait for them, and round by the number of cores.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Where Linux offers large memory pages on request, this asks for them. It speeds up the fits.
_LARGE_PAGES = {"GLIBC_TUNABLES": os.environ.get("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1")}
_SHUTDOWN_SECONDS = 0.6


class _KernelManager(AsyncKernelManager):
    """A kernel that shuts down waits in vain for a helper of joblib's, which ends only after it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, shutdown_wait_time=_SHUTDOWN_SECONDS)


def execute(notebook: Path, executed: Path, workspace: Path, environment: dict[str, str]) -> None:
    """Run `notebook` in `workspace`, with these added variables, and save it as `executed`."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as folder:
        # A kernel of our own, since the user's "python3" may be another environment's.
        log = Path(folder, "kernel.log")
        launch = [sys.executable, "-c", _LAUNCHER, str(log), str(os.getpid())]
        write_json(
            Path(folder, "kernels", "python3", "kernel.json"),
            {
                "argv": [*launch, "-f", "{connection_file}"],
                "env": _ONE_THREAD | _LARGE_PAGES | environment,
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
                f"pieces are kept. Its last words:\n{said}"
            ) from None
