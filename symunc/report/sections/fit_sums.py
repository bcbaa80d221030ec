"""The estimators that are written with plain sums: those of a line and of a polynomial through uncorrelated points."""

from collections.abc import Iterator

from symunc.algebra.tree import Expr, sqrt, symbol, total
from symunc.notation.nodes import MINUS, PLUS, Fence, Math, Script, digits, raised, row
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Equations, Paragraph
from symunc.report.sections.fit_terms import FitTerms, W
from symunc.report.sheet import typed
from symunc.report.tables import matrix

_BETA = signs.indexed(signs.letter("β"))


def line(terms: FitTerms) -> Iterator[Block]:
    """y = a + b·x by sums about the means, or with errors in x too by those of York et al. (2004)."""
    sheet, fit, sums = terms.sheet, terms.fit, terms.fit.sums
    a, b = terms.declared.names
    is_york = terms.declared.u_x is not None
    weight, x_mean = terms.total_weight(), terms.x_mean()
    y_mean = sheet.term(signs.mean(terms.y), Figure(sums["y"] / sums["weight"], fit.y_unit))
    dx = Fence(row(terms.x_j, MINUS, sheet.sign(x_mean)))
    dy = Fence(row(terms.y_j, MINUS, sheet.sign(y_mean)))
    if is_york:
        lines = _york_weights(terms, dx, dy)
        xy = terms.sum([_BETA, dy], sums["xy"], fit.x_unit * fit.y_unit)
        xx = terms.sum([_BETA, dx], sums["xx"], fit.x_unit**2)
    else:
        lines = []
        xy = terms.sum([dx, dy], sums["xy"], fit.x_unit * fit.y_unit)
        xx = terms.x_spread()
    lines += [
        sheet.line(x_mean, terms.sum([terms.x_j], sums["x"], fit.x_unit) / weight),
        sheet.line(y_mean, terms.sum([terms.y_j], sums["y"], fit.y_unit) / weight),
        sheet.line(symbol(b), xy / xx, defining=False),
        sheet.line(symbol(a), y_mean - symbol(b) * x_mean, defining=False),
    ]
    if is_york:
        yield from sheet.introduced(sheet.say("fits.york-line"), lines)
    else:
        yield from sheet.introduced(sheet.say("fits.line"), lines)

    # York's uncertainties have the same form, but take the adjusted positions x̄ + βⱼ in place of the xⱼ.
    centre, spread, lines = x_mean, xx, terms.scatter_lines()
    if is_york:
        centre = sheet.term(signs.mean(signs.letter("ξ")), Figure(sums["centre"], fit.x_unit))
        shifts = terms.sum([_BETA], sums["shifts"], fit.x_unit)
        lines.append(sheet.line(centre, x_mean + shifts / weight))
        adjusted = Fence(row(sheet.sign(x_mean), PLUS, _BETA, MINUS, sheet.sign(centre)))
        spread = terms.sum([Script(adjusted, sup=digits(2))], sums["spread"], fit.x_unit**2)
    u_b = operands.uncertainty(sheet, b)
    lines += [
        sheet.line(u_b, terms.times_s(sqrt(spread) ** -1)),
        sheet.line(operands.uncertainty(sheet, a), terms.times_s(sqrt(1 / weight + centre**2 / spread))),
        sheet.line(operands.covariance(sheet, a, b), -(centre * u_b**2)),
    ]
    yield from sheet.introduced(sheet.say("fits.uncertainties"), lines)


def _york_weights(terms: FitTerms, dx: Math, dy: Math) -> list[Equation]:
    """The definitions of wⱼ and βⱼ. They are printed in symbols only, so their operands' values do not matter."""
    sheet, slope, unused = terms.sheet, symbol(terms.declared.names[1]), typed(1)
    u_x, u_y = sheet.call(signs.letter("u"), terms.x_j, unused), sheet.call(signs.letter("u"), terms.y_j, unused)
    w, x, y = sheet.term(W, unused), sheet.term(dx, unused), sheet.term(dy, unused)
    return [
        Equation(W, (sheet.formula(1 / (u_y**2 + slope**2 * u_x**2)),)),
        Equation(_BETA, (sheet.formula(w * (x * u_y**2 + slope * y * u_x**2)),)),
    ]


def polynomial(terms: FitTerms) -> Iterator[Block]:
    """The normal equations in sums of powers of x, and the covariance matrix. A single coefficient needs neither."""
    sheet, fit, names, powers = terms.sheet, terms.fit, terms.declared.names, terms.declared.powers

    def moment(power: int) -> Expr:
        if not power and not terms.is_weighted:
            return terms.n
        return terms.sum(_power_of_x(terms, power), fit.sums[f"x{power}"], fit.x_unit**power)

    def covariance(a: str, b: str) -> Math:
        if a == b:
            return sheet.quantity(sheet.figure(terms.variance(a)))
        return sheet.quantity(sheet.figure(operands.covariance(sheet, a, b)))

    targets = []
    for power in powers:
        factors = [*_power_of_x(terms, power), terms.y_j]
        targets.append(terms.sum(factors, fit.sums[f"x{power}y"], fit.x_unit**power * fit.y_unit))
    if len(names) == 1:
        squares = moment(2 * powers[0])
        u = sheet.line(operands.uncertainty(sheet, names[0]), terms.times_s(sqrt(squares) ** -1))
        estimate = sheet.line(symbol(names[0]), targets[0] / squares, defining=False)
        yield from sheet.introduced(sheet.say("fits.single"), [estimate, *terms.scatter_lines(), u])
        return
    normal = []
    for target, power in zip(targets, powers, strict=True):
        summands = [symbol(name) * moment(power + other) for name, other in zip(names, powers, strict=True)]
        normal.append(sheet.line(target, total(summands)))
    yield from sheet.introduced(sheet.say("fits.normal"), normal)
    if terms.declared.is_absolute:
        yield Paragraph(sheet.say("fits.inverse-weighted"), leads_in=True)
    else:
        yield Paragraph(sheet.say("fits.inverse"), leads_in=True)
    lines = terms.scatter_lines() + terms.uncertainty_lines()
    yield matrix(sheet, names, covariance)
    yield Equations(tuple(lines))


def _power_of_x(terms: FitTerms, power: int) -> list[Math]:
    """As factors."""
    if power == 0:
        return []
    if power == 1:
        return [terms.x_j]
    return [raised(terms.x_j, digits(power))]
