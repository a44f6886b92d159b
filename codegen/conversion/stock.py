"""m2cgen's own float C, for the models that `convert` takes."""

import re
from typing import Any

from m2cgen.interpreters import CInterpreter

from ...reference.models.scaler import Scaler
from ..library import c_text
from .assemblers import tree_of
from .estimators import Parts
from .steps import split, steps_of


class _ByIdentity(dict[int, Any]):
    """m2cgen hashes a whole subtree at every node, which takes minutes on a large model."""

    def __contains__(self, node: object) -> bool:
        return super().__contains__(id(node))

    def __getitem__(self, node: object) -> Any:
        return super().__getitem__(id(node))

    def __setitem__(self, node: object, value: Any) -> None:
        super().__setitem__(id(node), value)


class _Interpreter(CInterpreter):  # type: ignore[misc]
    def _reset_reused_expr_cache(self) -> None:
        self._cached_expr_results = _ByIdentity()


def stock_c(model: Any, name: str = "score") -> str:
    """m2cgen's own C in doubles, for the models that `convert` takes, with all their steps.

    It defines `double name(double *input)`, or for several scores `void name(input, output)`.
    It gives the scores alone, so it has no threshold, and refuses a `CalibratedClassifierCV`.
    """
    c_text.check_identifier(name)
    return float_function(split(steps_of(model)[0]), name)


def float_function(parts: Parts, name: str) -> str:
    """The C of `stock_c`. Only the function `name` is seen outside its file."""
    front, tree = parts.front, tree_of(parts.estimator)
    is_plain = isinstance(front, Scaler) and not front.offset.any() and (front.gain == 1).all()
    if is_plain and parts.selected is None:
        return _interpreted(tree, name, name)
    inner = f"{name}_scaled"
    code = [_interpreted(tree, inner, name)]
    if isinstance(front, Scaler):
        lines = enumerate(zip(parts.used, front.gain.tolist(), front.offset.tolist(), strict=True))
        body = [f"double x[{len(front.gain)}];"]
        body += [f"x[{i}] = input[{k}] * {gain!r} + {offset!r};" for i, (k, gain, offset) in lines]
    else:
        project, count = f"{name}_projection", len(front.biases)
        code.append(_interpreted(tree_of(front), project, name))
        call = f"x[0] = {project}(input);" if count == 1 else f"{project}(input, x);"
        body = [f"double x[{count}];", call]
    body.append(f"return {inner}(x);" if tree.output_size == 1 else f"{inner}(x, output);")
    return "\n".join([*code, c_text.block(float_signature(name, tree.output_size), body), ""])


def float_signature(name: str, outputs: int) -> str:
    if outputs == 1:
        return f"double {name}(double *input)"
    return f"void {name}(double *input, double *output)"


def _interpreted(tree: Any, name: str, public: str) -> str:
    code = _Interpreter(function_name=name).interpret(tree)
    return re.sub(rf"^(?=(?:double|void) (?!{public}\())", "static ", code, flags=re.MULTILINE)
