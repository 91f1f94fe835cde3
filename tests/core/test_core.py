import copy
import math

import numpy as np
import pytest

from tts_app import TTSError
from tts_app.core.files import atomic_file, atomic_folder
from tts_app.core.inventory import BASE_SYLLABLES, FINALS, INITIALS, sound_of
from tts_app.core.npz import pack, rounded
from tts_app.core.plan import Plan
from tts_app.core.rate import parse_rate


@pytest.mark.parametrize(
    ("pinyin", "phones"),
    [
        ("xue2", "x ve ve"),
        ("shi4", "sh iii iii"),
        ("you3", "y iu iu"),
        ("wen4", "w un un"),
        ("er2", "0 er er"),
        ("dianr3", "d ia er"),
        ("lv4", "l v v"),
    ],
)
def test_a_syllable_splits_into_its_phones(pinyin, phones):
    sound = sound_of(pinyin)
    assert [INITIALS[sound.initial], FINALS[sound.final], FINALS[sound.ending]] == phones.split()
    assert sound.tone == int(pinyin[-1]) - 1


def test_no_two_syllables_have_the_same_phones():
    assert len({sound_of(f"{base}1")[1:4] for base in BASE_SYLLABLES}) == len(BASE_SYLLABLES) >= 410


@pytest.mark.parametrize("pinyin", ["", "ni", "ni6", "bv3", "r5", "NI3"])
def test_other_spellings_are_refused(pinyin):
    with pytest.raises(ValueError, match="not a Mandarin syllable"):
        sound_of(pinyin)


@pytest.mark.parametrize(("given", "rate"), [(None, 5), (2, 2), ("20", 20), (" 1.5X", 7.5), ("0.5×", 2.5)])
def test_rates(given, rate):
    assert parse_rate(given, own=5.0) == rate


@pytest.mark.parametrize("given", [1.99, 20.01, -5, math.nan, "inf", "fast", "", "x", "9x", True, [5], 10**400])
def test_bad_rates_name_the_range(given):
    with pytest.raises(TTSError, match="give 2 to 20"):
        parse_rate(given, own=5.0)


def test_start_times_follow_every_edit(synthesizer):
    plan = synthesizer.plan("你好世界")
    last = plan.syllables[-1]
    before = last.start
    plan.syllables[0].duration += 0.1
    plan.syllables[1].pause += 0.2
    plan.lead = 1.0
    assert last.start == pytest.approx(before + 1.3)
    plan.syllables = plan.syllables[-1:]
    assert plan.syllables[0].start == 1.0


def test_copies_of_a_plan_are_independent(synthesizer):
    plan = synthesizer.plan("你好")
    start = plan.syllables[1].start
    for other in (copy.deepcopy(plan), Plan(plan.syllables)):
        assert other == plan
        other.syllables[0].duration += 1
        assert (other.syllables[1].start, plan.syllables[1].start) == (pytest.approx(start + 1), start)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(path) as scratch:
        scratch.write_text("new")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept", "old")]


def test_a_full_disk_is_named_and_leaves_the_old_folder(tmp_path):
    (tmp_path / "voice").mkdir()
    (tmp_path / "voice" / "old").touch()
    with pytest.raises(TTSError, match="No space left"), atomic_folder(tmp_path / "voice") as scratch:
        (scratch / "new").touch()
        raise OSError(28, "No space left on device")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["old", "voice"]


def test_rounded_values_keep_their_leading_bits_and_pack_small():
    values = np.random.default_rng(0).normal(size=20_000) * np.geomspace(1e-9, 1e3, 20_000)
    np.testing.assert_allclose(rounded(values), values, rtol=2**-8)
    assert len(pack((rounded(values),))) < 0.6 * len(pack((values.astype(np.float32),)))
