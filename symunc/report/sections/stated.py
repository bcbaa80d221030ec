"""How a component that is stated by its parameters, and not by readings, gives a standard uncertainty."""

from collections.abc import Iterator, Sequence

from symunc.algebra.tree import ONE, Expr, sqrt, substitute, symbol
from symunc.estimate.component import EvaluatedComponent
from symunc.model.kinds import KINDS, LIMIT
from symunc.notation.nodes import EMPTY, EQUALS, Glyphs, Math, row, subscripted, upright
from symunc.propagate.methods.worst_case import Changes, SummedLimits
from symunc.report import operands, signs
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Paragraph, Text
from symunc.report.sections import readings
from symunc.report.sheet import Sheet, as_stated, typed
from symunc.report.statement import run_together
from symunc.sampling.distributions.base import ESTIMATE
from symunc.units.unit import ONE_UNIT

_BY_LIMIT_ALONE = ("rectangular", "triangular", "u-shaped")
_PLAIN_SIGNS = {
    "k": signs.K,
    "n": signs.N,
    "beta": signs.letter("β"),
    "digits": signs.letter("N"),
    "index": signs.letter("K"),
    "nu": signs.letter("ν", signs.letter("t")),
}
# The parameters that trials are drawn with: the letters to choose from, and whether it has the input's unit.
_DRAWN_WITH = {"sigma": ("σς", False), "alpha": ("αγ", False), "theta": ("θλ", True), "scale": ("θλ", True)}


def blocks(sheet: Sheet, alike: Sequence[EvaluatedComponent]) -> Iterator[Block]:
    """Components of one kind, which share their explanation."""
    lines: list[Equation] = []
    for part in alike:
        lines.extend(_lines(sheet, part))
    text = _explanation(sheet, alike)
    yield from sheet.introduced(text, lines) or [Paragraph(text)]


def arithmetic(sheet: Sheet, part: EvaluatedComponent) -> Math:
    """The whole evaluation in numbers, for a table's cell."""
    kind, given = KINDS[part.kind], _parameters(sheet, part)
    if LIMIT in kind.u.symbols:
        given[LIMIT] = substitute(_limit_formula(part), given)
    return sheet.in_numbers(_u_formula(sheet, part, given), sheet.figure(operands.component_uncertainty(sheet, part)))


def _explanation(sheet: Sheet, alike: Sequence[EvaluatedComponent]) -> Text:
    first, kind = alike[0], KINDS[alike[0].kind]
    sampled = sheet.evaluation.monte_carlo is not None
    names = sheet.symbols(dict.fromkeys(part.input for part in alike))
    facts: dict[str, Math | Text] = {"x": names, "formula": _shared_formula(sheet, first), **_letters(sheet)}
    sentences = [sheet.say(f"type-b.{first.kind}", basis=_basis(sheet, first), **facts)]
    if any(part.dof.is_finite() and "n" not in part.parameters for part in alike) and sheet.first_time("stated dof"):
        sentences.append(sheet.say("type-b.stated-dof"))
    if first.type != first.evaluated_type and operands.types_are_combined_apart(sheet):
        sentences.insert(0, sheet.say("type-b.counted-as-b"))
    if first.kind == "counts" and sampled:
        sentences.append(sheet.say("type-b.counts-drawn"))
    for part in alike:
        sentences += _particulars(sheet, part)
    if kind.bound is not None and _bounds_are_used(sheet):
        sentences.append(sheet.say("type-b.bound"))
    if kind.distribution.drawn_with and sampled and any(part.u for part in alike):
        sentences.append(sheet.say("type-b.drawn-with"))
    return run_together(sentences)


def _shared_formula(sheet: Sheet, part: EvaluatedComponent) -> Math:
    """u = Δ/√3, for the kinds whose lines then need only their numbers."""
    if part.kind not in _BY_LIMIT_ALONE:
        return EMPTY
    formula = substitute(KINDS[part.kind].u, {"a": sheet.term(signs.letter("Δ"), typed(1))})
    return row(signs.letter("u"), EQUALS, sheet.formula(formula, inline=True))


