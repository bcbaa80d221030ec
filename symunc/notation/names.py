"""The symbol that a quantity's name stands for."""

import re
from functools import lru_cache

from symunc.notation.nodes import COMMA, Glyphs, Math, Script, digits, joined, row, upright

_LOWER = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau upsilon"
GREEK = (
    dict(zip(f"{_LOWER} phi chi psi omega".split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
    | {"Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "Lambda": "Λ", "Xi": "Ξ", "Pi": "Π", "Sigma": "Σ"}
    | {"Upsilon": "Υ", "Phi": "Φ", "Psi": "Ψ", "Omega": "Ω"}
    | {"varepsilon": "ε", "varphi": "φ", "vartheta": "ϑ", "varrho": "ϱ", "lamda": "λ", "ell": "ℓ"}
)


@lru_cache(maxsize=16384)  # each sheet of a report asks for every symbol
def symbol_of(name: str) -> Math:
    """rho_v as ρ with subscript v, T2 as T₂, and Delta_T as ΔT."""
    words = name.split("_")
    if not all(words):
        return upright(name)
    prefix: list[Math] = []
    if len(words) > 1 and words[0] in ("Delta", "delta", "Δ", "δ") and _is_one_letter(words[1]):
        prefix = [Glyphs(GREEK.get(words[0], words[0]))]
        words = words[1:]
    stem, index = _split_index(words[0])
    base = row(*prefix, Glyphs(GREEK.get(stem, stem)))
    subscripts = [_subscript(word) for word in (index, *words[1:]) if word]
    if not subscripts:
        return base
    return Script(base, joined(subscripts, COMMA))


def _split_index(word: str) -> tuple[str, str]:
    match = re.fullmatch(r"(\D+)([0-9]+)", word)
    if not match:
        return word, ""
    return match[1], match[2]


def _is_one_letter(word: str) -> bool:
    stem = _split_index(word)[0]
    return stem in GREEK or (len(stem) == 1 and stem.isalpha())


def _subscript(word: str) -> Math:
    if word.isascii() and word.isdigit():
        return digits(word)
    if word in GREEK or len(word) == 1:
        return Glyphs(GREEK.get(word, word))
    return upright(word)  # a word describes, and is no quantity
