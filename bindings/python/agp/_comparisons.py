"""Comparisons of arithmetic on names, such as `45 <= 2 * m <= 70`. The text is parsed, and never run."""

from __future__ import annotations

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ._template import NAME

_Term = Callable[[Mapping[str, float]], float]

_TOKEN = re.compile(
    rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<call>{NAME})(?=\s*\()|(?P<name>{NAME})"
    r"|(?P<sign>\*\*|[<>=!]=|[-+*/%^<>(),])|(?P<other>\S))"
)
_MOST_TOKENS = 1000
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_OF_ONE: dict[str, Callable[..., float]] = {
    "abs": abs,
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "log10", "sin", "cos", "tan")},
}
_OF_SEVERAL: dict[str, Callable[..., float]] = {"min": min, "max": max}
# Each comparison as a value that is 0 or less where it holds, or 0 for an equality.
_EXCESS: dict[type, Callable[[float, float], float]] = {
    ast.LtE: lambda a, b: a - b,
    ast.GtE: lambda a, b: b - a,
    ast.Lt: lambda a, b: math.nextafter(a, math.inf) - b,
    ast.Gt: lambda a, b: b - math.nextafter(a, -math.inf),
    ast.Eq: lambda a, b: a - b,
    ast.NotEq: lambda a, b: 1.0 if a == b else -abs(a - b),
}


@dataclass(frozen=True)
class Comparison:
    """One comparison as a constraint, and the names in its text."""

    is_equality: bool
    names: frozenset[str]
    _excess: _Term

    def __call__(self, numbers: Mapping[str, float]) -> float:
        """Return what is 0 or less where it holds, or 0 for an equality; NaN where it has no meaning."""
        try:
            return self._excess(numbers)
        except (ArithmeticError, ValueError):
            return math.nan


def _apply(function: Callable[..., float], parts: list[_Term]) -> _Term:
    if len(parts) == 2:
        left, right = parts
        return lambda numbers: function(left(numbers), right(numbers))
    return lambda numbers: function(*(part(numbers) for part in parts))


def _term(node: ast.AST, tokens: list[re.Match[str]]) -> _Term:
    def each(*nodes: ast.AST) -> list[_Term]:
        return [_term(part, tokens) for part in nodes]

    if isinstance(node, ast.Name):
        token = tokens[int(node.id[1:])]
        if token["number"]:
            number = float(token["number"])
            return lambda _: number
        return operator.itemgetter(token["name"])
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _apply(_OPERATORS[type(node.op)], each(node.left, node.right))
    if isinstance(node, ast.UnaryOp):
        return _apply(_OPERATORS[type(node.op)], each(node.operand))
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
        name = tokens[int(node.func.id[1:])][0].strip()
        if node.args and (function := (_OF_ONE if len(node.args) == 1 else _OF_SEVERAL).get(name)):
            return _apply(function, each(*node.args))
        raise ValueError(
            f"{name}(...) is none of {', '.join(_OF_ONE)} with one argument, or min and max with several"
        )
    raise SyntaxError


def read_comparisons(text: str) -> list[Comparison]:
    """Return the comparisons in a text: one, or more for a chain such as `1 <= a <= b`."""
    tokens = list(_TOKEN.finditer(text.rstrip()))
    try:
        if other := next((token["other"] for token in tokens if token["other"]), None):
            raise ValueError(
                "for an equality, write ==" if other == "=" else f"{other!r} has no meaning in it"
            )
        if len(tokens) > _MOST_TOKENS:
            raise RecursionError
        # Python's parser sees only signs and stand-ins, so any name will do, and none is a keyword.
        words = ((token["sign"] or f"_{k}").replace("^", "**") for k, token in enumerate(tokens))
        tree = ast.parse(" ".join(words), mode="eval").body
        if not isinstance(tree, ast.Compare):
            raise ValueError("it must compare with <=, >=, ==, <, > or !=")
        sides = [_term(side, tokens) for side in (tree.left, *tree.comparators)]
    except SyntaxError:
        raise ValueError(f"{text!r} is not a comparison of arithmetic, such as 'a + 2 * b <= 10'") from None
    except (RecursionError, MemoryError):
        raise ValueError(f"{text[:40]!r}... is too long") from None
    except ValueError as error:
        raise ValueError(f"{text!r}: {error}") from None
    names = frozenset(token["name"] for token in tokens if token["name"])
    return [
        Comparison(isinstance(sign, ast.Eq), names, _apply(_EXCESS[type(sign)], sides[k : k + 2]))
        for k, sign in enumerate(tree.ops)
    ]
