"""Serves the live page on loopback, to nobody but that page.

The address holds a secret, and every request must name this computer as its host and come from
the page's own origin. So another site cannot reach the server, even by pointing its own name at
127.0.0.1. Each page reads the recent events at its own pace, and the monitor never waits for one.
"""

import asyncio
import json
import re
import secrets
import socket
import time
from collections import deque
from contextlib import closing, suppress
from dataclasses import asdict
from importlib.resources import files
from threading import Lock, Thread
from typing import Any

import numpy as np
from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from ..._live.monitor import Event, Monitor, Reading
from ..._live.receiver import Notice
from ..._live.sources import TICK_S, Microphone
from ..._live.stream import Update
from ...board_sim.running.listening import HostListening
from ...common.errors import StethosError
from ...reference import RATE
from ...reference.front_end.lost import MARK
from ...reference.listen.controls import LEAST_VOLUME_DB, MODES, MOST_VOLUME_DB, Settings

EARPIECE_RATE = 16000

_KEPT_EVENTS = 600
"""About 12 s, which fills the plot of a page that opens late."""

_KEPT_NOTICES = 50
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none';"
    " form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Recent:
    """The latest events, which any number of readers follow. One that falls behind misses some."""

    def __init__(self, size: int) -> None:
        self._events, self._count, self._lock = deque[Event](maxlen=size), 0, Lock()

    def add(self, event: Event) -> None:
        with self._lock:
            self._events.append(event)
            self._count += 1

    def clear(self) -> None:
        with self._lock:
            self._events.clear()

    def after(self, seen: int) -> tuple[list[Event], int]:
        """The events after the first `seen`, and how many there have been."""
        with self._lock:
            new = min(self._count - seen, len(self._events))
            return [self._events[n] for n in range(-new, 0)], self._count


