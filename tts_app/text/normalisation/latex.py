"""Rewrites simple LaTeX formulas as linear text, which the normalisation rules then read."""

import re
from collections.abc import Iterator

from tts_app.core.script import Span
from tts_app.text.lexicon import name_table

_GROUP = r"\{(?:[^{}\n]|\{[^{}\n]{0,80}\}){0,80}\}"
_FORMULA = re.compile(
    rf"""\$\$ ([^$]{{1,1000}}) \$\$ | \$ ([^$\n]{{1,500}}) \$
       | \\\( ([^\n]{{1,500}}?) \\\) | \\\[ ((?s:.){{1,1000}}?) \\\] | \\ (?:[dt]?frac{_GROUP}|sqrt) {_GROUP}
       | \\ (?<=[0-9 ].) (?:times|div|cdot|pm|[gln]eq?) (?![A-Za-z\\])""",
    re.VERBOSE,
)
_IS_LATEX = re.compile(r"\\[a-z]{2}|^[\^_][-0-9a-z{]|[\^_]\{")
_SIGNS = "!-~°±×÷²³Α-ω′∀-⋿"
_IS_ARITHMETIC = re.compile(rf"( ?)[{_SIGNS}](?:[ {_SIGNS}]*[{_SIGNS}])?\1|\s*+[ {_SIGNS}]*[=+^][ {_SIGNS}]*+\s*+")
_XML = re.compile(r'</|/>|="|&\w+;')
_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\*?\}|\\(?:left|right)\.|\\[A-Za-z]+|\\.|\S", re.DOTALL)
_BLANKS = {"NOTHING": "", "SPACE": " "}
_COMMANDS = {f"\\{command}": _BLANKS.get(sign, sign) for command, sign in name_table("latex.txt").items()}
_DEEPEST = 20  # groups inside one another


def formulas(text: str) -> Iterator[tuple[Span, str]]:
    """The span of each formula, and its linear text. Sums of money in dollars are left alone."""
    position = 0
    while match := _FORMULA.search(text, position):
        if is_formula := _is_formula(match):
            yield match.span(), _linear(_TOKEN.findall(match[match.lastindex or 0])[::-1], 0)
        position = match.end() if is_formula else match.start() + 1


def linear_fraction(numerator: str, denominator: str) -> str:
    """The caller puts brackets around an operand that needs them."""
    return f"{denominator}分之{numerator}"


def linear_root(degree: str, radicand: str) -> str:
    """`degree` is empty for a square root."""
    return f"{degree and degree + '次'}根号{radicand}"


def _is_formula(match: re.Match[str]) -> bool:
    """False for $5-$10, for a stretch of SSML, and for Markdown's escaped brackets around a footnote number."""
    source, text, (start, end) = match[match.lastindex or 0], match.string, match.span()
    if _XML.search(source) or re.fullmatch(r"\\\[[0-9]+\\\]", match[0]):
        return False
    is_glued = re.search("[0-9A-Za-z]", text[start - 1 : start] + text[end : end + 1])
    return bool(_IS_LATEX.search(source) or (_IS_ARITHMETIC.fullmatch(source) and not is_glued))


def _linear(tokens: list[str], depth: int) -> str:
    """Convert tokens up to the brace that closes this group. `tokens` is reversed, and is consumed from its end."""
    text = ""
    while tokens and (tokens[-1] != "}" or not depth):
        is_mixed_number = text[-1:].isdigit() and tokens[-1].endswith("frac")
        follows_script = re.search(r"[\^_]\(.*\)$", text) and tokens[-1].isalnum()
        part = _next(tokens, depth)
        if is_mixed_number:
            text += "又" if re.fullmatch("[0-9]+分之[0-9]+ ", part) else "×"
        if part.startswith(("−", "^", "_")):
            text = text.rstrip()
        text += f" {part}" if follows_script else part
    del tokens[-1:]
    return text.strip()


def _next(tokens: list[str], depth: int) -> str:
    def argument() -> str:
        return _next(tokens, depth + 1).strip() if tokens else ""

    token = tokens.pop()
    if depth > _DEEPEST:
        return token
    if token == "{":
        return _linear(tokens, depth + 1)
    if token in ("\\frac", "\\dfrac", "\\tfrac", "\\cfrac"):
        top, bottom = argument(), argument()
        return f"{linear_fraction(_grouped(top), _grouped(bottom))} "
    if token == "\\sqrt":
        has_degree = tokens[-3:-2] == ["]"] and tokens[-1] == "["
        degree = [tokens.pop() for _ in range(3)][1] if has_degree else ""
        return f" {linear_root(degree.replace('2', '二'), _grouped(argument()))} "
    if token in "^_":
        script = argument()
        return {"∘": "°", "′": "′"}.get(script, f"{token}({script})")
    if token.startswith(("\\begin", "\\end")):
        return " "
    if token[0] == "\\":
        return _COMMANDS.get(token, f" {token[1:]} " if token[1:].isalpha() else token[1:])
    return {"-": "−", "*": "×", "&": " ", "~": " ", "'": "′"}.get(token, token)


def _grouped(text: str) -> str:
    return text if re.fullmatch(r"[0-9.]+|\w", text) else f"({text})"
