"""Functions on arrays that mean what they do in algebra/numeric.py, and that hand on every NaN."""

import math
from collections.abc import Callable

import numpy as np

from symunc.sampling.program import Array, Kernel

Operand = Array | float


def power(base: Operand, exponent: Operand, out: Array) -> None:
    with np.errstate(divide="ignore"):
        np.power(base, exponent, out=out)
    _undefine(out, np.isnan(base) | np.isnan(exponent) | (np.equal(base, 0) & np.less(exponent, 0)))


def select(condition: Operand, chosen: Operand, otherwise: Operand, out: Array) -> None:
    out[:] = np.where(np.equal(condition, 0), otherwise, chosen)
    _undefine(out, np.isnan(condition))


def angle(y: Operand, x: Operand, centre: float, out: Array) -> None:
    """atan2, within half a turn of `centre`."""
    np.arctan2(y, x, out=out)
    if centre:
        out -= math.tau * np.rint((out - centre) / math.tau)
    _undefine(out, np.equal(y, 0) & np.equal(x, 0))


def _undefine(out: Array, where: np.typing.NDArray[np.bool_]) -> None:
    np.copyto(out, np.nan, where=where)


def _comparison(compare: np.ufunc) -> Kernel:
    def kernel(left: Operand, right: Operand, out: Array) -> None:
        compare(left, right, out=out)
        _undefine(out, np.isnan(left) | np.isnan(right))

    return kernel


def _acot(x: Operand, out: Array) -> None:
    np.arctan2(np.where(np.less(x, 0), -1.0, 1.0), np.abs(x), out=out)


def _lambertw(x: Operand, out: Array) -> None:
    from scipy.special import lambertw

    value = lambertw(x, tol=1e-14)
    out[:] = np.where(value.imag == 0, value.real, np.nan)


def _special(name: str) -> Callable[[Operand, Array], None]:
    def kernel(x: Operand, out: Array) -> None:
        import scipy.special

        getattr(scipy.special, name)(x, out=out)

    return kernel


BINARY: dict[str, Kernel] = {
    "min": lambda left, right, out: np.minimum(left, right, out=out),
    "max": lambda left, right, out: np.maximum(left, right, out=out),
    "lt": _comparison(np.less),
    "le": _comparison(np.less_equal),
    "eq": _comparison(np.equal),
    "ne": _comparison(np.not_equal),
}

# Each function is its kernels, applied from left to right.
UNARY: dict[str, tuple[Kernel, ...]] = {
    "group": (),
    "exp": (np.exp,),
    "log": (np.log,),
    "log10": (np.log10,),
    "sin": (np.sin,),
    "cos": (np.cos,),
    "tan": (np.tan,),
    "cot": (np.tan, np.reciprocal),
    "sec": (np.cos, np.reciprocal),
    "csc": (np.sin, np.reciprocal),
    "asin": (np.arcsin,),
    "acos": (np.arccos,),
    "atan": (np.arctan,),
    "acot": (_acot,),
    "asec": (np.reciprocal, np.arccos),
    "acsc": (np.reciprocal, np.arcsin),
    "sinh": (np.sinh,),
    "cosh": (np.cosh,),
    "tanh": (np.tanh,),
    "coth": (np.tanh, np.reciprocal),
    "sech": (np.cosh, np.reciprocal),
    "csch": (np.sinh, np.reciprocal),
    "asinh": (np.arcsinh,),
    "acosh": (np.arccosh,),
    "atanh": (np.arctanh,),
    "acoth": (np.reciprocal, np.arctanh),
    "asech": (np.reciprocal, np.arccosh),
    "acsch": (np.reciprocal, np.arcsinh),
    "erf": (_special("erf"),),
    "erfc": (_special("erfc"),),
    "lambertw": (_lambertw,),
    "abs": (np.absolute,),
    "sign": (np.sign,),
    "heaviside": (lambda x, out: np.heaviside(x, 0.5, out=out),),
    "floor": (np.floor,),
    "ceil": (np.ceil,),
}
