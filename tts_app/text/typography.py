"""Rewrites the note marks, emoticons, arrows and dividers of a folded line. Its length is kept, and so are spans."""

import re

from tts_app.text.lexicon import rows, tag_of

INVISIBLE = "\u200b"  # holds the place of a character that is to be removed

_WORDS = {name: f"(?:{'|'.join(words)})" for name, *words in rows("typography.txt")}
# The patterns below are compiled on first use, since plain prose needs none.
_HAS_SIGN = re.compile(r"[^\w，。、“”《》?!]|[_A-Za-z⁰¹²³⁴-⁹①-⒇❶-➓]")
_NOTES = rf"""[ ]? (?: \^?[\[【〔] (?: (?:\^|{_WORDS["label"]})?[ ]? [1-9][0-9]{{0,2}} (?:[-–~,，、][ ]?[0-9]{{1,3}})*+
                                  | [a-h] | {_WORDS["note"]}\?? ) [\]】〕] )++ (?:[ ](?![0-9A-Za-z]))?
    | (?<=[0-9]) (?: [①-⒇❶-➓]++(?=[十百千万亿多余%‰年月日个人元]) | \([0-9]{{1,2}}\)(?=[万亿]) )
    | (?: (?<![!-~米里寸尺]) | (?<=[0-9])(?<!10)(?=.{{1,3}}[万亿%]) )(?P<raised>⁽?[⁰¹²³⁴-⁹][⁰¹²³⁴-⁹⁻˒⁾]*+) (?![A-Z/])"""
_ARM = r"(?: [\\/~<>_*^¯εψφΣσ\u0600-\u1fff─-⛿✀-❵ぁ-ヿｦ-ﾟ\u200b] | (?<![0-9A-Za-z])[bdmoqvwyOVY](?![0-9A-Za-z]) ){0,4}"
_EMOTICON = rf"""
    # Brackets around a sign that faces use, and no word, number, sum or list.
    {_ARM} \( (?![ _?]*\)) (?= [^()]{{0,12}} [_^~`´¯￣˘°・·•‿⊙≧≦∀∇ωεДдзㄒ\u0600-\u1fff─-▟▽▼◉◎●-◕♡♥] )
        (?: [^\w()+×÷,，] | [_ωεσρ皿益艸] | [^\W!-~Α-ω\u4e00-\u9fff](?![^\W_]{{3}}) | (?<=￣)[()]￣
          | (?<![0-9A-Za-z])[oOTQΦ](?![0-9A-Za-z]) | (?<=[^\w(])[03vwmA人口](?=[^\w)]) ){{3,15}}+ \) {_ARM}
    | ¯?\\_\(ツ\)_/¯? | _\(:3」∠\)_
    # Two eyes and a mouth.
    | (?<![0-9A-Za-z_]) (?: (?P<eye>[=@*;+$?TQXxUu0→←⊙◎●•╥┬ㄒ∩ಥ]) _{{1,3}} (?P=eye) | [-^><~oO≧≦] _{{1,3}} [-^><~oO≧≦]
        | (?P<round>[=^⊙￣]) [-.。ωoOvw3▽∇∀Дд] (?P=round) | [>≧][.ωow▽∇][<≦] | -[.。ω]- | [oO]\.[oO] | T[.^ω]T
        | \^[ ]?\^ | (?<!=[ ])=[ ]=(?![ ]?[=\w]) | (?<![A-Za-z][ ]){_WORDS["face"]}(?!\w) ) [|\#;b~]*+ (?![0-9A-Za-z_])
    # A face on its side. Without a nose, it may be a label's colon and its value.
    | (?: [:;]['-][()DPpOo] | (?<={_WORDS["mood"]}) [ ]?[:;][DPp](?!\w) ) (?![-0-9A-Za-z])"""
_ARROW = r"[ ]? (?<![-=<—─]) (?: [-—─]*+[→⇒⇨⟶⟹➔➙-➞➡-➤⭢⮕]++ | (?:[-=]{1,4}|[—─]{1,2})>(?![=>]) ) [ ]?"
# What lies on both sides of an arrow, which is a line feed here.
_FORMULA = r"(?:(?<![0-9A-Za-z从])[A-Za-zΑ-ω][ )]*|[=+<≤≥₀-₉][!-~₀-₉ ]*)\n[!-~Α-ω∞]|[!-~]\n[!-~]+[=₀-₉]"
_CHANGE = r"""[0-9][ ]?[^0-9，。、:;.)步]{0,4} \n [-+¥$€£约第vV]?[0-9] | 从[^，。到→>]{1,4}\n | (?:(?<!网)站|机场)\n
    | [一两二三四五六七八九十百千万]([^\W步]) \n [一两二三四五六七八九十百千万]+\1 | (周|星期).\n\2"""