def _basis(sheet: Sheet, part: EvaluatedComponent) -> Text:
    """Type B, GUM 4.3.7. The clause is left out where the user's label is not that of the clause."""
    if part.type != part.evaluated_type:
        return sheet.say("basis.declared", type=part.type)
    words, clause = sheet.language.word(f"basis.{part.type}"), KINDS[part.kind].clause
    if clause:
        return (f"{words}, {clause}",)
    return (words,)


def _particulars(sheet: Sheet, part: EvaluatedComponent) -> Iterator[Text]:
    """The sentences that hold for one input only."""
    x = sheet.symbol(part.input)
    if "p" in part.parameters:
        key = "type-b.normal-factor"
        if part.dof.is_finite():
            key = "type-b.student-factor"
        p, dof = sheet.percent(part.parameters["p"].value), sheet.number(operands.dof_figure(part.dof))
        yield sheet.say(key, x=x, p=p, dof=dof)
    if "nu" in part.parameters:
        nu = sheet.stating(_PLAIN_SIGNS["nu"], as_stated(part.parameters["nu"].stated))
        yield sheet.say("type-b.student-shape", x=x, nu=nu)
    if part.kind == "counts" and not part.estimate:
        yield sheet.say("type-b.no-counts", x=x)
        if sheet.evaluation.monte_carlo is not None:
            yield sheet.say("type-b.no-counts-drawn", x=x)
    if part.small_sample_factor != 1:
        yield sheet.say("type-b.small-sample", x=x, factor=sheet.number(typed(part.small_sample_factor)))


def _bounds_are_used(sheet: Sheet) -> bool:
    """Whether the report derives a maximum error."""

    def find() -> bool:
        for working in operands.workings(sheet):
            if isinstance(working, SummedLimits) or (isinstance(working, Changes) and working.by_limits):
                return True
        return False

    return sheet.once("bounds are used", find)


def _is_given_outright(sheet: Sheet, part: EvaluatedComponent) -> bool:
    """Whether u was typed as it is printed, which leaves nothing to work out."""
    return "u" in part.parameters and sheet.figure(operands.component_uncertainty(sheet, part)).typed is not None


def _lines(sheet: Sheet, part: EvaluatedComponent) -> Iterator[Equation]:
    kind, given = KINDS[part.kind], _parameters(sheet, part)
    unit, u = sheet.unit(part.input), operands.component_uncertainty(sheet, part)
    note = ", ".join(words for words in (part.label, part.source) if words) or None
    if part.kind == "between":
        yield sheet.line(symbol(part.input), (given["low"] + given["high"]) / 2, note=note, defining=False)
        note = None
    if LIMIT in kind.u.symbols:
        given[LIMIT] = sheet.term(_half_width_sign(sheet, part), Figure(part.limit or part.u, unit))
        yield sheet.line(given[LIMIT], substitute(_limit_formula(part), given), note=note)
        note = None
    if not _is_given_outright(sheet, part):
        formula = _u_formula(sheet, part, given)
        is_stated_above = part.kind in _BY_LIMIT_ALONE and not part.parameters["a"].relative
        shown_as = None
        if formula.op == "symbol" or is_stated_above:
            shown_as = EMPTY
        yield sheet.line(u, formula, note=note, shown_as=shown_as, inline=_is_one_quotient(sheet, part))
    if "n" in given:
        yield sheet.line(readings.dof_operand(sheet, part), given["n"] - 1)
    if kind.bound is not None and _bounds_are_used(sheet):
        bound = sheet.term(operands.limit_sign(sheet, part), Figure(part.bound, unit))
        yield sheet.line(bound, substitute(kind.bound, given))
    if sheet.evaluation.monte_carlo is not None and part.u:
        yield from _drawn_with(sheet, part, given | {"u": u})


