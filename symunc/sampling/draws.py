"""Random numbers from each distribution (JCGM 101 6.4, JCGM 102 5.3)."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from symunc.sampling.plan import Joint, Source
from symunc.sampling.program import Array, Kernel

NORMAL_COST = 35
_ROWS_WORTH_BLAS = 12


def half_width(source: Source) -> float:
    if source.shape == "u-shaped":
        return source.u * math.sqrt(2)
    return source.u * math.sqrt(6 / (1 + top_ratio(source) ** 2))


def top_ratio(source: Source) -> float:
    """The β of a trapezoid, of which the rectangle and the triangle are the extremes."""
    return {"rectangular": 1.0, "triangular": 0.0, "trapezoidal": source.beta}[source.shape]


def source_kernel(source: Source, centre: float) -> Kernel:
    def normal(generator: Generator, out: Array) -> None:
        if math.isinf(source.dof):
            generator.standard_normal(out=out)
            out *= source.u
        else:
            np.multiply(generator.standard_t(source.dof, len(out)), source.u, out=out)
        out += centre

    def u_shaped(generator: Generator, out: Array) -> None:
        _uniform(generator, 0.0, math.pi / 2, out)
        np.sin(out, out=out)
        out *= half_width(source)
        out += centre

    def trapezoidal(generator: Generator, out: Array) -> None:
        limit, beta = half_width(source), top_ratio(source)
        _uniform(generator, centre, limit * (1 + beta) / 2, out)
        if beta < 1:
            out += _uniform(generator, 0.0, limit * (1 - beta) / 2, np.empty_like(out))

    return {"normal": normal, "u-shaped": u_shaped}.get(source.shape, trapezoidal)


def source_cost(source: Source) -> int:
    if source.shape == "normal":
        return NORMAL_COST if math.isinf(source.dof) else 3 * NORMAL_COST
    return NORMAL_COST if source.shape == "u-shaped" else 10


def joint_kernel(joint: Joint, rows: Sequence[int]) -> Kernel:
    factor = np.array([[joint.scales[row] * entry for entry in joint.factor[row]] for row in rows])

    def draw(generator: Generator, *outs: Array) -> None:
        size = len(outs[0])
        normals = correlated_normals(generator, factor, size)
        stretch: Array | float = 1.0
        if math.isfinite(joint.dof):
            with np.errstate(divide="ignore"):
                stretch = np.sqrt(joint.dof / generator.chisquare(joint.dof, size))
        for normal, out in zip(normals, outs, strict=True):
            np.multiply(normal, stretch, out=out)

    return draw


def correlated_normals(generator: Generator, factor: Array, size: int) -> Array:
    return row_products(factor, generator.standard_normal((factor.shape[1], size)).T)


def row_products(left: Array, right: Array) -> Array:
    """left · rightᵀ. On a few rows, the threads of BLAS would only compete with ours."""
    products: Array = left @ right.T if len(left) >= _ROWS_WORTH_BLAS else np.einsum("ik,jk->ij", left, right)
    return products


def _uniform(generator: Generator, centre: float, limit: float, out: Array) -> Array:
    """The midpoints of 2³² equal cells: more cells than a run has trials, for half the random bits of a double."""
    cells = generator.bit_generator.random_raw((len(out) + 1) // 2).view(np.int32)
    cell_width = limit / 2**31
    np.multiply(cells[: len(out)], cell_width, out=out)
    out += centre + cell_width / 2
    return out
