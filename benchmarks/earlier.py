"""Running a benchmark on an earlier commit, in a process of its own."""

import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


@contextmanager
def package_at(commit: str) -> Iterator[Path]:
    """A folder that holds `evsi_ps` as it was."""
    archive = subprocess.run(["git", "archive", commit, "evsi_ps"], cwd=ROOT, stdout=subprocess.PIPE, check=True)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder)
        yield Path(folder)


def printed_by(script: str, folder: Path) -> Any:
    """The JSON that a script prints, given `--in` and the folder whose package it is to import."""
    return json.loads(
        subprocess.run([sys.executable, script, "--in", folder], stdout=subprocess.PIPE, check=True).stdout
    )
