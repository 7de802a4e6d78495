"""Any text as LaTeX in plain ASCII, which pdflatex sets in every font encoding with no package but amssymb."""

import re
import unicodedata
from functools import cache

_MATH = {
    "$": r"\$", "−": "-", "±": r"\pm", "×": r"\times", "÷": r"\div", "·": r"\cdot", "⋅": r"\cdot", "•": r"\bullet",
    "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "≡": r"\equiv", "∼": r"\sim", "≪": r"\ll", "≫": r"\gg",
    "∞": r"\infty", "‖": r"\|", "√": r"\surd", "∑": r"\sum", "∏": r"\prod", "∫": r"\int", "∂": r"\partial",
    "∇": r"\nabla", "∆": r"\Delta", "∈": r"\in", "∉": r"\notin", "⊂": r"\subset", "⊆": r"\subseteq", "∪": r"\cup",
    "∩": r"\cap", "∅": r"\emptyset", "∀": r"\forall", "∃": r"\exists", "¬": r"\neg", "∧": r"\wedge", "∨": r"\vee",
    "←": r"\leftarrow", "→": r"\rightarrow", "↔": r"\leftrightarrow", "↑": r"\uparrow", "↓": r"\downarrow",
    "⇒": r"\Rightarrow", "⇔": r"\Leftrightarrow", "↦": r"\mapsto", "⌊": r"\lfloor", "⌋": r"\rfloor", "⌈": r"\lceil",
    "⌉": r"\rceil", "⟨": r"\langle", "⟩": r"\rangle", "°": r"{}^\circ", "′": "{}'", "∗": "*", "⊤": r"\top", "⁄": "/",
    "ℓ": r"\ell", "ℝ": r"\mathbb{R}", "ℕ": r"\mathbb{N}", "ℤ": r"\mathbb{Z}", "†": r"\dagger", "‡": r"\ddagger",
    "§": r"\S", "✓": r"\checkmark", "ε": r"\varepsilon", "ϵ": r"\epsilon", "φ": r"\varphi", "ϕ": r"\phi",
    "ϑ": r"\vartheta", "ς": r"\varsigma", "λ": r"\lambda", "Λ": r"\Lambda", "ο": "o",
}  # fmt: skip
_TEXT = {
    **{sign: f"\\{sign}" for sign in "#%&_{}"},
    **{sign: f"{{{sign}}}" for sign in "[*"},  # At the start of a row, they would belong to the last row's end.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "`": "{`}", "'": "{'}", "-": "-{}",
    "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "…": r"\ldots{}", "ß": r"\ss{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}",
    "Ł": r"\L{}", "ı": r"\i{}", "£": r"\pounds{}", "€": "EUR",
}  # fmt: skip
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)
_MATH_ACCENTS = {"\u0301": "acute", "\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0307": "dot"}
_SPECIAL = re.compile(r"[^\u0300-\u036f][\u0300-\u036f]+|-(?=-)|[^-A-Za-z0-9 .,:;=+()/!?@\]]")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def escaped(text: str) -> str:
    return _SPECIAL.sub(lambda match: _symbol(match[0]), text)


@cache
def _symbol(symbol: str) -> str:
    """A character with its accents. One that LaTeX lacks is shown by its code, as in [U+4E2D]."""
    if symbol in _TEXT:
        return _TEXT[symbol]
    if symbol in _MATH:
        return f"${_MATH[symbol]}${{}}"
    if symbol.isspace():
        return " "
    if len(parts := unicodedata.normalize("NFD", symbol)) > 1:
        return _accented(parts[0], parts[1]) + "".join(map(_code, parts[2:]))
    if "Α" <= symbol <= "ω" and (greek := _GREEK.fullmatch(unicodedata.name(symbol, ""))):
        return f"$\\{greek[2].lower() if greek[1] == 'SMALL' else greek[2].capitalize()}${{}}"
    if (simpler := unicodedata.normalize("NFKC", symbol)) != symbol:
        place = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
        return f"{place.get(unicodedata.decomposition(symbol).split()[0], '')}{{{escaped(simpler)}}}"
    return _code(symbol)


def _accented(base: str, accent: str) -> str:
    letter = escaped(base)
    if base.isascii() and base.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    if base in "aeiuAEIU" and accent == "\N{COMBINING OGONEK}":
        return f"{{\\fontencoding{{T1}}\\selectfont\\k{{{letter}}}}}"
    if letter.startswith("$") and accent in _MATH_ACCENTS:
        return f"$\\{_MATH_ACCENTS[accent]}{{{letter[1:-3]}}}${{}}"
    return letter + _code(accent)


def _code(sign: str) -> str:
    return f"{{[}}U+{ord(sign):04X}]\\allowbreak{{}}"
