"""Trains the shipped voices, voices/qing and voices/ming. Run it after the aligner and phrasing recipes.

It needs six corpora in speech/, whose sources are in the voices' LICENSE files:

sentences       1.9 hours of short sentences in one synthetic voice: the sound, tones and rate of qing.
reader          76 minutes of one man, from Common Voice: those of ming, and phrasing.
crowd           1,602 clips of 50 more Common Voice speakers: how phrasing depends on rate.
sentences-slow, syllables, words
                Long syllables, and those that `sentences` lacks. qing's network learns only their spectra, and is told
                which corpus each comes from, because they are other speakers' or more coarsely coded.

qing's network takes several hours. A new run will not match the shipped one, which left out a 36th of `sentences` for
development, and had no loss for flutter. Its weights are a mean: a quarter from 5,800 steps with the default batch and
critics, and the rest from two continuations with the larger ones below, one of which gave the critics more weight.
The shipped ming keeps a network of format 1's design, migrated. On his recordings, this one scores higher only by
roughening the pitch.

Afterwards, run the tones recipe, scripts/training_picture.py and scripts/rate_samples.py, and update
docs/measurements.md.
"""

from tts_app.training.acoustic_network import NetworkTraining
from tts_app.training.networks.acoustic_trainer import Schedule
from tts_app.training.recipes import output_path, recipe_parser
from tts_app.training.recordings import read_recordings
from tts_app.training.runner import Runner
from tts_app.training.train import train_voice
from tts_app.voice.catalogue import find_voice

# Each voice's corpora (the first has its speaker), description and source, and whether its speech is synthetic.
_VOICES = {
    "qing": (
        ("sentences", "reader", "crowd"),
        "A woman's voice, trained on synthetic speech.",
        "hsk-sentences-audio (github.com/no7z/hsk-sentences-audio), generated with CosyVoice2",
        True,
    ),
    "ming": (
        ("reader", "crowd"),
        "A man's voice, trained on recordings made at home.",
        "a volunteer reader of Mozilla Common Voice (commonvoice.mozilla.org), CC0",
        False,
    ),
}
_LONG_SYLLABLES = {"qing": {"sentences-slow": None, "syllables": None, "words": 2000}}  # the most clips of each
_SCHEDULES = {"qing": Schedule(7000, 200, 8000, rows=(16, 8, 6), vocoded_rows=24, critic_frames=104, critic_width=32)}


def main() -> None:
    parser = recipe_parser(__doc__, cached=True)
    parser.add_argument("--voice", choices=_VOICES, help="train only this voice")
    arguments = parser.parse_args()
    speech, runner, limit = arguments.data / "speech", Runner(arguments.cache), arguments.limit
    for name in [arguments.voice] if arguments.voice else _VOICES:
        corpora, description, source, synthetic = _VOICES[name]
        long_syllables = [
            read_recordings(speech / corpus, "train", runner, limit or most)
            for corpus, most in _LONG_SYLLABLES.get(name, {}).items()
        ]
        voice = train_voice(
            [speech / corpus for corpus in corpora],
            runner,
            description=description,
            licence="CC BY-SA 4.0",
            source=source,
            synthetic=synthetic,
            limit=limit,
            network=NetworkTraining(_SCHEDULES.get(name, Schedule()), long_syllables),
        )
        licence = (find_voice(name) / "LICENSE").read_bytes()
        voice.save(output_path(arguments.out, "voices", name), {"LICENSE": licence})


if __name__ == "__main__":
    main()
