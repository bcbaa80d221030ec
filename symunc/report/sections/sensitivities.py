"""The partial derivatives of each equation, and the chain rule that carries them to the inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from symunc.algebra.differentiate import gradient
from symunc.algebra.matrices import inverse
from symunc.algebra.numeric import clean_sum
from symunc.algebra.simplify import add, multiply, unsigned
from symunc.algebra.tree import ONE, ZERO, Expr, rewrite, symbol, total
from symunc.derive import roots
from symunc.derive.derivation import ImplicitStage, Stage
from symunc.notation.nodes import EQUALS, NEGATIVE, Fence, Math, Row, Script, digits, row, subscripted
from symunc.propagate.relative import exponent_expr
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Column, CrossReference, Equation, Equations, Inline, Paragraph, ReportTable
from symunc.report.parts import parts_of
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.report.statement import run_together

_LONG_PRODUCT = 8  # symbols; past this a derivative is shorter as p·y/F than written out


def section(sheet: Sheet) -> Iterator[Block]:
    stages = [stage for stage in sheet.evaluation.derivation.stages if stage.names[0] in sheet.first.u]
    explicit = [stage for stage in stages if isinstance(stage, Stage)]
    are_all_short = len(explicit) == len(stages) and all(len(stage.arguments) <= MOST_TERMS for stage in explicit)
    if len(stages) > MOST_TERMS and are_all_short:  # a long chain is one list, without a sentence for each stage
        items = []
        for short in explicit:
            items += _derivatives(sheet, short)
        yield Paragraph(sheet.say("sensitivities.all"), leads_in=True)
        yield from _lines(sheet, items)
    else:
        yield from _constants(sheet, explicit)
        for stage in stages:
            if isinstance(stage, Stage):
                yield from _explicit(sheet, stage)
            else:
                yield from _implicit(sheet, stage.printed)
    for name in operands.stages(sheet):
        is_output = name in sheet.evaluation.outputs and name in sheet.first.u
        if is_output and operands.varies(sheet, name) and not operands.is_direct(sheet, name):
            yield from _chain_rule(sheet, name)


def _result(sheet: Sheet, y: str, x: str, *, inline: bool = False) -> Expr:
    """∂y/∂x as the left of its line. Where it is a sensitivity coefficient too, c = ∂y/∂x."""
    derivative = operands.derivative(sheet, y, x)
    if inline:
        sign = signs.sloped(sheet.sign(derivative))
    else:
        sign = sheet.sign(derivative)
    if operands.is_direct(sheet, y):
        sign = row(operands.sensitivity_sign(sheet, y, x), EQUALS, sign)
    return sheet.term(sign, sheet.figure(derivative))


def _lines(sheet: Sheet, items: Sequence[tuple[Expr, Expr]]) -> Iterator[Block]:
    """With only the c of c = ∂y/∂x on the left, so that the lines align at their first sign."""
    for block in parts_of(sheet).lines([(result, formula, None) for result, formula in items]):
        if isinstance(block, Equations):
            yield replace(block, equations=tuple(map(_split, block.equations)))
        else:
            yield block


def _split(line: Equation) -> Equation:
    if not isinstance(line.left, Row) or EQUALS not in line.left.items:
        return line
    c, _, derivative = line.left.items
    return replace(line, left=c, sides=(derivative, *line.sides))


def _varying(sheet: Sheet, stage: Stage) -> list[str]:
    return [name for name in operands.arguments(sheet, stage.name) if operands.varies(sheet, name)]


def _constants(sheet: Sheet, stages: Sequence[Stage]) -> Iterator[Block]:
    """The derivatives that are plain numbers need no line."""
    sentences = []
    for stage in stages:
        varying, formulas = _varying(sheet, stage), stage.printed.partials
        plain = []
        if len(varying) <= MOST_TERMS:
            plain = [x for x in varying if formulas[x].is_number]
        stated: list[Inline] = [
            _constant(sheet, _result(sheet, stage.name, x, inline=True), formulas[x]) for x in plain
        ]
        if stated:
            listed = sheet.language.listed(stated)
            sentences.append(
                sheet.say("sensitivities.constant", equation=CrossReference(stage.name), derivatives=listed)
            )
    if sentences:
        yield Paragraph(run_together(sentences))


def _derivatives(sheet: Sheet, stage: Stage) -> list[tuple[Expr, Expr]]:
    formulas = stage.printed.partials
    if stage.exponents and parts_of(sheet).length(stage.printed.expr) > _LONG_PRODUCT:
        terms: dict[str, list[Expr]] = {name: [] for name in stage.arguments}
        for factor, power in stage.exponents.items():
            for name, inner in gradient(factor).items():
                terms[name].append(multiply([exponent_expr(power), symbol(stage.name), inner, factor**-1]))
        formulas = {name: add(parts) for name, parts in terms.items()}
    varying = _varying(sheet, stage)
    return [(_result(sheet, stage.name, x, inline=len(varying) > MOST_TERMS), formulas[x]) for x in varying]


def _explicit(sheet: Sheet, stage: Stage) -> Iterator[Block]:
    items, formulas = _derivatives(sheet, stage), stage.printed.partials
    opening = Paragraph(sheet.say("sensitivities.from", equation=CrossReference(stage.name)), leads_in=True)
    if len(items) > MOST_TERMS:
        yield from (opening, *_table(sheet, items))
        return
    items = [item for item, x in zip(items, _varying(sheet, stage), strict=True) if not formulas[x].is_number]
    if items:
        yield from (opening, *_lines(sheet, items))


def _constant(sheet: Sheet, result: Expr, number: Expr) -> Math:
    """A derivative that is a plain number, and its value between unlike units: 1 = 1000 mm/m."""
    stated, figure = (
        row(sheet.sign(result), EQUALS, sheet.formula(number, inline=True)),
        sheet.figure(result),
    )
    if figure.unit.factor == 1:
        return stated
    return sheet.stating(stated, figure)


def _table(sheet: Sheet, items: Sequence[tuple[Expr, Expr]]) -> Iterator[Block]:
    rows = []
    for result, formula in items:
        short, figure = parts_of(sheet).shortened(formula), sheet.figure(result)
        sheet.check_arithmetic(short, figure)
        rows.append(
            [(signs.sloped(sheet.sign(result)),), (sheet.formula(short, inline=True),), (sheet.quantity(figure),)]
        )
    headers = sheet.say("table.derivative"), sheet.say("table.formula"), sheet.say("table.value")
    yield ReportTable(
        (Column(headers[0]), Column(headers[1], "text"), Column(headers[2], "right")),
        rows,
        caption=sheet.say("captions.derivatives"),
    )
    yield from parts_of(sheet).definitions()


def _implicit(sheet: Sheet, stage: ImplicitStage) -> Iterator[Block]:
    """The residuals h, their derivatives, and from those the unknowns' own (JCGM 102, 6.3)."""
    parts, several = parts_of(sheet), len(stage.names) > 1
    varying = [name for name in stage.arguments if operands.varies(sheet, name)]
    residual = signs.letter(sheet.free_letter("hHψχ"))
    h = [residual]
    if several:
        h = [subscripted(residual, digits(index + 1)) for index in range(len(stage.names))]
    stated = [Equation(sign, (sheet.formula(expr),)) for sign, expr in zip(h, stage.residuals, strict=True)]
    yield from sheet.introduced(sheet.say("sensitivities.residuals", y=sheet.symbols(stage.names), h=residual), stated)
    slopes: dict[tuple[int, str], Expr] = {}
    items: list[tuple[Expr, Expr, str | None]] = []
    for index, (formulas, unit) in enumerate(zip(stage.gradients, stage.residual_units, strict=True)):
        for name in (*stage.names, *varying):
            if formulas.get(name, ZERO) != ZERO:
                figure = Figure(sheet.evaluate(formulas[name]), unit.per(sheet.unit(name)))
                slopes[index, name] = sheet.term(signs.partial(h[index], sheet.symbol(name)), figure)
                items.append((slopes[index, name], formulas[name], None))
    yield Paragraph(sheet.say("sensitivities.residual-derivatives"), leads_in=True)
    yield from parts.lines(items)
    if not several:
        y = stage.names[0]
        slopes = {key: sheet.term(signs.sloped(sheet.sign(term)), sheet.figure(term)) for key, term in slopes.items()}
        lines = [_split(sheet.line(_result(sheet, y, x), -(slopes.get((0, x), ZERO) / slopes[0, y]))) for x in varying]
        yield from sheet.introduced(sheet.say("sensitivities.implicit"), lines)
        return
    inverted = inverse(roots.jacobian(stage, sheet.evaluate)) or []
    entries = {}
    for i, y in enumerate(stage.names):
        for j, unit in enumerate(stage.residual_units):
            entries[y, j] = sheet.term(_inverse_entry(i, j), Figure(inverted[i][j], sheet.unit(y).per(unit)))
    yield from sheet.introduced(sheet.say("sensitivities.jacobian"), [sheet.given(entry) for entry in entries.values()])
    lines = []
    for y in stage.names:
        for x in varying:
            terms = [-(entries[y, j] * slopes[j, x]) for j in range(len(h)) if (j, x) in slopes]
            lines.append(sheet.line(_result(sheet, y, x), total(terms)))
    yield from sheet.introduced(sheet.say("sensitivities.implicit"), [_split(line) for line in lines])


