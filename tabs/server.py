"""Serving a page: who may reach it, which files it gives out, and that it calls nobody."""

import ipaddress
import os
import re
import secrets
import socket
import tempfile
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager
from urllib.parse import urlsplit

import gradio as gr
from gradio import http_server, profiling
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from config import Settings
from errors import SettingsError
from http_api import PREFIX
from tabs.look import theme
from tabs.shared import ASSETS, asset

OWN_ADDRESS_ONLY = "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'"
HONOURED_VARIABLES = {"GRADIO_ROOT_PATH"}  # the app's place behind a reverse proxy
VERSIONED = re.compile(r"^/assets/|/plotly\.min\.js$")  # these addresses change with the content
HEARTBEAT_ROUTE = "/gradio_api/heartbeat/"
POLL_SECONDS = 0.015  # Gradio looks for work each millisecond, which costs 5% of a core when idle


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_address(settings: Settings) -> None:
    """Refuse now what would be unsafe, or would fail after the slow start."""
    if not is_loopback(settings.host) and not settings.password:
        raise SettingsError(
            f"Listening on {settings.host} lets other machines reach the brain, so it needs a "
            "password. Set BABYAI_PASSWORD, or leave the host at 127.0.0.1."
        )
    host = settings.host.strip("[]")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, settings.port), family=family).close()
    except OSError as error:
        raise SettingsError(
            f"Cannot listen on {settings.host}: {error.strerror}. "
            "If BabyAI is running already, open it there; or choose another with --port or "
            "BABYAI_PORT."
        ) from None


@contextmanager
def private_uploads() -> Iterator[None]:
    """Build and serve the page in this block, where Gradio has one folder and no other settings.

    Gradio serves all of its temporary folder, which by default every Gradio app shares, and its
    variables can add other folders, origins, ports and routes.
    """
    http_server.should_watch = profiling.PROFILING_ENABLED = False  # these were read at import
    ignored = {name for name in os.environ if name.startswith("GRADIO_")} - HONOURED_VARIABLES
    with tempfile.TemporaryDirectory(prefix="babyai-", ignore_cleanup_errors=True) as folder:
        served = dict.fromkeys(
            ("GRADIO_TEMP_DIR", "GRADIO_EXAMPLES_CACHE"), os.path.realpath(folder)
        )
        with _environment(dict.fromkeys(ignored) | served):
            yield


@contextmanager
def _environment(changes: Mapping[str, str | None]) -> Iterator[None]:
    """Set these variables for the block; None unsets one."""

    def apply(values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in changes}
    apply(changes)
    try:
        yield
    finally:
        apply(before)


@contextmanager
def serving(page: gr.Blocks, settings: Settings, api: ASGIApp | None = None) -> Iterator[str]:
    """Serve the page, and the HTTP interface, from another thread. Gives the address."""
    with _environment({"no_proxy": "*"}):  # Gradio calls itself, which a proxy would break
        address = _start(page, settings, api)
    try:
        yield address
    finally:
        page.close(verbose=False)


def _start(page: gr.Blocks, settings: Settings, api: ASGIApp | None) -> str:
    password = settings.password.get_secret_value().encode() if settings.password else None

    def admits(user: str, given: str) -> bool:
        return password is not None and secrets.compare_digest(given.encode(), password)

    @asynccontextmanager
    async def guarded(app: Starlette) -> AsyncIterator[None]:
        """Runs before the port opens. As middleware, the guard would lie inside Gradio's own,
        which lets in any page on localhost."""
        assert app.middleware_stack is not None
        gradio = with_cached_scripts(without_heartbeat(app.middleware_stack), is_loopback(host))
        app.middleware_stack = SameOriginOnly(gradio, local=is_loopback(host), api=api)
        yield

    host = settings.host.strip("[]")
    queue = page.queue(default_concurrency_limit=4)._queue
    queue.sleep_when_free, queue.progress_update_sleep_when_free = POLL_SECONDS, 5 * POLL_SECONDS
    _, address, _ = page.launch(
        server_name=f"[{host}]" if ":" in host else host,
        server_port=settings.port,
        auth=admits if password else None,
        auth_message="Any user name will do. The password is the one BabyAI was started with.",
        app_kwargs={"lifespan": guarded},
        max_file_size=max(
            settings.max_file_bytes, settings.max_brain_bytes, settings.max_archive_bytes
        ),
        theme=theme(),
        css=asset("app.css"),
        favicon_path=ASSETS / "icon.svg",
        footer_links=[],
        prevent_thread_lock=True,
        quiet=True,
        # Gradio turns some of these on by default, or on a hosted notebook.
        share=False,
        ssr_mode=False,
        mcp_server=False,
        run_history=False,
        enable_monitoring=False,
    )
    return address


def without_heartbeat(app: ASGIApp) -> ASGIApp:
    """End at once the stream that each open page would otherwise hold for good.

    A browser allows six connections to a host, so six pages would leave none for any request.
    Gradio uses the stream to learn that a page has closed, which nothing here waits for.
    """

    async def route(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and HEARTBEAT_ROUTE in scope["path"]:
            await Response(media_type="text/event-stream")(scope, receive, send)
        else:
            await app(scope, receive, send)

    return route


def with_cached_scripts(app: ASGIApp, is_local: bool) -> ASGIApp:
    """Gradio would compress megabytes of script anew for each page, and for each figure on it."""

    async def route(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_for_keeps(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 200:
                MutableHeaders(scope=message)["Cache-Control"] = "max-age=31536000, immutable"
            await send(message)

        is_script = scope["type"] == "http" and VERSIONED.search(scope["path"])
        if is_script and is_local:
            del MutableHeaders(scope=scope)["accept-encoding"]
        await app(scope, receive, send_for_keeps if is_script else send)

    return route


class SameOriginOnly:
    """Keeps other web sites from using the app, and the app from using them.

    The HTTP interface is the exception: it has a guard of its own.
    """

    def __init__(self, app: ASGIApp, *, local: bool, api: ASGIApp | None = None) -> None:
        self._app, self._local, self._api = app, local, api

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).append("Content-Security-Policy", OWN_ADDRESS_ONLY)
            await send(message)

        app = self._choose(scope) if scope["type"] == "http" else self._app
        await app(scope, receive, send_with_policy)

    def _choose(self, scope: Scope) -> ASGIApp:
        headers = Headers(scope=scope)
        if "://" in scope["path"]:  # Gradio would fetch that address and pass it on
            return PlainTextResponse("BabyAI serves only its own files.", 403)
        if self._local and not is_loopback(urlsplit(f"//{headers.get('host')}").hostname or ""):
            return PlainTextResponse("BabyAI answers only at 127.0.0.1 or localhost.", 403)
        if self._api and scope["path"].startswith(f"{PREFIX}/"):
            return self._api
        if _is_from_another_site(scope["method"], headers):
            return PlainTextResponse("BabyAI takes requests only from its own page.", 403)
        return self._app


def _is_from_another_site(method: str, headers: Headers) -> bool:
    """Another port of this machine is another site. Any site may link to the app."""
    if site := headers.get("sec-fetch-site"):
        is_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
        return site not in ("same-origin", "none") and not is_link
    # Browsers leave that header out on plain HTTP to another machine.
    origin, hosts = headers.get("origin"), (headers.get("host"), headers.get("x-forwarded-host"))
    return origin is not None and origin.partition("://")[2] not in hosts
