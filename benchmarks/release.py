"""Version 0.2.0, to measure beside this one.

It comes from this repository's history, or from the checkout that `FLEXBID_RELEASE` names.
"""

import io
import os
import subprocess
import tarfile
from pathlib import Path

RELEASE_COMMIT = "ecc4044"
ROOT = Path(__file__).resolve().parents[1]


def checkout(scratch: Path) -> Path:
    """The folder that holds its files. It is `scratch`, unless the user has named another."""
    if named := os.environ.get("FLEXBID_RELEASE"):
        return Path(named)
    archive = subprocess.check_output(["git", "archive", RELEASE_COMMIT], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch, filter="data")
    return scratch
