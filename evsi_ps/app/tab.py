"""One browser tab: its entries, the PSA that they give, and keeping the screen in view up to date."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from htmltools import TagList, tags
from shiny import Session, reactive, render

from ..analysis.comparing import Answers
from ..analysis.file import Keys
from ..errors import InputError
from ..parallel import Progress
from ..psa.psa import PSA
from ..reporting.report import write_report
from . import actions, forms, parts, roles, running, screens
from .designs import Unfinished
from .entries import Entries, FieldError
from .layout import SCREENS
from .running import Contents
from .work import Cancelled, Job

_FAULT = "Something went wrong in evsi-ps itself, which is worth reporting. Its window has the details."
_TEXTS = {"analysis_toml": "analysis.toml", "code_r": "analysis.R", "code_py": "analysis.py"}
_REPORTS = {"report_docx": "report.docx", "report_html": "report.html", "tables_xlsx": "tables.xlsx"}


@dataclass(frozen=True)
class Loaded:
    """What came of reading the files."""

    source: str = ""  # all that it depends on
    keys: Keys = field(default_factory=dict)
    contents: Contents = field(default_factory=lambda: Contents({}, []))
    psa: PSA | None = None
    failure: Exception | None = None

    def usable(self) -> PSA:
        if self.psa is None:
            raise self.failure or Unfinished("Give your PSA's file, or try the example.")
        return self.psa


def _source_of(entries: Entries) -> str:
    reading = sorted((id, text) for id, text in entries.typed.items() if id.startswith("psa-") and text)
    return repr([entries.uploads.version, entries.uploads.holding, reading, entries.priors])


def _load(entries: Entries, progress: Progress) -> Loaded:
    contents = running.contents_of(entries)
    try:
        keys = entries.psa_keys(column.name for column in contents.columns)
        return Loaded(_source_of(entries), keys, contents, running.psa_of(entries, keys))
    except (InputError, Unfinished) as failure:
        return Loaded(_source_of(entries), {}, contents, None, failure)


class Tab:
    def __init__(self, session: Session) -> None:
        self._session, self._entries, self._loaded = session, Entries(), Loaded()
        self._heard = 0  # the number of the page's latest event
        self._jobs: dict[str, Job] = {}
        self._latest: asyncio.Task[None] | None = None  # the only one whose results are still wanted
        self._tasks: set[asyncio.Task[None]] = set()
        self._results = {name: reactive.value(TagList()) for name in SCREENS}
        self._shown: dict[str, str] = {}  # for each screen, the entries that its results are from
        self._errors: dict[str, dict[str, str]] = {}  # and those that came with them
        # These count changes. A form is drawn again only when its fields change, and not as they are typed in.
        self._readings, self._forms, self._designs = reactive.value(0), reactive.value(0), reactive.value(0)

    # What the page shows.

    @property
    def _rows(self) -> list[roles.RoleRow]:
        return roles.rows_of(self._entries, self._loaded.psa, self._loaded.contents)

    @property
    def _parameters(self) -> list[str]:
        return [] if self._loaded.psa is None else [str(name) for name in self._loaded.psa.parameters]

    def _output(self, name: str, draw: Callable[[], Any], *changes: reactive.Value[int]) -> None:
        def content() -> Any:
            for counter in changes:
                counter.get()
            return tags.div(draw(), data_heard=self._heard)

        self._session.output(id=name)(render.ui(content))

    def _outputs(self) -> None:
        entries, every = self._entries, (self._readings, self._forms)
        for name, results in self._results.items():
            self._output(f"{name}_results", results.get)
        self._output("roles", lambda: roles.roles_table(self._rows), self._readings)
        self._output("load_form", lambda: forms.load_form(entries, self._loaded.contents), *every)
        self._output("priors_form", lambda: forms.priors_form(entries, self._parameters), *every)
        self._output("matters_form", lambda: forms.matters_form(entries, self._parameters), *every)
        self._output("design_form", lambda: forms.design_form(entries, self._loaded.psa), *every, self._designs)
        self._output("study_form", lambda: forms.study_form(entries), self._forms)
        self._output("away_form", lambda: forms.away_form(entries), self._forms)

    async def _show_errors(self, errors: dict[str, str]) -> None:
        await self._session.send_custom_message("errors", {"errors": errors})

    # Work.

    async def _run(self, kind: str, label: str, work: Callable[[Progress], Any]) -> Any:
        if kind in self._jobs:
            self._jobs[kind].cancel()
        job = self._jobs[kind] = Job(self._session, label)
        return await job.run(work)

    async def _compute(self, screen: str, entries: Entries) -> TagList:
        if self._loaded.source != _source_of(entries):
            self._loaded = await self._run("screen", "Reading", partial(_load, entries))
            async with reactive.lock():
                _bump(self._readings)
                await reactive.flush()
        loaded = self._loaded
        if screen == "away":
            return screens.away(entries, loaded.usable(), loaded.keys)
        found: TagList = await self._run(
            "screen", "Working", partial(getattr(screens, screen), entries, loaded.usable())
        )
        return found

    async def _update(self, screen: str, entries: Entries, state: str) -> None:
        errors = {}
        try:
            content = await self._compute(screen, entries)
        except Cancelled:
            content, state = TagList(parts.prompt("Stopped. ", parts.button("Start again", "again"))), ""
        except Unfinished as wanted:
            content = TagList(parts.prompt(str(wanted)))
        except FieldError as error:
            errors = {error.field: str(error)}
            content = TagList(parts.prompt(f"There is no answer yet. {error}"))
        except Exception:
            logging.getLogger(__name__).exception("A fault in the app")
            content = TagList(parts.prompt(_FAULT))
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
        entries = self._entries.snapshot()
        state = repr([_source_of(entries), entries.typed, entries.groups, entries.kept])
        self._latest = None
        if self._shown.get(screen) == state:
            await self._show_errors(self._errors[screen])
            return
        self._shown.pop(screen, None)
        await self._session.send_custom_message("stale", {"screen": screen})
        self._latest = asyncio.create_task(self._update(screen, entries, state))
        self._tasks.add(self._latest)
        self._latest.add_done_callback(self._tasks.discard)

    # Downloads.

    def _report(self, entries: Entries, name: str, progress: Progress) -> bytes:
        psa, folder = self._loaded.usable(), entries.uploads.folder / "made"
        folder.mkdir(exist_ok=True)
        with running.answering(entries, psa, progress, with_the_study=entries.has_a_study) as found:
            return write_report(Answers({"": found}), folder / name).read_bytes()

    async def _download(self, name: str) -> AsyncIterator[bytes]:
        entries, loaded = self._entries.snapshot(), self._loaded
        try:
            if name in _REPORTS.values():
                yield await self._run(name, "Writing the report", partial(self._report, entries, name))
            elif name == actions.EXAMPLE:
                yield actions.example_text().encode()
            else:
                keys = screens.analysis_keys(entries, loaded.usable(), loaded.keys)
                yield screens.texts(keys, loaded.usable())[name].encode()
        except (InputError, Unfinished) as error:
            await self._show_errors({"download": str(error)})
            raise

    def _downloader(self, name: str) -> Callable[[], AsyncIterator[bytes]]:
        async def content() -> AsyncIterator[bytes]:
            async for part in self._download(name):
                yield part

        return content

    # What the user does.

    async def _changed(self, change: Callable[[], None], *counters: reactive.Value[int]) -> None:
        try:
            change()
        except FieldError as error:
            await self._show_errors({error.field: str(error)})
            return
        for counter in counters:
            _bump(counter)
        if self._forms in counters:
            wtp = self._entries.typed.get("top-wtp", "")
            await self._session.send_custom_message("wtp", {"value": wtp, "heard": self._heard})
        await self._refresh()

    async def _edit(self, event: dict[str, Any]) -> None:
        self._heard = int(event["number"])
        counters = [self._designs] if event["field"] == "design-kind" else []
        await self._changed(partial(actions.edit, self._entries, str(event["field"]), str(event["value"])), *counters)

    async def _act(self, event: dict[str, Any]) -> None:
        self._heard = int(event["number"])
        if event["action"] == "cancel":
            for job in self._jobs.values():
                job.cancel()
            return
        change = partial(actions.act, self._entries, self._rows, event["action"], str(event["about"]), event["value"])
        await self._changed(change, *([] if event["action"] == "prior" else [self._forms]))

    def _on(self, name: str, handle: Callable[[Any], Any]) -> None:
        @reactive.effect
        @reactive.event(self._session.input[name])
        async def _() -> None:
            await handle(self._session.input[name]())

    def _end(self) -> None:
        self._latest = None
        for job in self._jobs.values():
            job.cancel()
        self._entries.uploads.delete()

    def connect(self) -> None:
        entries = self._entries
        self._session.on_ended(self._end)
        self._outputs()
        for id, name in (_TEXTS | _REPORTS | {"example_csv": actions.EXAMPLE}).items():
            self._session.output(id=id)(render.download_button(filename=name)(self._downloader(name)))
        self._on("screen", lambda _: self._refresh())
        self._on("edit", self._edit)
        self._on("act", self._act)
        self._on("files", lambda files: self._changed(partial(actions.upload, entries, files), self._forms))
        self._on("priors", lambda files: self._changed(partial(actions.upload_priors, entries, files), self._forms))


def _bump(counter: reactive.Value[int]) -> None:
    with reactive.isolate():
        counter.set(counter.get() + 1)
