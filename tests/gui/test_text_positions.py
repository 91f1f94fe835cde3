import random

from tts_app.gui.text.rows import Utf16Index


def test_units_and_positions_agree_with_utf_16_after_any_replacements():
    chance, text, positions = random.Random(1), "😀a", Utf16Index("😀a")
    for _ in range(200):
        start = chance.randint(0, len(text))
        end, new = (
            min(start + chance.randint(0, 3), len(text)),
            "".join(chance.choices("a好😀𠮷", k=chance.randint(0, 3))),
        )
        text = text[:start] + new + text[end:]
        positions.replace(start, end, new)
        for position in range(len(text) + 1):
            units = len(text[:position].encode("utf-16-le")) // 2
            assert (positions.units(position), positions.position(units)) == (units, position)


def test_the_middle_of_a_character_counts_as_its_start():
    assert [Utf16Index("😀a𠮷").position(units) for units in range(6)] == [0, 0, 1, 2, 2, 3]
