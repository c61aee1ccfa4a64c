"""Work on another thread, with its progress shown, which newer work or the user can cancel."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from shiny import Session

from ..parallel import Progress

T = TypeVar("T")


class Cancelled(Exception):
    """The work was stopped."""


class Job:
    def __init__(self, session: Session, label: str) -> None:
        self._session, self._label, self._loop = session, label, asyncio.get_running_loop()
        self._stopping, self._stopped = threading.Event(), asyncio.Event()

    def cancel(self) -> None:
        """The page is free at once. The thread ends at its next step."""
        self._stopping.set()
        self._stopped.set()

    async def _show(self, **state: object) -> None:
        await self._session.send_custom_message("progress", {"job": id(self), "label": self._label, **state})

    def _progress(self, done: int, total: int) -> None:
        if self._stopping.is_set():
            raise Cancelled
        asyncio.run_coroutine_threadsafe(self._show(done=done, total=total), self._loop)

    async def run(self, work: Callable[[Progress], T]) -> T:
        await self._show(started=True)
        running = self._loop.run_in_executor(None, work, self._progress)
        stopped = asyncio.ensure_future(self._stopped.wait())
        try:
            either: list[asyncio.Future[Any]] = [running, stopped]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if self._stopping.is_set():
                running.cancel()
                raise Cancelled
            return running.result()
        finally:
            stopped.cancel()
            await self._show(ended=True)
