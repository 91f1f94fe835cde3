"""What users have stored must decode the same in every later release. Add to these tables, and never change them."""

import hashlib

import numpy as np
import pytest

from tts_app import decode
from tts_app.codec.coding import tables_folder

CHECKSUMS = {
    "phonetic-1.npz": "7238fb598d18a859dd013e4f518aa30bf40ea9a4521c3affaa9eed059e5b160e",
    "prosody-1.npz": "1ce1f5bc3e5e4cd9f4218915c9f0711e3829bb92fe804c50b8e48b3bb3d670cd",
}
# Each file, and the syllables that it holds: the sound, the start, the mean and slope of pitch, and the energy.
STORED = {
    "8954000019ba1bf88c011ce1f5705b16495e20808cc020aa2c328aa007aa9c668f2cedb08767": [
        ("ni", 0.300, 5.191, -0.055, -25.000),
        ("ting", 0.462, 5.379, 0.002, -21.142),
        ("shuo", 0.694, 5.490, -0.013, -17.484),
        ("le", 0.935, 5.338, -0.085, -22.317),
        ("ma", 1.109, 5.170, -0.027, -22.609),
        ("nar", 1.995, 5.304, -0.056, -20.186),
        ("tong", 2.173, 5.292, -0.010, -20.985),
        ("che", 2.434, 5.300, -0.004, -20.672),
        ("le", 2.686, 5.017, -0.063, -25.098),
    ],
    "895400003704f8fa05017238fb861801caaba8d028b27adee1f7954e70c154a306ac2ca3abaf32270fa31f0c8aa285ccf2fa"
    "a9fb1ee8241ab50c5368b9a8a52da660b314": [
        ("ni", 0.320, 5.128, -0.007, -24.000),
        ("ting", 0.470, 5.388, 0.035, -21.000),
        ("shuo", 0.710, 5.469, -0.010, -18.000),
        ("le", 0.960, 5.267, -0.057, -21.000),
        ("ma", 1.160, 5.157, 0.037, -24.000),
        ("nan", 2.000, 5.332, -0.028, -21.000),
        ("tong", 2.180, 5.320, 0.011, -21.000),
        ("che", 2.440, 5.325, -0.007, -21.000),
        ("le", 2.700, 4.922, -0.057, -24.000),
    ],
}


def test_the_tables_are_frozen():
    assert {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in tables_folder().iterdir()} == CHECKSUMS


@pytest.mark.parametrize("voice", ["qing", "ming"])
@pytest.mark.parametrize("stored", STORED, ids=["prosody", "phonetic"])
def test_a_stored_file_decodes_as_it_did_in_any_voice(stored, voice):
    speech = decode(bytes.fromhex(stored), voice=voice)
    assert [s.pinyin[:-1] for s in speech.plan.syllables] == [row[0] for row in STORED[stored]]
    found = [(s.start, *s.pitch[:2], s.energy) for s in speech.plan.syllables]
    np.testing.assert_allclose(found, [row[1:] for row in STORED[stored]], atol=0.001)
    assert speech.samples.std() > 0.02
