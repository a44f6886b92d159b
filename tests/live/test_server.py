"""The page's server, through a client that stands in for the page."""

import asyncio
import io
import socket
from contextlib import closing
from threading import Thread

import aiohttp
import numpy as np
import pytest
import soundfile
from live_kit import PATIENCE_S, heart
from yarl import URL

from stethos import StethosError, Stream
from stethos._live.monitor import Monitor
from stethos._live.sources import Microphone
from stethos.cli.live import server as serving

X = (heart(2.0, 48000) / 32768).astype("<f4")


@pytest.fixture
def served():
    """A monitor of the microphone, and its page's address."""
    monitor = Monitor(Microphone(), Stream)
    with closing(monitor), closing(serving.PageServer(monitor, 0)) as page:
        follower = Thread(target=lambda: list(map(page.show, monitor.events())))
        follower.start()
        yield monitor, URL(page.address)
        monitor.source.stopping.set()
        follower.join()


def as_page(visit):
    async def run():
        async with asyncio.timeout(PATIENCE_S), aiohttp.ClientSession() as client:
            await visit(client)

    asyncio.run(run())


async def wait_for_reading(results, **wanted):
    while True:
        for message in await results.receive_json():
            if wanted.items() <= message.get("reading", {}).items():
                return


def test_only_its_own_page_is_answered(served):
    _, address = served
    assert address.host == "127.0.0.1"
    strangers = [
        {"Origin": "http://other.invalid"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{address.port + 1}"},
        {"Host": f"other.invalid:{address.port}"},
        {"Host": "localhost.other.invalid", "Origin": "http://localhost.other.invalid"},
    ]

    async def visit(client):
        async def status(url, headers=None):
            async with client.get(url, headers=headers) as response:
                return response.status

        for name in ("", "live.js", "recording.wav", "results", "microphone"):
            for path in (f"/{name}", f"/wrong/{name}", f"/é/{name}"):
                assert await status(address.with_path(path)) == 403
            for headers in strangers:
                assert await status(address / name, headers) == 403
        with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
            await client.ws_connect(address / "results", origin="http://other.invalid")
        assert await status(URL(f"{address}..%2Fserver.py", encoded=True)) == 403
        async with client.get(address, headers={"Origin": str(address.origin())}) as response:
            assert "Stethos live" in await response.text()
            assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
            assert response.headers["Cross-Origin-Resource-Policy"] == "same-origin"

    as_page(visit)


def test_a_page_captures_saves_and_starts_a_new_site(served):
    _, address = served

    async def visit(client):
        async def saved():
            async with client.get(address / "recording.wav") as response:
                return soundfile.read(io.BytesIO(await response.read()), dtype="float32")[0]

        results = await client.ws_connect(address / "results")
        with pytest.raises(aiohttp.WSServerHandshakeError, match="400"):
            await client.ws_connect(address / "microphone", params={"rate": 1})
        microphone = await client.ws_connect(address / "microphone", params={"rate": 48000})
        with pytest.raises(aiohttp.WSServerHandshakeError, match="409"):
            await client.ws_connect(address / "microphone")
        await microphone.send_bytes(X.tobytes())
        await wait_for_reading(results, time_s=2, site=1)
        assert np.array_equal(await saved(), X)

        for nonsense in ("", "[]", "{}", '{"do": "listen", "mode": [], "volume_db": null}'):
            await results.send_str(nonsense)
        await results.send_json({"do": "new site"})
        await wait_for_reading(results, time_s=0, site=2)
        await microphone.send_bytes(X[48000:].tobytes())
        await wait_for_reading(results, time_s=1, site=2)
        assert np.array_equal(await saved(), X[48000:])

    as_page(visit)


def test_a_page_that_does_not_read_holds_nothing_up(served):
    monitor, address = served

    async def visit(client):
        with closing(socket.create_connection((address.host, address.port))) as stuck:
            stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            stuck.sendall(
                f"GET {address.path}results HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
                "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
                f"Sec-WebSocket-Key: {'A' * 22}==\r\n\r\n".encode()
            )
            assert b" 101 " in stuck.recv(20)
            results = await client.ws_connect(address / "results", max_msg_size=0)
            monitor.source.plug(48000)
            for _ in range(30):
                monitor.source.put(X.astype(float))
            await wait_for_reading(results, time_s=60, lost_s=0)
        assert monitor.recorder.frames == 30 * len(X)

    as_page(visit)


def test_a_port_that_is_taken_is_named(served):
    monitor, address = served
    with pytest.raises(StethosError, match=f"--page-port {address.port}: .*in use"):
        serving.PageServer(monitor, address.port)
