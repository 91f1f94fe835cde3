"""Judges whether decoded text is what somebody wrote, by how common its characters are."""

import math
import re
import unicodedata
from functools import lru_cache

_HANZI = re.compile("[\u3400-\u9fff\U00020000-\U0003ffff]")
_VOWELS = "āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜü"
_TONE_MARK = re.compile(f"(?<=[A-Za-z])[{_VOWELS}]")
_NEVER_WRITTEN = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd-\uffff]")
_LATIN_1 = re.compile("[\xa1-\xaf\xb2-\xb6\xb8-\xd6\xd8-\xf6\xf8-\xffŒœŠšŽžŸˆ˜‹›„‚†‡]")
_TWICE_ENCODED = re.compile("锟斤拷|ï»¿|锘[\u4e00-\u9fff]|â€[œ™“”¦]|Ã[\xa0-\xbc]|[ä-é][\x80-\xbf]{2}")
# So many odd characters within so many are garbled. Real text, even classical, has a third of that at most.
_ODD, _WITHIN = 12, 28

# Natural logarithms of a character's share of a Chinese text.
_ASCII, _USUAL_MARK, _SYMBOL, _FOREIGN, _IMPOSSIBLE = -4.0, -4.0, -9.0, -13.0, -25.0
_UNLISTED_HANZI, _COMMON_HANZI = -17.0, -13.0
_WORD_BONUS = 4.0


def garbled_at(text: str) -> int | None:
    """Where the text looks like the result of a wrong decoding, if anywhere. This loads no dictionary."""
    odd = "".join(filter(_is_odd, set(text)))
    if not odd:
        return None
    if found := _TWICE_ENCODED.search(text):
        return found.start()
    places, seen = [-_WITHIN] * _ODD, set()
    for count, match in enumerate(re.finditer(f"[{re.escape(odd)}]", text)):
        places = [*places[1:], match.start()]
        if places[-1] - places[0] < _WITHIN and len({text[place] for place in places}) > 3:
            return places[0]
        if count < _ODD:
            seen.add(match[0])
    if len(text) <= 4 * _WITHIN and (_was_utf8(text) or (len(seen) > 4 and len(seen) > 0.4 * len(text.strip()))):
        return 0
    return None


def _was_utf8(text: str) -> bool:
    again = text.encode("gb18030", "ignore").decode("utf-8", "replace")
    return len(_HANZI.findall(again)) >= max(2, 3 * again.count("\ufffd")) and len(text) > 2


@lru_cache(maxsize=16384)
def _is_odd(character: str) -> bool:
    if _HANZI.match(character):
        # GB2312's first level, and the frequently used characters of Big5.
        in_gb, in_big5 = character.encode("gb2312", "ignore"), character.encode("big5", "ignore")
        return not (b"\xb0" <= in_gb < b"\xd8" or b"\xa4\x40" <= in_big5 <= b"\xc6\x7e")
    return bool(_NEVER_WRITTEN.match(character) or _LATIN_1.match(character))


def likelihoods(text: str) -> list[float]:
    """The log probability of each character in Chinese text, raised where it makes a word with the one before."""
    from tts_app.text.traditional import simplify
    from tts_app.text.vocabulary import frequency_of

    scores, before = [], ""
    for place, character in enumerate(text):
        plain = simplify(character) if _HANZI.match(character) else ""
        is_word = (before and plain and frequency_of(before + plain)) or _TONE_MARK.match(text, place)
        scores.append(min(_likelihood(character, plain) + (_WORD_BONUS if is_word else 0), -2.0))
        before = plain
    return scores


@lru_cache(maxsize=16384)
def _likelihood(character: str, simplified: str) -> float:
    from tts_app.text.vocabulary import TOTAL_COUNT, family

    if simplified:
        share = sum(entry.frequency for entry in family(simplified).values()) / TOTAL_COUNT
        return max(math.log(share or 1e-9), _UNLISTED_HANZI if _is_odd(character) else _COMMON_HANZI)
    if _NEVER_WRITTEN.match(character) or unicodedata.category(character) in ("Cn", "Cs"):
        return _IMPOSSIBLE
    if character.isascii():
        return _SYMBOL if character in "\v\f$&@\\^_`{|}~" else _ASCII
    if character in "，。、！？：；“”‘’「」《》（）…—\u3000":
        return _USUAL_MARK
    is_usual = "\uff01" <= character <= "\uff5e" or "\u3000" <= character <= "\u301f" or character in "·℃°×÷€─‧"
    return _SYMBOL if is_usual or character in _VOWELS else _FOREIGN
