"""Trains voices/shared/reading.npz, the network that reads in context. It needs the phrasing and polyphones extras.

DATA/text holds CPP's polyphones/dev.tsv and the plain text, and DATA/speech the corpora, for their transcripts.

Teachers that see a frozen Chinese BERT's vectors, g2pM's probabilities and the dictionaries learn from the labelled
sentences, and label all the others. The small network that ships is distilled from them in two stages. The first is
long, and is cached. It trains on none of CPP's sentences, so the folds of cross-validation share it. The second adds
CPP and corrections.txt. So a kind of fault is mended by adding sentences to that file, and running the recipe again.

The first run downloads bert-base-chinese. On two cores with bfloat16, the first stage takes 35 minutes and 12 GB. The
second takes 4 minutes, and as many for each of the five --folds.
"""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import compress
from pathlib import Path
from random import Random

import numpy as np
import torch

from tts_app.core.npz import pack
from tts_app.text.reading_model import ReadingModel
from tts_app.training.networks.bert import bert_embeddings, bert_vectors
from tts_app.training.networks.fitting import FAST_DTYPE
from tts_app.training.networks.reading import Candidates, ReadingNetwork
from tts_app.training.phrasing_data import FOLDS
from tts_app.training.reading.augment import Variants, rich_in_polyphones, similar_words
from tts_app.training.reading.dictionary import build_dictionary
from tts_app.training.reading.examples import Examples
from tts_app.training.reading.g2pm import G2pm
from tts_app.training.reading.labelled import Labelled, read_corrections, read_cpp, read_plain, read_written
from tts_app.training.reading.student import Source, principal_components, source, train_student
from tts_app.training.reading.teacher import teach, train_teachers, with_natural_priors
from tts_app.training.recipes import output_path, recipe_parser, write_shared
from tts_app.training.runner import Runner

_VERSION = 1  # of the first stage, for the cache
_BERT_LAYERS, _COMPONENTS = 8, 96  # the student learns to predict this many principal components of BERT's vector
_VARIANTS = 6  # of each written sentence
_MADE_UP = 240_000  # sentences that are rich in polyphones
_CALIBRATION = 400  # sentences, for the 8-bit scales


def main() -> None:
    parser = recipe_parser(__doc__, cached=True)
    parser.add_argument("--folds", type=Path, help="also write the models for 5-fold cross-validation into this folder")
    arguments = parser.parse_args()
    written, limit = read_written(held_out=False), arguments.limit
    written = Random(0).sample(written, min(limit, len(written))) if limit else written
    cpp = [each.folded() for each in read_cpp(arguments.data / "text")[:limit]]

    def first_stage() -> tuple[Trainer, ReadingNetwork]:
        trainer = Trainer(written, cpp, arguments.data, limit)
        return trainer, trainer.first_stage()

    trainer, network = Runner(arguments.cache).step("First stage", (_VERSION, limit, written), first_stage)
    write_shared(arguments.out, "reading.npz", trainer.second_stage(network, cpp))
    for fold in range(FOLDS if arguments.folds else 0):
        output_path(arguments.folds, f"fold{fold}.npz").write_bytes(pack(trainer.second_stage(network, cpp, fold)))


class Trainer:
    def __init__(self, written: list[Labelled], cpp: list[Labelled], data: Path, limit: int | None = None) -> None:
        torch.manual_seed(0)
        random, plain = Random(0), read_plain(data)[:limit]
        self.sentences = written + plain
        self.g2pm = G2pm({each.text[at] for each in cpp for at in each.readings})
        self.dictionary = build_dictionary(self.sentences, self.g2pm.readings)
        self.candidates = Candidates(self.dictionary.encoder.symbols.tolist(), self.dictionary.traits)
        self.written, self.plain, self.cpp = map(self._with_bert, (written, plain, cpp))
        self.components = principal_components(self.plain.bert[::4], _COMPONENTS)
        self.similar = similar_words(self.sentences, torch.cat([self.written.bert, self.plain.bert]))
        self.variants = self._variants(written, random)
        made_up = rich_in_polyphones(plain, self.dictionary, self.g2pm.readings, limit or _MADE_UP, random)
        self.made_up = self._examples(made_up)

    def first_stage(self) -> ReadingNetwork:
        network = ReadingNetwork(self.candidates, _COMPONENTS)
        network.initialise(torch.from_numpy(bert_embeddings(self.dictionary.encoder.symbols.tolist())))
        sources = self._sources([(self.written, 1), (self.plain, 1)], [(self.variants, 0.25), (self.made_up, 0.25)])
        train_student(network, sources, epochs=20, rate=4e-3)
        return network

    def second_stage(self, network: ReadingNetwork, cpp: list[Labelled], held_out_fold: int = -1) -> ReadingModel:
        """Trains a copy of the first stage's network."""
        torch.manual_seed(0)
        network, random, corrections = deepcopy(network), Random(0), read_corrections()
        is_kept = torch.arange(len(cpp)) % FOLDS != held_out_fold
        taught = [
            (self.written, 0.7),
            (self.plain, 0.6),
            (self.cpp.subset(is_kept), 2),
            (self._with_bert(corrections), 2),
        ]
        others = [
            (self.variants, 0.06),
            (self.made_up, 0.1),
            (self._variants(corrections, random), 0.5),
            (self._variants(list(compress(cpp, is_kept)), random), 0.33),
        ]
        train_student(network, self._sources(taught, others), epochs=3, rate=1.5e-3)
        inputs = (self.dictionary.encoder.encode(each.text) for each in random.choices(self.sentences, k=_CALIBRATION))
        exported = network.export({"symbols": symbols, "votes": votes} for symbols, votes in inputs)
        return ReadingModel(self.dictionary.encoder, np.array(self.candidates.readings), exported)

    def _sources(
        self, taught: Sequence[tuple[Examples, float]], others: Sequence[tuple[Examples, float]]
    ) -> list[Source]:
        """Each set of examples comes with its passes in an epoch. Teachers learn from the `taught`, and label them."""
        labelled = Examples.joined([each for each, _ in taught])
        teachers = train_teachers(labelled, self.candidates)
        sources = [source(each, None, self.components, passes) for each, passes in others]
        for each, passes in taught:
            probabilities = with_natural_priors(teach(teachers, each), each, labelled)
            sources.append(source(each, probabilities, self.components, passes))
        return sources

    def _variants(self, sentences: list[Labelled], random: Random) -> Examples:
        variants = Variants(sentences, self.sentences, self.similar, random)
        return self._examples([variants.of(each) for each in sentences * _VARIANTS])

    def _examples(self, sentences: Sequence[Labelled]) -> Examples:
        examples = Examples.of(sentences, self.dictionary)
        return replace(examples, g2pm=self.g2pm.probabilities(examples, self.dictionary))

    def _with_bert(self, sentences: Sequence[Labelled]) -> Examples:
        vectors = bert_vectors([each.text for each in sentences], _BERT_LAYERS, FAST_DTYPE)
        return replace(self._examples(sentences), bert=torch.from_numpy(np.concatenate(vectors)))


if __name__ == "__main__":
    main()
