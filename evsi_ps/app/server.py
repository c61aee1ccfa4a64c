"""Serving the app to this machine's own browser, and to nobody else."""

import secrets
import socket
import warnings
import webbrowser
from collections.abc import Awaitable, Callable, MutableMapping
from pathlib import Path
from typing import Any, TypeAlias

import uvicorn
from shiny import App, Session, reactive
from starlette.responses import PlainTextResponse

from ..errors import EvsiWarning, InputError
from ..limits import MAX_FILE_BYTES
from .entries import Entries
from .layout import page
from .tab import Tab

Message: TypeAlias = MutableMapping[str, Any]
Send: TypeAlias = Callable[[Message], Awaitable[None]]

_STATIC = Path(__file__).parent / "static"
_LOOPBACK = "127.0.0.1"
_LONGEST_MESSAGE = 2**20  # bytes; files do not go this way
# Shiny's own scripts need inline code and eval. Nothing may be fetched from, or sent to, anywhere else.
_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'; form-action 'self'"
_HEADERS = {"content-security-policy": _POLICY, "referrer-policy": "same-origin", "x-content-type-options": "nosniff"}


class Guard:
    """The token is the first part of every path. A cookie would be sent to every other port on this machine too."""

    def __init__(self, app: Any, port: int, token: str) -> None:
        self._app, self._prefix = app, f"/{token}/"
        self._hosts = {f"{_LOOPBACK}:{port}", f"localhost:{port}"}

    def _refusal(self, scope: Message) -> tuple[int, str] | None:
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
        start = scope["path"][: len(self._prefix)].encode(errors="replace")
        if not secrets.compare_digest(start, self._prefix.encode()):
            return 403, "Open the whole address that evsi-ps printed when it started."
        host = headers.get("host")
        is_foreign = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if host not in self._hosts or is_foreign or headers.get("origin", f"http://{host}") != f"http://{host}":
            return 403, "This app answers only its own page. Paste its address into the browser's address bar."
        length = headers.get("content-length", "" if "transfer-encoding" in headers else "0")
        if not length.isdecimal() or int(length) > MAX_FILE_BYTES:
            return 413, f"A file may have at most {MAX_FILE_BYTES:,} bytes."
        return None

    async def __call__(self, scope: Message, receive: Any, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)  # type: ignore[no-any-return]
        if refusal := self._refusal(scope):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(refusal[1], refusal[0])(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                added = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message["headers"] = [*message.get("headers", ()), *added]
            await send(message)

        path = scope["path"][len(self._prefix) - 1 :]
        await self._app({**scope, "path": path, "raw_path": path.encode()}, receive, with_headers)


class OpenAnalyses:
    """What was entered outlives its page, until the app stops. The page's address says which analysis it is of."""

    def __init__(self) -> None:
        self._entries: dict[str, Entries] = {}
        self._tabs: dict[str, Tab] = {}

    def open(self, session: Session) -> None:
        with reactive.isolate():
            name = session.clientdata.url_search() or session.id
        if name in self._tabs:
            self._tabs[name].give_way()
        if name not in self._entries:
            self._entries[name] = Entries()
        tab = self._tabs[name] = Tab(session, self._entries[name])
        session.on_ended(lambda: self._close(name, tab))
        tab.connect()

    def _close(self, name: str, tab: Tab) -> None:
        if self._tabs.get(name) is tab:
            del self._tabs[name]

    def delete(self) -> None:
        for entries in self._entries.values():
            entries.uploads.delete()


def serve(*, port: int = 0, open_browser: bool = True) -> None:
    """Print the address, and serve until Ctrl-C."""
    warnings.simplefilter("ignore", EvsiWarning)  # each is shown beside the result that it is about
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Leave it out, for any free one.") from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    analyses = OpenAnalyses()
    app = App(page(), lambda input, output, session: analyses.open(session), static_assets=_STATIC)
    app.on_shutdown(analyses.delete)
    address = f"http://{_LOOPBACK}:{port}/{token}/"
    print(f"{address}\nThe app is at that address, for this computer only. Press Ctrl-C here to stop it.", flush=True)
    if open_browser:
        webbrowser.open(address)
    settings = uvicorn.Config(
        Guard(app, port, token), log_level="warning", ws_max_size=_LONGEST_MESSAGE, timeout_graceful_shutdown=2
    )
    with listener:
        uvicorn.Server(settings).run([listener])
