"""Expressions over arrays of points, by the sampling engine's evaluator."""

from collections.abc import Mapping, Sequence

import numpy as np

from symunc.algebra.tree import Expr
from symunc.model.declarations.base import Numbers
from symunc.sampling.program import Builder, Program, Register
from symunc.sampling.translate import Estimates, Translator


class Formulas:
    """Expressions that are translated once, and then give NaN wherever they have no value."""

    def __init__(self, exprs: Sequence[Expr], estimates: Estimates | None = None, names: Sequence[str] = ()) -> None:
        """`names` sets the order of the first arguments."""
        if estimates is None:
            estimates = Estimates()
        registers = {name: Register() for name in names}
        for expr in exprs:
            for name in expr.symbols:
                if name not in estimates.exact and name not in registers:
                    registers[name] = Register()
        builder = Builder()
        translate = Translator(builder, estimates, registers.__getitem__)
        results = [translate(expr) for expr in exprs]
        self.names = tuple(registers)
        self.program = Program(builder.steps, results, list(registers.values()))

    def __call__(self, values: Mapping[str, Numbers | float], size: int) -> Numbers:
        """A row for each expression."""
        arguments = np.empty((len(self.names), size))
        for row, name in zip(arguments, self.names, strict=True):
            row[:] = values[name]
        return self.program(arguments)


def worked_out(formula: Expr, values: Mapping[str, Numbers | float]) -> Numbers:
    """One number, if its operands are the same at every point."""
    size = max((np.size(values[name]) for name in formula.symbols), default=1)
    found: Numbers = Formulas([formula])(values, size)[0]
    return found
