"""Each kind of Type B component: its distribution, and the formulas that both evaluation and the report use."""

from dataclasses import dataclass

from symunc.algebra.tree import Expr, sqrt, symbol, total

LIMIT, ESTIMATE = "limit", "x"  # names in the formulas, besides each component's own parameters
_a, _beta, _limit = symbol("a"), symbol("beta"), symbol(LIMIT)


@dataclass(frozen=True)
class Kind:
    shape: str
    u: Expr
    limit: Expr | None = None  # the half-width
    plain: tuple[str, ...] = ()  # parameters that are plain numbers; the others are in the input's unit

    def limit_from(self, given: set[str]) -> Expr | None:
        """The limit without the terms that a data sheet leaves out."""
        if self.limit is None:
            return None
        return total(term for term in self.limit.parts("add") if set(term.symbols) <= given | {ESTIMATE})


KINDS = {
    "normal": Kind("normal", symbol("u")),
    "certificate": Kind("normal", symbol("U") / symbol("k"), plain=("k", "p")),
    "rectangular": Kind("rectangular", _a / sqrt(3), _a),
    "triangular": Kind("triangular", _a / sqrt(6), _a),
    "u-shaped": Kind("u-shaped", _a / sqrt(2), _a),
    "trapezoidal": Kind("trapezoidal", _a * sqrt((1 + _beta**2) / 6), _a, plain=("beta",)),
    "resolution": Kind("rectangular", symbol("step") / sqrt(12), symbol("step") / 2),
    "between": Kind("rectangular", _limit / sqrt(3), (symbol("high") - symbol("low")) / 2),
    "meter": Kind(
        "rectangular",
        _limit / sqrt(3),
        symbol("reading") * Expr("abs", symbol(ESTIMATE))
        + symbol("of_range") * symbol("range")
        + symbol("digits") * symbol("resolution"),
        plain=("reading", "of_range", "digits"),
    ),
    "accuracy-class": Kind("rectangular", _limit / sqrt(3), symbol("index") / 100 * symbol("range"), plain=("index",)),
}
