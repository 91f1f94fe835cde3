"""Every reading that the front end can give is one that a voice can say."""

import re

from tts_app.core.inventory import sound_of
from tts_app.text.lexicon import rows
from tts_app.text.pinyin import character_table, phrase_readings, phrase_table


def test_pypinyins_readings_are_in_the_inventory():
    readings = set(character_table().values())
    for phrase in phrase_table():
        readings.update(phrase_readings(phrase) or ())
    for reading in readings:
        sound_of(reading)


def test_own_words_have_one_valid_reading_for_each_character():
    entries = [entry.split("=") for row in rows("readings.txt") for entry in row]
    entries += [[text, ",".join(readings)] for _, text, *readings in rows("letters.txt")]
    for word, readings in entries:
        assert len([sound_of(reading) for reading in readings.split(",")]) == len(word), word


def test_polyphone_rules_are_well_formed():
    for character, reading, before, after in rows("polyphones.txt"):
        assert character in character_table()
        sound_of(reading)
        re.compile(before)
        re.compile(after)
