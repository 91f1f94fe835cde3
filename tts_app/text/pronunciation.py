"""Finishes Drafts as Words: readings, then sandhi, then erhua."""

from collections.abc import Iterator, Sequence

from tts_app.core.utterance import Punctuation, Syllable, Word
from tts_app.text import erhua
from tts_app.text.drafts import Draft
from tts_app.text.pinyin import with_tone
from tts_app.text.readings import add_readings
from tts_app.text.third_tone import raised_thirds
from tts_app.text.yi_bu import yi_bu_tones


def pronounce(drafts: Sequence[Draft]) -> Iterator[Word]:
    for clause in clauses(erhua.attach_suffixes(drafts), Punctuation.QUOTE):
        add_readings(clause)
        for draft in clause:
            draft.readings = [draft.given[i].reading if i in draft.given else r for i, r in enumerate(draft.readings)]
        for stretch in clauses(clause, Punctuation.NONE):
            yield from _spoken(stretch)


def clauses(drafts: Sequence[Draft], through: Punctuation) -> Iterator[Sequence[Draft]]:
    """Cut at each mark stronger than `through`."""
    start = 0
    for end, draft in enumerate(drafts, start=1):
        if draft.punctuation > through or end == len(drafts):
            yield drafts[start:end]
            start = end


def _spoken(clause: Sequence[Draft]) -> Iterator[Word]:
    suffixes = _suffix_positions(clause)
    is_given = [offset in draft.given for draft in clause for offset in range(len(draft.text))]
    tones = {position: tone for position, tone in yi_bu_tones(clause).items() if not is_given[position]}
    tones |= dict.fromkeys(raised_thirds(clause, suffixes), 2)
    position = 0
    for draft in clause:
        syllables: list[Syllable] = []
        for character, span, lexical in zip(draft.text, draft.spans, draft.readings, strict=True):
            spoken = with_tone(lexical, tones[position]) if position in tones else lexical
            syllable = Syllable(character, span, lexical, spoken)
            syllables.append(erhua.merge(syllables.pop(), syllable) if position in suffixes else syllable)
            position += 1
        yield Word(tuple(syllables), draft.tag, draft.punctuation, joined=draft.joined)


def _suffix_positions(clause: Sequence[Draft]) -> frozenset[int]:
    positions, start = [], 0
    for draft in clause:
        offsets = [offset for offset in erhua.suffix_offsets(draft.text) if offset not in draft.given]
        offsets += [offset for offset, given in draft.given.items() if offset and given.reading == erhua.SUFFIX]
        positions += [start + offset for offset in offsets]
        start += len(draft.text)
    return frozenset(positions)
