"""A keyword spotter from MLPerf Tiny, converted by Stethos, beside the cycles of CMSIS-NN.

Exit status: 0 if every target is met, 1 if one is missed, 2 if it could not be measured.
"""

import argparse
import hashlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from exit_status import exit_with
from markdown_tables import show, table

from stethos import StethosError
from stethos.codegen import convert

SHA256 = "aeea436800704fce17b17292e4412630ad856e9d777c044c64ef748a880bd0ae"
"""Of kws_ref_model.tflite in github.com/mlcommons/tiny. The baseline is for this network alone."""

CONVOLUTIONS = {"conv_2d": "Convolutions", "depthwise_conv_2d": "Depthwise"}


@dataclass(frozen=True)
class Target:
    """`baseline` is stated, and not measured here, since CMSIS-NN is in no package registry.

    It is commit 99f736a6 under arm-none-eabi-gcc 12.2, at the better of -O2 and -O3, in the cycle
    model of Stethos 0.2.0. It leaves out the softmax and an interpreter.
    """

    baseline: int
    cycles: int
    ram_bytes: int | None = None


TARGETS = {
    "nrf52832": Target(10_000_000, 7_000_000, 18 << 10),
    "rp2040": Target(40_300_000, 28_000_000),
}


def network_table(path: Path) -> tuple[dict[str, str], bool]:
    """The table by its title, and whether every target is met."""
    model, rows, is_met = convert(path), [], True
    if hashlib.sha256(path.read_bytes()).hexdigest() != SHA256:
        raise StethosError(f"{path}: not MLPerf Tiny's kws_ref_model.tflite")
    for board, target in TARGETS.items():
        cost, by_kind = model.profile(board), Counter[str]()
        for layer in cost.layers:
            by_kind[layer.name.partition("_")[2]] += layer.cycles
        is_slow = cost.cycles > target.cycles
        is_large = cost.ram_bytes > (target.ram_bytes or cost.ram_bytes)
        is_met &= not (is_slow or is_large)
        rows.append(
            [
                board,
                f"{cost.cycles:,}{' (missed)' * is_slow}",
                target.cycles,
                target.baseline,
                f"{cost.cycles / target.baseline:.2f}",
                *(by_kind[kind] for kind in CONVOLUTIONS),
                f"{cost.ram_bytes:,}{' (missed)' * is_large}",
                cost.flash_bytes,
            ]
        )
    cycles = ["Modelled cycles", "At most", "CMSIS-NN", "Ratio", *CONVOLUTIONS.values()]
    return {"A keyword spotter": table(["Board", *cycles, "RAM", "Flash"], rows)}, is_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="kws_ref_model.tflite, from MLPerf Tiny")
    tables, is_met = network_table(parser.parse_args().file)
    show(tables)
    return int(not is_met)


if __name__ == "__main__":
    exit_with(main)
