"""The processor cores that firmware is built for."""

from dataclasses import dataclass

from ...common.errors import StethosError


class WrongCore(StethosError):
    """A compiler or a binary is for another core than the board's."""


@dataclass(frozen=True)
class Core:
    """`validated` says that every comparison of its cycles with silicon is within 10%."""

    name: str
    zig_flags: str
    gcc_flags: str
    validated: bool

    @property
    def is_arm(self) -> bool:
        return self.name.startswith("cortex")

    @property
    def cycle_model(self) -> str:
        """What every output says of this core's cycles."""
        return "modelled" if self.validated else "modelled, unvalidated"


_THUMB = "-target thumb-freestanding-eabi"

CORES = {
    core.name: core
    for core in (
        Core("cortex-m4", f"{_THUMB} -mcpu=cortex_m4", "-mthumb -mcpu=cortex-m4", True),
        Core("cortex-m0plus", f"{_THUMB} -mcpu=cortex_m0plus", "-mthumb -mcpu=cortex-m0plus", True),
        Core("cortex-m33", f"{_THUMB} -mcpu=cortex_m33+dsp", "-mthumb -mcpu=cortex-m33", False),
        Core(
            "rv32imc",
            "-target riscv32-freestanding-none -mcpu=generic_rv32+m+c",
            "-march=rv32imc -mabi=ilp32",
            True,
        ),
    )
}