_STROKE = r"(?: [-+=*~〜\#·•※─-╿■◆◇●★☆✦-❋♡♥] | (?<!_)_(?!_) )"
_DIVIDER = rf"""
    # A rating, a masked number and C++== are matched only to be kept.
    (?P<kept> (?<=[\w:(])(?:[★☆]{{3,5}}|\+{{2,4}}={{0,2}}) | (?<=[0-9A-Za-z])\*++ | \*++(?=[0-9A-Za-z]) ) (?!{_STROKE})
    | {_STROKE}{{4,}}+ | [+※─━═◆◇☆]{{3}} | (?P<spaced>[-=*~·•☆])(?:[ ](?P=spaced)){{2,}}+
    | (?P<sign>[<>^/&@%$×≈])(?P=sign){{4,}}+ | (?<![\w:，,、])_{{8,}}+(?![，,。、])
    | (?<=[|:])[-=]{{3}} | ---(?=[|:]) | ^={{2,3}}(?=.*==[ ]*$) | ={{2,3}}[ ]*$"""


def rewrite_signs(line: str) -> str:
    if _HAS_SIGN.search(line):
        line = re.sub(_NOTES, lambda note: _padded("", note) if _is_note(note) else note[0], line, flags=re.VERBOSE)
        line = re.sub(_EMOTICON, lambda face: _padded("，", face), line, flags=re.VERBOSE)
        line = re.sub(_ARROW, _arrow, line, flags=re.VERBOSE)
        line = re.sub(_DIVIDER, lambda run: run["kept"] or _padded("，", run), line, flags=re.VERBOSE)
    return line


def _padded(text: str, match: re.Match[str]) -> str:
    return (INVISIBLE * match[0].startswith(" ") + text).ljust(len(match[0]), INVISIBLE)


def _context(match: re.Match[str], reach: int) -> tuple[str, str]:
    earlier = match.string[max(match.start() - reach, 0) : match.start()]
    return earlier.replace(INVISIBLE, ""), match.string[match.end() : match.end() + 16].replace(INVISIBLE, "")


def _is_note(match: re.Match[str]) -> bool:
    """False for an index, an interval, a power, a numbered item, and a reference that the sentence speaks of."""
    earlier, later = _context(match, 120)
    is_item = re.search(r"(?:^|:) ?[\[【〔][1a].*[。.;，]$", earlier)
    is_named = re.search(rf"{_WORDS['cited']}(?: ?\[[-0-9,]+\] ?[-~和与及或至、,]?)*$", earlier[-40:])
    is_list = re.search("[,，]", match[0]) and re.search(f"{_WORDS['before-list']}$", earlier[-4:])
    is_operand = re.match(_WORDS["after-value"], later) or (match["raised"] and "=" in earlier + later)
    parts_digits = earlier[-1:].isdigit() and later[:1].isdigit()
    follows_word = re.search(r"(?:[\u4e00-\u9fff，。、;?!…”’」』》)%℃]|[A-Z][A-Za-z]{2,}|[0-9][a-z]?)$", earlier[-20:])
    return bool(follows_word) and not (is_item or is_named or is_list or is_operand or parts_digits)


def _arrow(match: re.Match[str]) -> str:
    """到 between amounts or places, and a pause between steps. An arrow in a formula or in code is kept."""
    sides = "\n".join(_context(match, 16))
    is_code = ">" in match[0] and re.search(r"(?:(?<![A-Za-z])[a-z]+|\))\n[a-z({]", sides)
    if is_code or re.search(_FORMULA, sides) or not re.search(r"""[^，。 ]\n[-+¥$€£“"「【\[(《\w]""", sides):
        return match[0]
    earlier, later = _context(match, 6)
    is_route = _starts_with_place(later) and any(_starts_with_place(earlier[at:]) for at in range(5))
    return _padded("到" if is_route or re.search(_CHANGE, sides, re.VERBOSE) else "，", match)


def _starts_with_place(text: str) -> bool:
    return any(tag_of(text[:size] + suffix) == "ns" for size in (2, 3, 4) for suffix in ("", "市") if text[1:])