def _is_one_quotient(sheet: Sheet, part: EvaluatedComponent) -> bool:
    """Whether the line reads well with a slash, which it does not after a unit that has one."""
    units = (sheet.unit(part.input), *(size.stated.unit for size in part.parameters.values()))
    return part.kind in (*_BY_LIMIT_ALONE, "certificate") and not any(unit.sides()[1] for unit in units)


def _limit_formula(part: EvaluatedComponent) -> Expr:
    formula = KINDS[part.kind].limit_from(set(part.parameters))
    assert formula is not None
    return formula


def _u_formula(sheet: Sheet, part: EvaluatedComponent, given: dict[str, Expr]) -> Expr:
    if part.kind == "counts":
        # The root is that of the plain number, whatever the counts are called.
        count = sheet.term(sheet.symbol(part.input), typed(int(part.estimate)))
        if part.estimate:
            return sqrt(count)
        return ONE
    return readings.with_small_sample_factor(sheet, part, substitute(KINDS[part.kind].u, given))


def _drawn_with(sheet: Sheet, part: EvaluatedComponent, given: dict[str, Expr]) -> Iterator[Equation]:
    for key, general in KINDS[part.kind].distribution.drawn_with:
        letters, has_unit = _DRAWN_WITH[key]
        formula = substitute(general, given)
        if has_unit:
            figure = Figure(sheet.value(formula), sheet.unit(part.input))
        else:
            figure = Figure(sheet.value(formula), ONE_UNIT)
        sign = operands.component_sign(sheet, part, sheet.free_letter(letters))
        result = sheet.call(sign, sheet.symbol(part.input), figure)
        yield sheet.line(result, formula, note=sheet.language.word(f"drawn-with.{key}"))


def _letters(sheet: Sheet) -> dict[str, Math]:
    """For the limits that are not simply ±Δ."""
    distance = signs.letter(sheet.free_letter("blg"))
    return {
        "a": signs.letter(sheet.free_letter("awh")),
        "d": signs.letter(sheet.free_letter("deε")),
        "below": subscripted(distance, Glyphs("−", "sign")),
        "above": subscripted(distance, Glyphs("+", "sign")),
    }


def _half_width_sign(sheet: Sheet, part: EvaluatedComponent) -> Math:
    """Δ stands for the largest error, so a half-width that is smaller needs a letter of its own."""
    if KINDS[part.kind].bound is None:
        return operands.limit_sign(sheet, part)
    return signs.applied(operands.component_sign(sheet, part, sheet.free_letter("awh")), sheet.symbol(part.input))


def _parameters(sheet: Sheet, part: EvaluatedComponent) -> dict[str, Expr]:
    x = sheet.symbol(part.input)
    given = {ESTIMATE: symbol(part.input)}
    for key, size in part.parameters.items():
        figure = as_stated(size.stated)
        if key in ("reading", "of_range"):
            given[key] = sheet.term(sheet.quantity(figure), figure, is_number=True)
        elif key in _PLAIN_SIGNS:
            given[key] = sheet.term(_PLAIN_SIGNS[key], figure)
        else:
            is_call = part.kind == "curvilinear"  # so that the square of a(x) is a²(x)
            given[key] = readings.sized(sheet, size, _sign_of(sheet, part, key, x), part.input, is_call=is_call)
    return given


def _sign_of(sheet: Sheet, part: EvaluatedComponent, key: str, x: Math) -> Math:
    """The sign of a parameter that has the input's unit."""
    match key:
        case "a":
            return _half_width_sign(sheet, part)
        case "U" | "s":
            return signs.applied(signs.letter(key), x)
        case "d" | "below" | "above":
            return signs.applied(_letters(sheet)[key], x)
        case "step" | "resolution":
            return signs.letter("δ", x)
        case "low":
            return subscripted(x, upright("min"))
        case "high":
            return subscripted(x, upright("max"))
        case "range":
            return subscripted(x, upright(sheet.language.word("math.range")))
    return EMPTY