class PageServer:
    """Runs in a thread of its own until `close`. Give it the monitor's events through `show`."""

    def __init__(self, monitor: Monitor, port: int) -> None:
        self._monitor, self._secret = monitor, secrets.token_urlsafe(16)
        self._results, self._notices = _Recent(_KEPT_EVENTS), _Recent(_KEPT_NOTICES)
        self._site = 1
        self._is_ending = self._is_capturing = False
        try:
            listener = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            raise StethosError(f"--page-port {port}: {error.strerror}") from error
        self.address = f"http://127.0.0.1:{listener.getsockname()[1]}/{self._secret}/"
        self._thread = Thread(target=asyncio.run, args=[self._serve(listener)], daemon=True)
        self._thread.start()

    def show(self, event: Event) -> None:
        if isinstance(event, Reading) and event.site != self._site:
            self._site = event.site
            self._results.clear()
        (self._notices if isinstance(event, Notice) else self._results).add(event)

    def close(self) -> None:
        self._is_ending = True
        self._thread.join(timeout=3)

    async def _serve(self, listener: socket.socket) -> None:
        app = web.Application(middlewares=[self._guard])
        app.on_response_prepare.append(_add_headers)
        app.router.add_get("/{secret}/results", self._send_results)
        app.router.add_get("/{secret}/microphone", self._take_microphone)
        app.router.add_get("/{secret}/recording.wav", self._send_recording)
        app.router.add_get(r"/{secret}/{name:(\w+\.(css|js))?}", _send_file)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        while not self._is_ending:
            await asyncio.sleep(0.1)
        await asyncio.sleep(5 * TICK_S)  # The pages say goodbye.
        await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        # The port may be any, since ssh can forward another one to ours.
        host, secret = request.headers.get("Host", ""), request.match_info.get("secret", "")
        if not (
            re.fullmatch(r"(127\.0\.0\.1|localhost)(:\d+)?", host)
            and request.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and secret.isascii()
            and secrets.compare_digest(secret, self._secret)
        ):
            raise web.HTTPForbidden(text="Open the address that stethos live printed.")
        return await handler(request)

    async def _send_results(self, request: web.Request) -> web.StreamResponse:
        page = web.WebSocketResponse(compress=False, max_msg_size=1024)
        await page.prepare(request)
        earpiece = _Earpiece()
        sender = asyncio.create_task(self._keep_sending(page, earpiece))
        try:
            async for message in page:
                with suppress(ValueError, TypeError, KeyError):  # Such a message is not our page's.
                    order = json.loads(message.data)
                    if order["do"] == "new site":
                        self._monitor.start_new_site()
                    elif order["do"] == "listen":
                        await earpiece.set(order["mode"], float(order["volume_db"]))
        finally:
            sender.cancel()
        return page

    async def _keep_sending(self, page: web.WebSocketResponse, earpiece: "_Earpiece") -> None:
        source, results_seen, notices_seen = self._monitor.source, 0, 0
        opening = {
            "name": source.name,
            "rate": RATE,
            "mark": MARK.tolist(),
            "earpiece_rate": EARPIECE_RATE,
            "is_microphone": isinstance(source, Microphone),
        }
        with suppress(ConnectionError):
            await page.send_json([{"source": opening}])
            while True:
                is_last = self._is_ending
                results, results_seen = self._results.after(results_seen)
                notices, notices_seen = self._notices.after(notices_seen)
                messages = [_message(event, earpiece) for event in results + notices]
                if messages := messages + [{"ended": True}] * is_last:
                    await page.send_json(messages)
                if is_last:
                    await page.close()
                    return
                await asyncio.sleep(TICK_S)

    async def _take_microphone(self, request: web.Request) -> web.StreamResponse:
        """One page at a time sends the microphone's samples, as 32-bit floats."""
        microphone = self._monitor.source
        if not isinstance(microphone, Microphone) or self._is_capturing:
            raise web.HTTPConflict
        try:
            microphone.plug(int(request.query.get("rate", "")))
        except (ValueError, StethosError) as error:
            raise web.HTTPBadRequest(text=str(error)) from error
        self._is_capturing = True
        try:
            page = web.WebSocketResponse(compress=False, max_msg_size=1 << 20)
            await page.prepare(request)
            async for message in page:
                if message.type == WSMsgType.BINARY:
                    samples = np.frombuffer(message.data, "<f4", len(message.data) // 4)
                    microphone.put(np.where(np.isfinite(samples), samples, np.nan).astype(float))
        finally:
            self._is_capturing = False
            microphone.unplug()
        return page

    async def _send_recording(self, request: web.Request) -> web.StreamResponse:
        if not (recorder := self._monitor.recorder):
            raise web.HTTPNotFound(text="No samples have arrived yet.")
        name = time.strftime(f"stethos-%Y%m%d-%H%M%S-site-{self._site}.wav")
        response = web.StreamResponse(
            headers={
                "Content-Type": "audio/wav",
                "Content-Disposition": f"attachment; filename={name}",
            }
        )
        with closing(recorder.snapshot()) as pieces, suppress(ConnectionError):
            header = next(pieces)
            await response.prepare(request)
            await response.write(header)
            for piece in pieces:
                await response.write(piece)
                await asyncio.sleep(0)  # The waveform goes on meanwhile.
        return response


class _Earpiece:
    """One page's listening path, which runs only while that page listens."""

    def __init__(self) -> None:
        self._path: HostListening | None = None
        self._settings = Settings()

    async def set(self, mode: str | None, volume_db: float) -> None:
        if mode in MODES and LEAST_VOLUME_DB <= volume_db <= MOST_VOLUME_DB:
            self._settings = Settings(mode, volume_db)
            self._path = self._path or await asyncio.to_thread(HostListening, EARPIECE_RATE)
        else:
            self._path = None

    def play(self, update: Update) -> list[int]:
        if not self._path:
            return []
        return list(self._path.play(update.samples, update.gains, self._settings).tolist())


def _message(event: Event, earpiece: _Earpiece) -> dict[str, Any]:
    if isinstance(event, Notice):
        return {"notice": event._asdict()}
    if isinstance(event, Reading):
        return {"reading": asdict(event)}
    sound = {
        "start": event.first_sample,
        "samples": event.samples.tolist(),
        "states": event.states,
        "earpiece": earpiece.play(event),
    }
    return {"sound": sound}


async def _send_file(request: web.Request) -> web.StreamResponse:
    name = request.match_info["name"] or "index.html"
    if not (file := files(__package__) / "page" / name).is_file():
        raise web.HTTPNotFound
    kind = _TYPES[name.rpartition(".")[2]]
    return web.Response(body=file.read_bytes(), content_type=kind, charset="utf-8")


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
