"""Gives each tensor of a network a place in one buffer. Those that never meet share memory."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...fixedpoint.networks import layers
from ...fixedpoint.networks.network import Network, Node

WORD = 4


@dataclass(frozen=True)
class Plan:
    """Offsets in bytes: of the inner tensors by their numbers, and of each node's scratch."""

    tensors: dict[int, int]
    scratch: list[int]
    size: int


@dataclass(eq=False)
class _Block:
    """Memory that is in use from the node `first` to the node `last`."""

    size: int
    first: int
    last: int
    offset: int = 0


def value_bytes(network: Network) -> int:
    return -(-network.bits // 8)


def plan_memory(network: Network, scratch_bytes: Sequence[int]) -> Plan:
    """The input and the output are not in the buffer, but are the caller's own arrays."""
    last_use = {n: place for place, node in enumerate(network.nodes) for n in node.inputs}
    blocks: dict[int, _Block] = {}
    for place, node in enumerate(network.nodes[:-1]):
        spent = [n for n in _overwritable(network, node) if n in blocks and last_use[n] == place]
        size = network.sizes[node.output] * value_bytes(network)
        blocks[node.output] = block = blocks[spent[0]] if spent else _Block(size, place, place)
        block.last = last_use[node.output]
    scratch = [_Block(size, place, place) for place, size in enumerate(scratch_bytes)]
    placed: list[_Block] = []
    for block in sorted(dict.fromkeys([*blocks.values(), *scratch]), key=lambda b: -b.size):
        for other in sorted(placed, key=lambda b: b.offset):
            if other.first <= block.last and block.first <= other.last:
                if block.offset + block.size <= other.offset:
                    break
                block.offset = max(block.offset, _end(other))
        placed.append(block)
    return Plan(
        {number: block.offset for number, block in blocks.items()},
        [block.offset for block in scratch],
        max(WORD, *map(_end, placed)),
    )


def _end(block: _Block) -> int:
    return block.offset + -(-block.size // WORD) * WORD


def _overwritable(network: Network, node: Node) -> list[int]:
    """The inputs whose values are each read only just before the same place is written."""
    if isinstance(node.layer, layers.Lookup):
        return list(node.inputs)
    if not isinstance(node.layer, layers.Elementwise):
        return []
    pairs = list(zip(node.inputs, node.layer.views, strict=True))
    out_of_order = {n for n, view in pairs if not view.is_all_of(network.sizes[n])}
    return [number for number in node.inputs if number not in out_of_order]
