"""Runs ours and the peers side by side, and checks what each computes."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
from kernels import KERNELS, Kernel
from program import BENCH_CORES, Program, run

from stethos import StethosError
from stethos.board_sim.building.compiler import Compiler


@dataclass(frozen=True)
class Side:
    """`snr_db` has a figure for each input; it is empty for a peer that gives only labels."""

    cycles: int
    with_waits: int
    limit: int
    flash_bytes: int
    snr_db: list[float]


@dataclass(frozen=True)
class Row:
    """`ours` and `peer` are modelled cycles per call under `compiler`.

    `ratio` is ours over the peer's cycles under its better compiler, `best_peer`. Those have no
    wait states, and the three `with_waits` have the memory of the core's board. `limit` is our
    loads, stores and multiplies at a cycle each.
    """

    kernel: str
    core: str
    compiler: str
    ours: int
    peer: int
    peer_name: str
    job: str
    best_peer: int
    ratio: float
    target: float | None
    ours_with_waits: int
    best_peer_with_waits: int
    ratio_with_waits: float
    limit: int
    ours_flash_bytes: int
    peer_flash_bytes: int
    ours_snr_db: list[float]
    peer_snr_db: list[float]


def measure(kernel: Kernel, program: Program, core: str, compiler: Compiler) -> Side:
    """The cycles are those of the slower input. Raises `StethosError` for a wrong output."""
    runs = [run(program, rows, BENCH_CORES[core], compiler) for rows in kernel.inputs]
    snr_db, reference = [], program.reference or kernel.reference
    for rows, result in zip(kernel.inputs, runs, strict=True):
        wanted, got = reference(rows)[kernel.settling :], result.outputs[kernel.settling :]
        if not program.labels_only:
            ratio = np.sum(wanted**2) / np.sum((wanted - got) ** 2)
            snr_db.append(round(10 * float(np.log10(ratio)), 1))
        elif (np.sign(wanted) != np.sign(got)).any():
            raise StethosError(f"{program.name} gives wrong labels on the {core}")
    if snr_db and not snr_db[0] >= kernel.least_db:
        raise StethosError(f"{program.name} is wrong on the {core}: its SNR is {snr_db[0]} dB")
    slower = max(runs, key=lambda result: result.cycles)
    return Side(slower.cycles, slower.with_waits, slower.limit, slower.flash_bytes, snr_db)


def compare(
    names: Iterable[str], cores: Iterable[str], compilers: Mapping[str, Compiler]
) -> Iterator[Row]:
    for name in names:
        kernel = KERNELS[name]()
        for core in cores:
            ours = {key: measure(kernel, kernel.ours, core, c) for key, c in compilers.items()}
            for peer, target in zip_longest(kernel.peers(), kernel.targets):
                theirs = {key: measure(kernel, peer, core, c) for key, c in compilers.items()}
                best = min(side.cycles for side in theirs.values())
                best_with_waits = min(side.with_waits for side in theirs.values())
                for key in compilers:
                    yield Row(
                        kernel=name,
                        core=core,
                        compiler=key,
                        ours=ours[key].cycles,
                        peer=theirs[key].cycles,
                        peer_name=peer.name,
                        job=kernel.job,
                        best_peer=best,
                        ratio=round(ours[key].cycles / best, 3),
                        target=target,
                        ours_with_waits=ours[key].with_waits,
                        best_peer_with_waits=best_with_waits,
                        ratio_with_waits=round(ours[key].with_waits / best_with_waits, 3),
                        limit=ours[key].limit,
                        ours_flash_bytes=ours[key].flash_bytes,
                        peer_flash_bytes=theirs[key].flash_bytes,
                        ours_snr_db=ours[key].snr_db,
                        peer_snr_db=theirs[key].snr_db,
                    )
