"""How an equation was typed, which sympy forgets: it reorders terms, and multiplies numbers out.

The loader routes each arithmetic operation of a model file through `apply`, which does what Python would, and notes the
operands beside every sympy result. The notes depend on the operations alone, and not on how the text is laid out.
"""

import ast
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import CodeType
from typing import Any

import sympy

from symunc.classes import dataclass

_LONGEST_SOURCE = 200_000  # characters; a longer file was generated, and rewriting it would only cost time
_MOST_OPERANDS = 100  # a longer sum is not printed as typed, so notes on it would only cost memory
SIGNS: dict[type, str] = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_CALLS = {"exp": sympy.exp, "sqrt": sympy.sqrt}  # the functions that pull numbers out of their argument
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "+=": operator.iadd,
    "-=": operator.isub,
    "*=": operator.imul,
    "/=": operator.itruediv,
    "**=": operator.ipow,
    "negative": operator.neg,
}


@dataclass(frozen=True, eq=False)
class TracedStep:
    """One operation, with its result. An operand is an earlier step, a sympy expression or a number."""

    sign: str
    operands: tuple[Any, ...]
    result: Any


_steps: ContextVar[dict[Any, TracedStep] | None] = ContextVar("steps", default=None)


def is_on() -> bool:
    return _steps.get() is not None


def step_to(result: object) -> TracedStep | None:
    """The operation that last gave this sympy expression."""
    steps = _steps.get()
    if not steps or not isinstance(result, sympy.Expr):
        return None
    return steps.get(result)


@contextmanager
def traced(source: str | ast.Module, file: str, names: dict[str, Any]) -> Iterator[CodeType]:
    """The code of a model file, to be run in the namespace `names` while this context lasts."""
    names.update(__symunc_apply__=apply, __symunc_call__=call, __symunc_numbers__=numbers)
    code = compile(source, file, "exec")
    if isinstance(source, str) and len(source) > _LONGEST_SOURCE:
        yield code
        return
    try:
        tree = _Router().visit(ast.parse(source, file) if isinstance(source, str) else source)
        code = compile(ast.fix_missing_locations(tree), file, "exec")
    except RecursionError:
        pass  # a sum of a thousand terms runs as it is
    with noting():
        yield code


@contextmanager
def noting() -> Iterator[None]:
    """Operations are noted while this context lasts."""
    token = _steps.set({})
    try:
        yield
    finally:
        _steps.reset(token)


def apply(sign: str, *operands: Any) -> Any:
    """Do one operation of the model file."""
    result = _OPERATORS[sign](*[item.result if type(item) is TracedStep else item for item in operands])
    return noted(result, sign.removesuffix("="), *operands)


def numbers(sign: str, *operands: Any) -> TracedStep:
    """Do an operation on typed numbers alone, such as the 21 - 6 of (21 - 6) / x. It is always another's operand."""
    return TracedStep(sign, operands, apply(sign, *operands))


def call(function: Callable[[Any], Any], argument: Any) -> Any:
    result = function(argument)
    for name, known in _CALLS.items():
        if function is known:
            noted(result, name, argument)
    return result


def noted(result: Any, sign: str, *operands: Any) -> Any:
    """Note how a result came about, and return it."""
    if isinstance(result, sympy.Expr) and 0 < len(result.args) <= _MOST_OPERANDS:
        steps = _steps.get()
        if steps is not None:
            steps[result] = TracedStep(sign, tuple(step_to(item) or item for item in operands), result)
    return result


class _Router(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if type(node.op) not in SIGNS:
            return self.generic_visit(node)
        if _is_numbers(node):
            return node
        return _routed("apply", node, SIGNS[type(node.op)], self._operand(node.left), self._operand(node.right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        if not isinstance(node.op, ast.USub) or _is_numbers(node):
            return self.generic_visit(node)
        return _routed("apply", node, "negative", self.visit(node.operand))

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if type(node.op) not in SIGNS or not isinstance(node.target, ast.Name):
            return self.generic_visit(node)
        before = ast.copy_location(ast.Name(node.target.id, ast.Load()), node.target)
        value = _routed("apply", node, SIGNS[type(node.op)] + "=", before, self._operand(node.value))
        return ast.copy_location(ast.Assign([node.target], value), node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if name not in _CALLS or len(node.args) != 1 or node.keywords or isinstance(node.args[0], ast.Starred):
            return node
        return ast.copy_location(ast.Call(ast.Name("__symunc_call__", ast.Load()), [node.func, *node.args], []), node)

    def _operand(self, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.BinOp) and _is_numbers(node):
            return _routed("numbers", node, SIGNS[type(node.op)], self._operand(node.left), self._operand(node.right))
        visited: ast.expr = self.visit(node)
        return visited


def _routed(function: str, node: ast.AST, sign: str, *operands: ast.expr) -> ast.Call:
    routed = ast.Call(ast.Name(f"__symunc_{function}__", ast.Load()), [ast.Constant(sign), *operands], [])
    return ast.copy_location(routed, node)


def _is_numbers(node: ast.expr) -> bool:
    """Whether it is arithmetic on typed numbers alone."""
    if isinstance(node, ast.BinOp):
        return type(node.op) in SIGNS and _is_numbers(node.right) and _is_numbers(node.left)
    if isinstance(node, ast.UnaryOp):
        return _is_numbers(node.operand)
    return isinstance(node, ast.Constant) and isinstance(node.value, int | float | complex)
