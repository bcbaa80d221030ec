"""Text and mathematics in LaTeX that pdflatex, xelatex and lualatex all print as given."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from pylatex.utils import escape_latex

from symunc.notation.nodes import Accent, Cases, Fence, Frac, Glyphs, Hyperlink, Math, Root, Row, Script, is_one_letter
from symunc.notation.widths import is_tall
from symunc.report.text_layout import LONGEST_WORD

# Each character, and the name of its command.
_GREEK = """
    α:alpha β:beta γ:gamma δ:delta ε:varepsilon ϵ:epsilon ζ:zeta η:eta θ:theta ϑ:vartheta ι:iota κ:kappa λ:lambda
    μ:mu ν:nu ξ:xi π:pi ρ:rho ϱ:varrho σ:sigma ς:varsigma τ:tau υ:upsilon φ:varphi ϕ:phi χ:chi ψ:psi ω:omega Γ:Gamma
    Δ:Delta Θ:Theta Λ:Lambda Ξ:Xi Π:Pi Σ:Sigma Υ:Upsilon Φ:Phi Ψ:Psi Ω:Omega
"""
_SIGNS = """
    ≤:leq ≥:geq ≠:neq ≈:approx ≡:equiv ∼:sim ∝:propto ∞:infty ∂:partial ∑:sum ∏:prod ∫:int √:surd ∇:nabla ·:cdot
    ⋅:cdot ×:times ±:pm ∓:mp ∧:wedge ∨:vee ¬:neg ⋯:cdots ∗:ast ⋆:star ∘:circ ⊥:perp ∥:parallel †:dagger ℏ:hbar ℓ:ell
    →:rightarrow ←:leftarrow ↔:leftrightarrow ⇒:Rightarrow ↑:uparrow ↓:downarrow ∈:in ≪:ll ≫:gg ⌊:lfloor ⌋:rfloor
    ⌈:lceil ⌉:rceil ⟨:langle ⟩:rangle ∅:emptyset ∆:Delta \u2126:Omega
"""
_COMMANDS = dict(entry.split(":") for entry in (_GREEK + _SIGNS).split())
_IN_MATH = (
    {character: f"\\{name}" for character, name in _COMMANDS.items()}
    | {greek: rf"\mathrm{{{latin}}}" for greek, latin in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)}
    | {"ο": "o", "−": "-", "′": r"{}^{\prime}", "″": r"{}^{\prime\prime}", "{": r"\{", "}": r"\}", "%": r"\%"}
)
_IN_TEXT = {
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "*": "{*}",
    "µ": r"\textmu{}",
    "°": r"\textdegree{}",
    "℃": r"\textdegree{}C",
    "\u00a0": "~",
    "\u00ad": r"\-",
    "\u2009": r"\,",
    "\u202f": r"\,",
    "\u200b": "",
}
# Letters and marks that LaTeX's own UTF-8 support knows, in fonts that come with it.
_KNOWN = re.compile(r"[ -~¡-ÿĀ-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’‚“”„…‡•‰€™‹›]")
_ORDINARY = re.compile(r"[A-Za-z0-9 .:;!?()/+=@]*")
# A few Greek letters by themselves are symbols, as in Δ or μΩ, and are taken from the font for mathematics.
_FOREIGN_WORD = re.compile(r"([\u0400-\u052f]{1,20}|[\u0386\u0388-\u03ce]{3,20}|[Α-ω]?[ΆΈ-ΐά-ΰϊ-ώ][Α-ω]?)")
_ENDS_IN_A_COMMAND = re.compile(r"\\[A-Za-z]+$")
_LONGEST_COMMAND = 20  # characters
_BIG = dict.fromkeys("([{⌊⌈", r"\Bigl") | dict.fromkeys(")]}⌋⌉", r"\Bigr")
_SPACES = {"\u2009": r"\,", "\u2003": r"\quad ", "\u2007": r"\enspace ", "\u2008": r"\;"}


@lru_cache(maxsize=4096)
def text(words: str) -> str:
    """Every character as typed. Ligatures such as -- and ,, are broken up, and very long words may break."""
    words = re.sub(r"[\t\r\n]+", " ", words)
    if _ORDINARY.fullmatch(words) and len(words) <= LONGEST_WORD:
        return words
    parts = _FOREIGN_WORD.split(words)
    spelt = [_characters(parts[0])]
    for word, following in zip(parts[1::2], parts[2::2], strict=True):
        spelt += [_foreign(word), _characters(following)]
    return "".join(spelt).replace(r"}\symuncword", r"}\allowbreak\symuncword")


def _foreign(word: str) -> str:
    """With what to print where no font has its letters."""
    if any(letter in _IN_MATH for letter in word):
        stand_in = _characters(word)
    else:
        stand_in = rf"\symunccodes{{{','.join(f'{ord(letter):04X}' for letter in word)}}}"
    return rf"\symuncword{{{word}}}{{{stand_in}}}"


def _characters(words: str) -> str:
    spelt = []
    run = 0  # characters since the last place to break
    for index, character in enumerate(words):
        run += 1
        if character == " ":
            run = 0
        if run > LONGEST_WORD:
            spelt.append(r"\allowbreak{}")
            run = 1
        if character in "-,<>" and words[index - 1 : index] == character:
            spelt.append(r"\mbox{}")
        spelt.append(_character(character))
    return "".join(spelt)


def may_need_code_points(latex: str) -> bool:
    """Whether some engine may print characters of this as their code points, which are much wider."""
    return "symuncchar" in latex or "symunccodes" in latex


def rare_characters(latex: str, *, with_foreign_words: bool) -> list[str]:
    """Those that TeX's own fonts may lack. Only pdflatex has no other font for Cyrillic and Greek words."""
    rare = re.findall(r"\\symuncchar\{\w+\}\{(.)\}", latex)
    if with_foreign_words:
        rare += "".join(re.findall(r"\\symuncword\{(\w+)\}\{\\symunccodes", latex))
    else:
        rare = [character for character in rare if not _FOREIGN_WORD.match(character)]
    return list(dict.fromkeys(rare))


