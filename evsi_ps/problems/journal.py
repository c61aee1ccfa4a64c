"""The finished runs of a convergence study, kept on disk so that it can resume.

The file is JSON Lines: first {"format": 1, "seed": ...}, then [problem, method, setting, run, estimate, samples].
"""

import json
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..io.write import write_whole

FORMAT = 1
Key = tuple[int, str, int, int]


class Journal:
    def __init__(self, folder: Path | None, seed: int) -> None:
        self.runs: dict[Key, tuple[float, int]] = {}
        self._path = None if folder is None else folder / "runs.jsonl"
        if self._path is None:
            return
        header = {"format": FORMAT, "seed": seed}
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            text = self._path.read_text(encoding="utf-8") if self._path.exists() else ""
            whole = text[: text.rfind("\n") + 1] or json.dumps(header) + "\n"  # an interruption may cut the last line
            first, *rows = map(json.loads, whole.splitlines())
            if first == header:
                self.runs = {
                    (problem, method, setting, run): (value, samples)
                    for problem, method, setting, run, value, samples in rows
                }
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot use {self._path} ({error}). Choose another folder, or delete that file."
            ) from None
        if first != header:
            raise InputError(f"{self._path} was started with {first}, not {header}. Use that seed, or another folder.")
        if whole != text:
            write_whole(self._path, whole.encode())

    def add(self, finished: Iterable[tuple[Key, tuple[float, int]]]) -> None:
        new = dict(finished)
        self.runs |= new
        if self._path:
            with self._path.open("a", encoding="utf-8", newline="") as stream:
                stream.write("".join(json.dumps([*key, *result]) + "\n" for key, result in new.items()))
