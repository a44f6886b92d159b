"""An integer network as C: a function for each layer, and one that calls them in turn."""

import re

import numpy as np

from ...fixedpoint.networks.formats import NARROW_BITS, Format
from ...fixedpoint.networks.network import Network, Node
from ...reference.networks.network import INPUT
from ..conversion.decisions import Decision
from ..library import c_text
from ..library.layout import header_of
from .layer_c import LayerCode, layer_code, value_type
from .memory_plan import WORD, Plan, plan_memory

_MEMBERS = {np.int8: "bytes", np.int16: "halves", np.int32: "words"}


def layer_function(name: str, node: Node) -> str:
    """The function that runs this node and nothing else."""
    return f"{name}_model_run_{node.name}"


class NetworkCode:
    """The C of `stethos_<name>_model`. With a `decision`, it can also pick the class."""

    def __init__(self, network: Network, name: str, decision: Decision | None = None) -> None:
        c_text.check_identifier(name)
        self._network, self._name, self._decision = network, name, decision
        self._prefix, wide = f"stethos_{name}_model", network.bits > NARROW_BITS
        self.value_type = value_type(wide)
        self._layers = [
            layer_code(f"{name}_model_{node.name}", node.layer, network.sizes[node.output], wide)
            for node in network.nodes
        ]
        self.plan: Plan = plan_memory(network, [code.scratch_bytes for code in self._layers])
        value = c_text.c_type(self.value_type)
        self._parameters = {
            "input": f"const {value} *input",
            "output": f"{value} *output",
            "memory": f"{self._prefix}_memory *memory",
        }

    def files(self) -> dict[str, str]:
        """The header and then the source."""
        name, network = self._name, self._network
        declared, defined = self._declarations(), []
        for number, values in network.constants.items():
            table = c_text.definition(self._tensor(number), values.astype(self.value_type))
            defined.append(f"static {table}")
        calls = []
        for place, (node, code) in enumerate(zip(network.nodes, self._layers, strict=True)):
            function, call = self._layer(node, code, self.plan.scratch[place])
            defined += [*code.tables, function]
            calls.append(call)
        if not any("memory" in call.partition("(")[2] for call in calls):
            calls.append("(void)memory;")
        defined.append(c_text.block(self._signature("void", "", *self._parameters), calls))
        if self._decision:
            signature = self._signature("int", "_predict", "input", "memory")
            declared.append(f"/* The number of the class. Ties go to the first. */\n{signature};")
            body = [
                f"{c_text.c_type(self.value_type)} scores[{network.outputs}];",
                f"{self._prefix}(input, scores, memory);",
                *self._decision.choice(network.outputs),
            ]
            defined.append(c_text.block(signature, body))
        needs = [f"stethos/models/{name}.h", *(header_of(code.kernel) for code in self._layers)]
        return {
            f"include/stethos/models/{name}.h": c_text.header(f"models/{name}", [], declared),
            f"src/models/{name}_model.c": c_text.source(needs, defined),
        }

    def _signature(self, result: str, suffix: str, *parameters: str) -> str:
        listed = ", ".join(self._parameters[name] for name in parameters)
        return f"{result} {self._prefix}{suffix}(\n    {listed})"

    def _declarations(self) -> list[str]:
        network, macros, size = self._network, self._prefix.upper(), self.plan.size
        members = [
            f"{c_text.c_type(dtype)} {member}[{size // np.dtype(dtype).itemsize}];"
            for dtype, member in _MEMBERS.items()
        ]
        low, high = network.input_format.limits
        return [
            f"#define {macros}_INPUTS {network.inputs}\n"
            f"#define {macros}_OUTPUTS {network.outputs}\n"
            f"#define {macros}_MEMORY_BYTES {size}",
            "/* A value stands for (value - ZERO_POINT) * SCALE. The code uses no float. */\n"
            f"{_format(f'{macros}_INPUT', network.input_format)}\n"
            f"{_format(f'{macros}_OUTPUT', network.score_format)}",
            "/* All the memory that a call works in. It needs no initialising, and nothing in\n"
            " * it is kept from call to call. */\n"
            f"{c_text.block('typedef union', members)} {self._prefix}_memory;",
            f"/* Each input must be from {low} to {high}, and then no sum can overflow.\n"
            " * Values are in the order of the file's tensors, with the last axis running\n"
            " * fastest. The three arguments must not overlap. */\n"
            f"{self._signature('void', '', *self._parameters)};",
        ]

    def _layer(self, node: Node, code: LayerCode, scratch: int) -> tuple[str, str]:
        """The layer's function, which stays out of line for the profiler, and its call."""
        inputs = list(map(self._tensor, node.inputs))
        places = {"output": self._tensor(node.output), "scratch": _at(scratch, code.scratch_type)}
        body = [call.format(*inputs, **places) for call in code.calls]
        used = [name for name in self._parameters if re.search(rf"\b{name}\b", " ".join(body))]
        function = layer_function(self._name, node)
        listed = ", ".join(self._parameters[name] for name in used)
        opening = f"static STETHOS_NOINLINE void {function}(\n    {listed})"
        return c_text.block(opening, body), f"{function}({', '.join(used)});"

    def _tensor(self, number: int) -> str:
        if number in self.plan.tensors:
            return _at(self.plan.tensors[number], self.value_type)
        if number in self._network.constants:
            return f"{self._name}_model_constant_{number}"
        return "input" if number == INPUT else "output"


def _at(offset: int, dtype: type[np.signedinteger]) -> str:
    assert offset % WORD == 0
    return f"memory->{_MEMBERS[dtype]} + {offset // np.dtype(dtype).itemsize}"


def _format(macros: str, own: Format) -> str:
    return f"#define {macros}_SCALE {own.scale:.8e}f\n#define {macros}_ZERO_POINT ({own.zero})"
