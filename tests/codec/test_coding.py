import difflib
from pathlib import Path

import numpy as np
import pytest

from benchmarks.clips import join
from tests.support import CORPORA, PARAGRAPH, needs_corpora
from tts_app import TTSError, analyze, decode, encode
from tts_app.codec import coding as container
from tts_app.codec.coding import HEADER_BYTES, Tables, add_header, newest_tables, parse_header
from tts_app.codec.phonetic_codec import PhoneticCodec, transcribe
from tts_app.codec.prosody_codec import ProsodyCodec, textless_plan
from tts_app.core.inventory import BASE_SYLLABLES
from tts_app.core.npz import unpack
from tts_app.core.plan import rate_of
from tts_app.prosody.values import Prosody, breaks_of, prosody_of
from tts_app.training.layouts import read_rows


@pytest.fixture(scope="module")
def coded(recording):
    return {"prosody": encode(recording[0], PARAGRAPH), "phonetic": encode(recording[0])}


def assert_within_targets(decoded, plan):
    assert [(s.pinyin, s.break_type) for s in decoded.syllables] == [(s.pinyin, s.break_type) for s in plan.syllables]
    sent, said = prosody_of(decoded), prosody_of(plan)
    for name, limit in (("pitch", 0.07), ("duration", 0.01), ("energy", 0.8), ("pause", 0.045)):
        assert np.sqrt(np.square(getattr(sent, name) - getattr(said, name)).sum() / len(plan.syllables)) < limit


def test_the_prosody_codec_keeps_the_plan_in_few_bits(synthesizer, tmp_path):
    text, path = 3 * PARAGRAPH, tmp_path / "long.wav"  # in one paragraph, the rounding errors can be large by chance
    synthesizer.say(text, 5.0).save(path)
    data = encode(path, text)
    plan, speech = analyze(path, text), decode(data)
    assert_within_targets(speech.plan, plan)
    assert 8 * (len(data) - HEADER_BYTES) < 19 * len(plan.syllables)
    assert speech.duration == pytest.approx(plan.duration, abs=0.05)


@needs_corpora
@pytest.mark.filterwarnings("ignore:.*may not follow")
def test_the_prosody_codec_keeps_an_unseen_speakers_plan_in_few_bits(tmp_path):
    text = join(read_rows(CORPORA / "strangers", "train")[:10], tmp_path / "joined.wav")
    plan, data = analyze(tmp_path / "joined.wav", text), encode(tmp_path / "joined.wav", text)
    assert_within_targets(decode(data).plan, plan)
    assert 8 * len(data) < 20 * len(plan.syllables)


def test_every_syllable_and_any_prosody_can_be_coded():
    random = np.random.default_rng(0)
    readings = [f"{base}{'r' * (i % 7 == 0 and base != 'e')}{i % 5 + 1}" for i, base in enumerate(BASE_SYLLABLES)]
    count = len(readings)
    pitch = np.column_stack([random.uniform(4, 6.8, count), np.zeros((count, 3))])
    wild = Prosody(pitch, random.uniform(0.06, 3, count), random.uniform(-90, 0, count), random.exponential(9, count))
    plan, codec = (
        textless_plan(readings, random.integers(0, 7, count), wild, 700.0),
        unpack(ProsodyCodec, newest_tables("prosody").data),
    )
    decoded = codec.decode(codec.encode(plan))
    assert [s.pinyin for s in decoded.syllables] == readings and (breaks_of(decoded) == breaks_of(plan)).all()
    for name, most in (("duration", 0.016), ("energy", 1.26), ("pause", 0.08)):
        assert abs(getattr(prosody_of(decoded), name) - getattr(wild, name)).max() < most


def test_the_phonetic_vocoder_keeps_the_sounds_their_times_and_the_pitch(recording, coded, tmp_path):
    spoken, speech = recording[1], decode(coded["phonetic"])
    assert 8 * len(coded["phonetic"]) < 265 * spoken.duration
    assert speech.duration == pytest.approx(spoken.duration, abs=0.1)
    said, heard = ([s.pinyin[:-1] for s in plan.syllables] for plan in (spoken, speech.plan))
    assert difflib.SequenceMatcher(None, said, heard).ratio() > 0.85
    speech.save(tmp_path / "decoded.wav")
    found = analyze(tmp_path / "decoded.wav", PARAGRAPH)
    assert np.percentile(abs(prosody_of(found).pitch - prosody_of(spoken).pitch)[:, 0], 90) < 0.05
    assert np.median([abs(a.start - b.start) for a, b in zip(found.syllables, spoken.syllables, strict=True)]) < 0.04


def test_state_durations_come_back_within_a_step_or_so(recording, coded):
    heard = transcribe(recording[0], unpack(ProsodyCodec, newest_tables("prosody").data).syllables)
    tables, payload = parse_header(coded["phonetic"], Path("coded"))
    decoded = unpack(PhoneticCodec, tables.data).decode(payload)
    assert (decoded.phones == heard.phones).all() and abs(decoded.durations - heard.durations).mean() < 0.6


@pytest.mark.parametrize("kind", ["prosody", "phonetic"])
def test_both_codecs_decode_at_another_rate_and_in_another_voice(coded, kind):
    own = decode(coded[kind]).plan
    slow, fast = decode(coded[kind], "0.7x", voice="ming"), decode(coded[kind], 32)
    assert rate_of(slow.plan) == pytest.approx(0.7 * rate_of(own)) and rate_of(fast.plan) == pytest.approx(32)
    assert prosody_of(slow.plan).pause.sum() > 1.2 / 0.7 * prosody_of(own).pause.sum()
    for speech in (slow, fast):
        assert speech.duration == pytest.approx(speech.plan.duration, abs=0.01) and speech.samples.std() > 0.02
        np.testing.assert_array_equal(prosody_of(speech.plan).pitch, prosody_of(own).pitch)


@pytest.mark.parametrize("kind", ["prosody", "phonetic"])
def test_every_cut_and_every_changed_bit_is_refused_by_name(coded, kind):
    data = coded[kind]
    for length in range(1, len(data)):
        with pytest.raises(TTSError, match="is cut short"):
            decode(data[:length])
    for bit in range(8 * len(data)):
        with pytest.raises(TTSError, match="has been altered" if bit >= 16 else "is not coded speech"):
            decode((int.from_bytes(data) ^ 1 << 8 * len(data) - 1 - bit).to_bytes(len(data)))
    with pytest.raises(TTSError, match="has been altered"):
        decode(data + b"\n")


def test_other_models_and_a_later_format_are_refused_by_name(monkeypatch):
    with pytest.raises(TTSError, match="made with other models"):
        decode(add_header(Tables("prosody", 2, b"other tables"), b"abc"))
    with monkeypatch.context() as later:
        later.setattr(container, "FORMAT", 2)
        data = add_header(newest_tables("prosody"), b"abc")
    with pytest.raises(TTSError, match=r"has format 2.*upgrade"):
        decode(data)


@pytest.mark.parametrize("kind", ["prosody", "phonetic"])
def test_a_random_payload_with_a_valid_checksum_is_refused(kind):
    random = np.random.default_rng(0)
    for payload in (b"", b"\xff" * 9, *(random.bytes(size) for size in range(1, 200, 20))):
        with pytest.raises(TTSError, match="has been altered"):
            decode(add_header(newest_tables(kind), payload))


@pytest.mark.parametrize("coded", [b"", b"RIFF....WAVE", "no such file", None, 5])
def test_what_is_not_coded_speech_is_refused(coded):
    with pytest.raises(TTSError):
        decode(coded)