@lru_cache(maxsize=2048)
def _character(character: str) -> str:
    if character in _IN_TEXT:
        return _IN_TEXT[character]
    if character in "&%$#_{}~\\[]":
        return str(escape_latex(character))
    if _KNOWN.match(character):
        return character
    if character in _IN_MATH:
        spelt = _IN_MATH[character]
        return rf"\ensuremath{{{{{spelt}}}}}"
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    if kind in ("<super>", "<sub>") and " " not in code:
        return rf"\text{kind[1:-1]}script{{{_character(chr(int(code, 16)))}}}"
    if character.isspace():
        return " "
    return rf"\symuncchar{{{ord(character):04X}}}{{{character}}}"


def math(node: Math) -> str:
    if isinstance(node, Glyphs):
        return _glyphs(node.text, node.style)
    known: str | None = getattr(node, "known_latex", None)
    if known is None:
        known = _compound(node)
        object.__setattr__(node, "known_latex", known)
    return known


def _compound(node: Row | Script | Hyperlink | Frac | Root | Fence | Accent | Cases) -> str:
    match node:
        case Row():
            return _joined(map(math, node.items))
        case Script():
            return _script(node)
        case Hyperlink():
            return math(node.body)
        case Frac():
            return rf"\frac{{{math(node.above).strip()}}}{{{math(node.below).strip()}}}"
        case Root():
            return rf"\sqrt{{{math(node.radicand).strip()}}}"
        case Fence():
            return _fence(node)
        case Accent("bar", base) if not is_one_letter(base):
            return rf"\overline{{{math(base)}}}"
        case Accent(kind, base):
            return rf"\{kind}{{{math(base)}}}"
        case Cases(rows):
            lines = r" \\ ".join(rf"\displaystyle {math(value)} & {math(condition)}" for value, condition in rows)
            return rf"\begin{{cases}} {lines} \end{{cases}}"


def _script(node: Script) -> str:
    spelt = math(node.base)
    # TeX refuses a second script on one base, and a prime is a script.
    if isinstance(node.base, (Row, Script, Hyperlink)) or "^" in spelt[:3]:
        spelt = f"{{{spelt}}}"
    if node.sub:
        spelt += f"_{{{math(node.sub).strip()}}}"
    if node.sup:
        spelt += f"^{{{_superscript(node.sup)}}}"
    return spelt


def _fence(node: Fence) -> str:
    opening, closing = _IN_MATH.get(node.left, node.left), _IN_MATH.get(node.right, node.right)
    if is_tall(node.body):
        opening, closing = rf"\left{opening}", rf"\right{closing}"
    elif node.left == "|":
        opening, closing = r"\lvert", r"\rvert"
    return _joined([opening, math(node.body), closing])


def _superscript(node: Math) -> str:
    return math(node).strip().replace(r"{}^{\prime}", r"\prime ")


def _joined(parts: Iterable[str]) -> str:
    """With a space wherever a command would otherwise run into a letter."""
    spelt, previous = [], ""
    for part in parts:
        if previous[-1:].isalpha() and part[:1].isalpha() and _ENDS_IN_A_COMMAND.search(previous[-_LONGEST_COMMAND:]):
            spelt.append(" ")
        spelt.append(part)
        previous = part
    return "".join(spelt)


@lru_cache(maxsize=8192)
def _glyphs(words: str, style: str) -> str:
    if style == "space":
        return "".join(_SPACES[space] for space in words)
    if style == "number":
        return words.replace(",", "{,}")
    if style in ("italic", "upright", "unit", "bold"):
        return _letters(words, style)
    spelt = _IN_MATH.get(words, words)
    if style == "bracket":
        return _BIG.get(words, r"\Big") + spelt
    if style in ("operator", "relation"):
        return f" {spelt} "
    if style == "large":
        return rf"{{\textstyle{spelt}}}\,"
    if style == "mark" and words in "+−±∗⋆∘⊥∥†,;":  # braces keep TeX from spacing it as an operator
        return f"{{{spelt}}}"
    return spelt


def _letters(words: str, style: str) -> str:
    if style == "italic" and len(words) == 1 and words.isascii():
        return words
    command = {"italic": "it", "bold": "bf"}.get(style, "rm")
    parts = []
    for run in re.findall(r"[A-Za-z0-9]+|.", words):
        if run.isascii() and run.isalnum():
            parts.append(rf"\math{command}{{{run}}}")
        elif run in _IN_MATH and style == "bold":
            parts.append(rf"\boldsymbol{{{_IN_MATH[run]}}}")
        elif run in _IN_MATH:
            parts.append(_IN_MATH[run])
        else:
            parts.append(rf"\text{command.replace('rm', 'up')}{{{text(run)}}}")
    return _joined(parts)
