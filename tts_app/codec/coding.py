"""The codecs' way in: a recording to a few bytes, and those bytes to Speech."""

import os
from collections.abc import Iterator
from pathlib import Path

from tts_app.analysis.hearing import LONGEST_RECORDING
from tts_app.analysis.recording import analyze
from tts_app.audio.speech import Speech, join_speech
from tts_app.codec.container import newest, opened, sealed
from tts_app.codec.phonetic_codec import PhoneticCodec
from tts_app.codec.phonetic_speech import PhoneticSpeech
from tts_app.codec.plans import at_rate
from tts_app.codec.prosody_codec import ProsodyCodec
from tts_app.codec.transcription import transcribe
from tts_app.core.errors import TTSError, quoted, reason
from tts_app.core.files import PathLike
from tts_app.core.input_files import read_bytes
from tts_app.core.npz import unpack
from tts_app.core.plan import rate_of
from tts_app.core.rate import Rate, parse_recording_rate
from tts_app.engine.plan_check import speakable
from tts_app.engine.renderer import FrameSource, joined, sounded, timed
from tts_app.markup.document import Document
from tts_app.voice.catalogue import find_voice
from tts_app.voice.voice import Voice

PROSODY, PHONETIC = "prosody", "phonetic"


def encode(audio: PathLike, text: str | Document | None = None) -> bytes:
    """A sound file as coded speech: by the prosody codec if its text is given, or else by the phonetic vocoder."""
    prosodic, phonetic = newest(PROSODY), newest(PHONETIC)
    codec = unpack(ProsodyCodec, prosodic.data)
    if text is not None:
        return sealed(prosodic, codec.encode(analyze(audio, text)))
    return sealed(phonetic, unpack(PhoneticCodec, phonetic.data).encode(transcribe(audio, codec.syllables)))


def decode(coded: bytes | PathLike, rate: Rate = None, *, voice: PathLike | None = None) -> Speech:
    """Speaks what `encode` made, or a file of it. "1.5x" is relative to the recording's rate."""
    return join_speech(decoded_pieces(coded, rate, voice))


def decoded_pieces(coded: bytes | PathLike, rate: Rate, voice: PathLike | None) -> Iterator[Speech]:
    """Any fault is raised now, and the pieces are made as they are asked for."""
    if isinstance(coded, bytes | bytearray):
        data, name = bytes(coded), "the coded speech"
    elif isinstance(coded, str | os.PathLike):
        data, name = read_bytes(coded), quoted(Path(coded).name)
    else:
        raise TTSError(f"cannot decode a {type(coded).__name__}: give the bytes that encode() made, or a file's path")
    tables, payload = opened(data, name)
    speaker = Voice.load(find_voice(voice))
    source: FrameSource = speaker.source
    try:
        if tables.kind == PROSODY:
            plan = unpack(ProsodyCodec, tables.data).decode(payload)
        else:
            codec = unpack(PhoneticCodec, tables.data)
            source = PhoneticSpeech(codec.decode(payload), codec.usual_durations, speaker)
            plan = source.plan()
        if plan.duration > 2 * LONGEST_RECORDING:
            raise ValueError("it is longer than any recording")
    except ValueError as error:
        raise TTSError(f"{name} has been altered ({reason(error)}): encode the recording again") from error
    plan = speakable(plan)
    plan = at_rate(plan, parse_recording_rate(rate, rate_of(plan)), speaker.prosody)
    return joined(sounded(source, timed([plan])))