def _inverse_entry(i: int, j: int) -> Math:
    return Script(
        Fence(Script(signs.letter("J"), sup=row(NEGATIVE, digits(1)))), signs.listed([digits(i + 1), digits(j + 1)])
    )


def _chain_rule(sheet: Sheet, y: str) -> Iterator[Block]:
    """Works back from the output, so that each quantity takes one line however many paths pass through it."""
    first, stages = sheet.first, operands.stages(sheet)
    paths: dict[str, list[Expr]] = {}
    lines: list[tuple[Expr, Expr]] = []
    upstream: list[str] = []
    for stage in reversed(sheet.evaluation.derivation.stages):
        upstream.extend(stage.names)
    for name in upstream:
        if name != y and name not in paths:
            continue
        if name == y:
            carried = ONE
        else:
            carried = total(paths[name])
        if carried.args and not carried.is_number:
            value = clean_sum(sheet.value(term) for term in paths[name])
            sign = operands.sensitivity_sign(sheet, y, name)
            lines.append((sheet.term(sign, Figure(value, operands.slope_unit(sheet, y, name))), carried))
            carried = lines[-1][0]
        if name != y and name in sheet.evaluation.outputs:  # its own sensitivities are already there
            for x in first.upstream(name):
                paths.setdefault(x, []).append(_times(carried, operands.sensitivity(sheet, name, x)))
            continue
        for argument in stages[name].arguments:
            if operands.varies(sheet, argument) and first.partials[name][argument] is not None:
                paths.setdefault(argument, []).append(_times(carried, operands.slope(sheet, name, argument)))
    inputs = [(operands.sensitivity(sheet, y, x), total(paths[x])) for x in first.uncertainties.u if x in paths]
    # A coefficient that is only another name for a derivative, or a plain number, needs no line.
    equations, stated = list[Equation](), list[Inline]()
    for result, formula in lines + inputs:
        if formula.is_number:
            stated.append(_constant(sheet, result, formula))
        elif formula.op == "symbol":
            stated.append(row(sheet.sign(result), EQUALS, signs.sloped(sheet.sign(formula))))
        else:
            equations.append(sheet.line(result, formula, shown_as=_with_fractions_in_front(sheet, formula)))
    if not stated:
        key = "sensitivities.chain"
    elif equations:
        key = "sensitivities.chain-both"
    else:
        key = "sensitivities.chain-plain"
    text = sheet.say(key, y=sheet.symbol(y), stated=sheet.language.listed(stated))
    yield from sheet.introduced(text, equations) or [Paragraph(text)]


def _with_fractions_in_front(sheet: Sheet, formula: Expr) -> Math:
    """½ ∂g/∂l, since a derivative on top of a fraction is hard to read."""

    def set_apart(node: Expr) -> Expr:
        if node.op != "rational" or node.value.denominator == 1:
            return node
        size = sheet.term(sheet.formula(unsigned(node)), Figure(sheet.value(unsigned(node))))
        if node.value < 0:
            return -size
        return size

    return sheet.formula(rewrite(formula, set_apart))


def _times(first: Expr, second: Expr) -> Expr:
    """With plain numbers in front and multiplied out, and a factor of 1 left unwritten."""
    if first.is_number and second.is_number:
        return multiply([first, second])
    if second.is_number:
        return operands.scaled(second, first)
    return operands.scaled(first, second)
