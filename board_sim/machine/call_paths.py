"""The chain of calls through which each block of code was reached.

The chain after a jump follows from the chain before it and from the jump's two ends. So it is
worked out only when an edge is first taken, and costs nothing after that.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..building.image import Image, Symbol

_MOST_REPEATS = 4
"""A function is in a chain at most this often. Deeper recursion is counted in the last of them."""


@dataclass(frozen=True, eq=False)
class CallPath:
    """`function`, as called from the instruction of `caller` that ends at `returns_to`.

    A root stands for the simulator itself, and has no caller.
    """

    number: int
    function: Symbol
    caller: "CallPath | None" = None
    returns_to: int = 0
    callees: dict[tuple[int, Symbol], "CallPath"] = field(default_factory=dict, repr=False)

    def outwards(self) -> Iterator["CallPath"]:
        """This call, then its caller, and so on to the one that the simulator made."""
        path = self
        while path.caller is not None:
            yield path
            path = path.caller


class CallPaths:
    """Every path so far. `by_number[0]` is for the code that ran before calls were followed."""

    def __init__(self, image: Image) -> None:
        self._image = image
        self.by_number: list[CallPath] = []
        self.new_root()

    def new_root(self) -> CallPath:
        return self._add(Symbol(-1, 0, ""))

    def after(self, path: CallPath, block_end: int, to: int) -> CallPath:
        """Where control is when the block of `path` that ends at `block_end` has gone to `to`."""
        function = self._image.function_holding(to)
        chain = list(path.outwards())
        inside = [each for each in chain if each.function == function]
        if to != function.address:
            for each in chain:
                if each.returns_to == to and each.caller in inside:
                    return each.caller
            if inside:  # A branch, or a return that is out of the ordinary, such as a longjmp.
                return inside[0]
        elif function == path.function or len(inside) >= _MOST_REPEATS:
            return inside[0]
        if (block_end, function) not in path.callees:
            path.callees[block_end, function] = self._add(function, path, block_end)
        return path.callees[block_end, function]

    def _add(self, function: Symbol, caller: CallPath | None = None, end: int = 0) -> CallPath:
        self.by_number.append(CallPath(len(self.by_number), function, caller, end))
        return self.by_number[-1]
