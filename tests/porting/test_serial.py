"""`vectors check --port`, against the real runner behind a pseudo-terminal with faults."""

import os
import select
import struct
import threading
import zlib
from contextlib import closing, contextmanager

import pytest
from porting_kit import terminal

from stethos import StethosError, __version__
from stethos._vectors import check_vectors, write_vectors
from stethos.board_sim.building.compiler import ZIG
from stethos.board_sim.vectors import links
from stethos.codegen.export.runner_c import runner_files
from stethos.codegen.library.gathering import with_kernels
from stethos.codegen.models.model_file import Models
from stethos.codegen.pipelines.registry import select as select_stages

STAGES = ["dc", "rfft256", "microphone_8000"]
END = b"\xc0"


@pytest.fixture(scope="module")
def vectors(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vectors")
    write_vectors(folder, stages=STAGES, small=True)
    return folder


def runner():
    files = with_kernels(runner_files(select_stages(STAGES), Models(), __version__))
    return closing(links.BuiltLink(files, None, ZIG))


@contextmanager
def board(inward=bytes, outward=bytes):
    """A port with a runner behind it. The bytes each way pass through a function."""
    done = threading.Event()

    def serve():
        while not done.is_set():
            if select.select([wire], [], [], 0.02)[0]:
                link.send(inward(os.read(wire, 4096)))
                os.write(wire, outward(link.receive()))

    with terminal() as (wire, port), runner() as link:
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield port
        finally:
            done.set()
            thread.join()


def after(count, fault):
    """Passes `count` bytes, and gives `fault` the next piece that ends a frame."""
    left = [count]

    def pass_on(data):
        if left[0] is None:
            return data
        if left[0] < 0 and data.endswith(END):
            left[0] = None
            return fault(data)
        left[0] -= len(data)
        return data

    return pass_on


def test_a_board_passes_though_it_first_prints_a_banner(cli, vectors):
    with board(outward=after(-1, lambda data: b"*** Booting \xc0\xdb ***\r\n" + data)) as port:
        status, out, _ = cli("vectors", "check", vectors, "--port", port, "--timeout=60")
    assert (status, f"agree bit for bit with {port}" in out) == (0, True)


@pytest.mark.parametrize(
    ("way", "fault", "cause"),
    [
        ("inward", lambda data: data[1:], "damaged request: a byte was lost"),
        ("inward", lambda data: data[:-1], "no reply in 3 s.*or a byte was lost"),
        ("outward", lambda data: data[1:], "a reply is damaged: a byte was lost"),
        ("outward", lambda data: data[:-1], "no whole reply in 3 s"),
        ("outward", lambda data: bytes([data[0] ^ 1]) + data[1:], "a reply is damaged"),
        ("outward", lambda data: data + data, "belongs to another request"),
    ],
)
def test_a_lost_byte_is_an_error(vectors, way, fault, cause):
    with board(**{way: after(500, fault)}) as port, pytest.raises(StethosError, match=cause):
        check_vectors(vectors, port=port, timeout_s=3)


def test_so_is_a_silent_board_an_echo_or_no_port(cli, vectors, tmp_path):
    with terminal() as (_, port):
        status, _, err = cli("vectors", "check", vectors, "--port", port, "--timeout=0.3")
    assert (status, f"{port}: no reply in 0.3 s" in err) == (2, True)
    with pytest.raises(StethosError, match="nothing that a runner would send"):
        check_vectors(vectors, port="loop://", timeout_s=0.3)
    with pytest.raises(StethosError, match="none: cannot open the port"):
        check_vectors(vectors, port=str(tmp_path / "none"))


def test_a_pipeline_that_does_not_fit_is_reported(vectors, monkeypatch):
    monkeypatch.setattr(links, "_MEMORY_BYTES", 800)
    with board() as port:
        result = check_vectors(vectors, port=port, timeout_s=60)
        with pytest.raises(StethosError, match="cannot run rfft256"):
            check_vectors(vectors, port=port, timeout_s=60, stages=["rfft256"])
    assert (result.passed, result.unchecked_stages) == (True, ("rfft256",))
    assert "bytes of the runner's memory, which is 800" in result.outcomes[-1].message


@pytest.mark.parametrize(
    ("request_", "cause"),
    [(b"P\1", 2), (b"F\1", 2), (b"?\1", 3), (b"T\1", 3), (b"S\1\0\0\x63\0", 3), (b"P" * 600, 1)],
)
def test_the_runner_refuses_what_it_cannot_do(request_, cause):
    with runner() as link:
        link.send(request_ + struct.pack("<I", zlib.crc32(request_)) + END)
        reply = link.receive()
    assert (reply[:1], reply[2]) == (b"E", cause)
