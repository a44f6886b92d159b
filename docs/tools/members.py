"""Reads the members of a class from its source, where each field has its docstring under it."""

import ast
import inspect
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Member:
    """`kind` is `field`, `property` or `method`. A method's `type` is its parameters and result."""

    name: str
    kind: str
    type: str
    meaning: str
    code: str


def own_docstring(thing: object) -> str:
    """What the source says, without the text that `dataclass` makes up."""
    return ast.get_docstring(_definition(thing)) or ""


def signature(function: object) -> str:
    definition = _definition(function)
    assert isinstance(definition, ast.FunctionDef)
    return _parameters(definition)


def members(cls: type) -> dict[str, Member]:
    """The public members of `cls` and of its bases in this package."""
    found = {}
    for base in reversed([each for each in cls.__mro__ if each.__module__.startswith("stethos")]):
        for node, following in pairwise([*_definition(base).body, None]):
            member = _member(node, following)
            if member and not member.name.startswith("_"):
                found[member.name] = member
    return found


def _definition(thing: object) -> ast.ClassDef | ast.FunctionDef:
    node = ast.parse(inspect.getsource(thing)).body[0]
    assert isinstance(node, ast.ClassDef | ast.FunctionDef)
    return node


def _member(node: ast.stmt, following: ast.stmt | None) -> Member | None:
    if isinstance(node, ast.AnnAssign):
        is_text = isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)
        meaning = following.value.value if is_text else ""
        name, kind = ast.unparse(node.target), ast.unparse(node.annotation)
        return Member(name, "field", kind, meaning, ast.unparse(node))
    if not isinstance(node, ast.FunctionDef):
        return None
    meaning, text = ast.get_docstring(node) or "", ast.unparse(node)
    if any(ast.unparse(each).endswith("property") for each in node.decorator_list):
        return Member(node.name, "property", ast.unparse(node.returns), meaning, text)
    return Member(node.name, "method", _parameters(node), meaning, text)


def _parameters(node: ast.FunctionDef) -> str:
    parameters = ast.unparse(node.args).removeprefix("self").removeprefix("cls").removeprefix(", ")
    return f"({parameters}) -> {ast.unparse(node.returns)}"
