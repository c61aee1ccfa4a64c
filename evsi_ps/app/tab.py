"""One browser tab: its entries, the PSA that they give, and keeping the screen in view up to date."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any

from htmltools import TagList, tags
from shiny import Session, reactive, render

from ..analysis.comparing import base_case
from ..errors import InputError
from ..io.write import csv_text
from ..parallel import Progress
from ..reporting.report import write_report
from . import actions, forms, loading, parts, roles, running, screens
from .entries import Entries, FieldError, Unfinished
from .layout import SCREENS
from .loading import Loaded, entered_for_loading
from .study_form import study_form
from .uploads import SCENARIO
from .work import Cancelled, Job

_FAULT = "Something went wrong in evsi-ps itself, which is worth reporting. Its window has the details."
_RUNS = "runs.csv"
_TEXTS = {"analysis_toml": "analysis.toml", "code_r": "analysis.R", "code_py": "analysis.py"}
_REPORTS = {"report_docx": "report.docx", "report_html": "report.html", "tables_xlsx": "tables.xlsx"}
_FORMS = [
    forms.model_form,
    forms.load_form,
    forms.names_form,
    forms.matters_form,
    study_form,
    forms.scenarios_form,
    forms.away_form,
]


class Tab:
    def __init__(self, session: Session, entries: Entries) -> None:
        self._session, self._entries, self._loaded = session, entries, Loaded()
        self._heard = 0  # the number of the page's latest event
        self._jobs: dict[str, Job] = {}
        self._latest: asyncio.Task[None] | None = None  # the only one whose results are still wanted
        self._tasks: set[asyncio.Task[None]] = set()
        self._results = {name: reactive.value(TagList()) for name in SCREENS}
        self._shown: dict[str, str] = {}  # for each screen, the entries that its results are from
        self._errors: dict[str, dict[str, str]] = {}  # and those that came with them
        # It counts the changes that may alter which fields there are. A form is not drawn again as it is typed in.
        self._forms = reactive.value(0)

    # What the page shows.

    def _output(self, name: str, draw: Callable[[], Any]) -> None:
        def content() -> Any:
            return tags.div(draw(), data_heard=self._heard)

        self._session.output(id=name)(render.ui(content))

    def _form(self, form: Callable[[Entries, Loaded], TagList]) -> TagList:
        self._forms.get()
        return form(self._entries, self._loaded)

    def _outputs(self) -> None:
        for name, results in self._results.items():
            self._output(f"{name}_results", results.get)
        for form in _FORMS:
            self._output(form.__name__, partial(self._form, form))

    async def _show_errors(self, errors: dict[str, str]) -> None:
        await self._session.send_custom_message("errors", {"errors": errors})

    # Work.

    async def _run(self, kind: str, label: str, work: Callable[[Progress], Any]) -> Any:
        if kind in self._jobs:
            self._jobs[kind].cancel()
        job = self._jobs[kind] = Job(self._session, label)
        return await job.run(work)

    async def _work(self, label: str, work: Callable[[Progress], Any]) -> Any:
        """Its result is from a snapshot of the entries, and so is dropped if they have changed meanwhile."""
        found = await self._run("screen", label, work)
        if self._latest is not asyncio.current_task():
            raise Cancelled
        return found

    async def _load(self) -> Entries:
        """Give any new uploads their place, and read the files again if need be."""
        while (entries := self._entries.snapshot()).uploads.arrived:
            place = await self._work("Reading", partial(loading.place_for, entries, entries.uploads.arrived[0]))
            actions.place(self._entries, *place)
        if self._loaded.entered != entered_for_loading(entries):
            self._loaded = await self._work("Reading", partial(loading.load, entries, self._loaded))
            async with reactive.lock():
                _bump(self._forms)
                await reactive.flush()
        return entries

    async def _update(self, screen: str) -> None:
        errors: dict[str, str] = {}
        try:
            entries = await self._load()
            state = repr(entries)
            content, errors = await self._work("Working", partial(screens.drawn, screen, entries, self._loaded))
        except Cancelled:
            content, state = TagList(parts.prompt("Stopped. ", parts.button("Start again", "again"))), ""
        except Exception:
            logging.getLogger(__name__).exception("A fault in the app")
            content, state = TagList(parts.prompt(_FAULT)), ""
        if self._latest is asyncio.current_task():
            self._shown[screen], self._errors[screen] = state, errors
            await self._show_errors(errors)
            async with reactive.lock():
                self._results[screen].set(content)
                await reactive.flush()

    async def _refresh(self) -> None:
        """Only the screen in view is worked out, and only if something has changed."""
        with reactive.isolate():
            screen = self._session.input.screen()
        if "screen" in self._jobs:
            self._jobs["screen"].cancel()
        self._latest = None
        if self._shown.get(screen) == repr(self._entries):
            await self._show_errors(self._errors[screen])
            return
        self._shown.pop(screen, None)
        await self._session.send_custom_message("stale", {"screen": screen})
        self._latest = asyncio.create_task(self._update(screen))
        self._tasks.add(self._latest)
        self._latest.add_done_callback(self._tasks.discard)

    # Downloads.

    def _made(self, name: str, entries: Entries, progress: Progress) -> bytes:
        if name == actions.EXAMPLE:
            return actions.example_text().encode()
        loaded = self._loaded
        if loaded.entered != entered_for_loading(entries):
            loaded = loading.load(entries, loaded, progress)
        if name == _RUNS:
            return csv_text(base_case(loaded.usable()).to_frame()).encode("utf-8-sig")
        if name in _TEXTS.values():
            return screens.texts(screens.View(entries, loaded))[name].encode()
        (folder := entries.uploads.folder / "made").mkdir(exist_ok=True)
        source, with_the_study = loaded.usable(), entries.has_a_study
        with running.answering(entries, source, loaded.keys, progress, with_the_study=with_the_study) as answers:
            return write_report(answers, folder / name).read_bytes()

    async def _download(self, name: str) -> AsyncIterator[bytes]:
        try:
            yield await self._run(name, "Writing", partial(self._made, name, self._entries.snapshot()))
        except (InputError, Unfinished) as error:
            await self._show_errors({"download": str(error)})
            raise

    def _downloader(self, name: str) -> Callable[[], AsyncIterator[bytes]]:
        async def content() -> AsyncIterator[bytes]:
            async for part in self._download(name):
                yield part

        return content

    # What the user does.

    async def _changed(self, change: Callable[[], None], *, redraws: bool = True) -> None:
        try:
            change()
        except FieldError as error:
            await self._show_errors({error.field: str(error)})
            return
        if redraws:
            _bump(self._forms)
        await self._refresh()

    async def _edit(self, event: dict[str, Any]) -> None:
        self._heard = int(event["number"])
        change = partial(actions.edit, self._entries, str(event["field"]), str(event["value"]))
        await self._changed(change, redraws=not event.get("typed"))

    async def _act(self, event: dict[str, Any]) -> None:
        self._heard = int(event["number"])
        if event["action"] == "cancel":
            for job in self._jobs.values():
                job.cancel()
            return
        rows = roles.rows_of(self._entries, self._loaded.psa, self._loaded.contents)
        change = partial(actions.act, self._entries, rows, event["action"], str(event["about"]), event["value"])
        await self._changed(change, redraws=not event.get("typed"))

    async def _went_to(self, screen: str) -> None:
        """Its form may show what was typed on another screen, such as the labels."""
        _bump(self._forms)
        await self._refresh()

    def _on(self, name: str, handle: Callable[[Any], Any]) -> None:
        @reactive.effect
        @reactive.event(self._session.input[name])
        async def _() -> None:
            await handle(self._session.input[name]())

    def _end(self) -> None:
        self._latest = None
        for job in self._jobs.values():
            job.cancel()

    def give_way(self) -> None:
        """To another tab that has opened the same analysis."""
        self._end()
        self._tasks.add(asyncio.create_task(self._session.close()))

    def connect(self) -> None:
        entries = self._entries
        self._session.on_ended(self._end)
        self._outputs()
        for id, name in (_TEXTS | _REPORTS | {"example_csv": actions.EXAMPLE, "runs_csv": _RUNS}).items():
            self._session.output(id=id)(render.download_button(filename=name)(self._downloader(name)))
        self._on("screen", self._went_to)
        self._on("edit", self._edit)
        self._on("act", self._act)
        self._on("files", lambda files: self._changed(partial(actions.upload, entries, files)))
        self._on("priors", lambda files: self._changed(partial(actions.upload_as, "priors", entries, files)))
        self._on("scenarios", lambda files: self._changed(partial(actions.upload_as, SCENARIO, entries, files)))


def _bump(counter: reactive.Value[int]) -> None:
    with reactive.isolate():
        counter.set(counter.get() + 1)
