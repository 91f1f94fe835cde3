"""The network that reads in context, and its teacher. `text/reading_model.py` makes their inputs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import torch
from torch import Tensor, nn
from torch.nn import functional

from tts_app.numerics.network import Network
from tts_app.text.reading_model import VOTES_EACH, NumberKind
from tts_app.training.networks.export import export
from tts_app.training.networks.layers import ResidualBlocks

CANDIDATES = 6  # the most readings that a character may have
IMPOSSIBLE = -30.0  # the score of a candidate that a character does not have
LEAST_LOG_PROBABILITY = -8.0  # g2pM's are floored at this

_WIDTH, _DILATIONS, _READING_WIDTH = 128, (1, 2, 1, 4, 8, 1), 40
_TEACHER_WIDTH = 256


class Candidates(nn.Module):
    """Numbers the readings of each symbol, from 1. Number 0 fills the places of a character that has fewer."""

    def __init__(self, symbols: Sequence[str], traits: Mapping[tuple[str, str], Sequence[str]]) -> None:
        """`traits` has every character's readings, in order."""
        super().__init__()
        self.readings = ["", *(reading for _, reading in traits)]
        numbers: dict[str, list[int]] = {symbol: [] for symbol in symbols}
        for number, (character, _) in enumerate(traits, 1):
            numbers[character].append(number)
        self.numbers = nn.Buffer(
            torch.tensor([(each + [0] * CANDIDATES)[:CANDIDATES] for each in numbers.values()]).int()
        )
        names = sorted({name for each in traits.values() for name in each})
        self.traits = nn.Buffer(
            torch.tensor([[float(name in each) for name in names] for each in [(), *traits.values()]])
        )
        self.bits = nn.Buffer((torch.arange(2**CANDIDATES)[:, None] >> torch.arange(CANDIDATES) & 1).float())

    def forward(self, characters: Tensor, votes: Tensor) -> tuple[Tensor, Tensor]:
        """The numbers, (..., CANDIDATES), and whether each vote is for each, (..., VOTES_EACH, CANDIDATES)."""
        return functional.embedding(characters, self.numbers), functional.embedding(votes.int(), self.bits)


class _Scorer(nn.Module):
    """A reading's score is its vector's product with the context, plus its votes, which the context weighs."""

    def __init__(self, traits: Tensor, width: int, reading_width: int) -> None:
        super().__init__()
        self.traits: Tensor | None = traits
        self.sizes = [reading_width - 1, VOTES_EACH, 1]
        self.context = nn.Linear(width, sum(self.sizes))
        self.readings = nn.Embedding(len(traits), reading_width)
        self.shared = nn.Linear(traits.shape[1], reading_width, bias=False)
        nn.init.normal_(self.readings.weight, std=0.02)

    def forward(self, x: Tensor, numbers: Tensor, votes: Tensor, g2pm: Tensor) -> Tensor:
        context, weights, trust = self.context(x).split(self.sizes, dim=-1)
        vectors = self.readings(numbers) if self.traits is None else functional.embedding(numbers, self._vectors())
        scores = (vectors * functional.pad(context, (0, 1), value=1.0).unsqueeze(-2)).sum(dim=-1)
        scores = scores + (votes * (weights + 1).unsqueeze(-1)).sum(dim=-2) + g2pm * trust.sigmoid()
        return scores.masked_fill(numbers == 0, IMPOSSIBLE)

    def _vectors(self) -> Tensor:
        return self.readings.weight + self.shared(self.traits)

    def fold_traits(self) -> None:
        """Adds the traits' vectors to the readings', once training is over."""
        self.readings.weight.data, self.traits = self._vectors().detach(), None


class ReadingTeacher(nn.Module):
    """Scores one character's readings from BERT's vector, its word, the dictionaries and g2pM."""

    def __init__(self, candidates: Candidates, bert_width: int) -> None:
        super().__init__()
        self.candidates, self.dropout = candidates, nn.Dropout(0.2)
        self.embeddings = nn.Embedding(len(candidates.numbers), _TEACHER_WIDTH)
        nn.init.normal_(self.embeddings.weight, std=0.02)
        self.projection = nn.Linear(bert_width + VOTES_EACH * CANDIDATES, _TEACHER_WIDTH)
        self.hidden = nn.Linear(_TEACHER_WIDTH, _TEACHER_WIDTH)
        self.scorer = _Scorer(candidates.traits, _TEACHER_WIDTH, _TEACHER_WIDTH)

    def forward(self, symbols: Tensor, votes: Tensor, bert: Tensor, g2pm: Tensor) -> Tensor:
        numbers, votes = self.candidates(symbols[..., 0], votes)
        x = self.projection(torch.cat([self.dropout(bert), votes.flatten(-2)], -1)) + self.embeddings(symbols).sum(-2)
        return self.scorer(x + self.hidden(self.dropout(x.relu())), numbers, votes, g2pm)


class ReadingNetwork(nn.Module):
    """The student. Where the teacher sees g2pM's log probabilities, it uses its own imitation of them."""

    def __init__(self, candidates: Candidates, bert_width: int) -> None:
        super().__init__()
        self.candidates = candidates
        self.embeddings = nn.Embedding(len(candidates.numbers), _WIDTH)
        nn.init.normal_(self.embeddings.weight, std=0.03)
        self.votes = nn.Linear(VOTES_EACH * CANDIDATES, _WIDTH, bias=False)
        self.blocks, self.norm = ResidualBlocks(_WIDTH, _DILATIONS, 0.1), nn.LayerNorm(_WIDTH)
        self.g2pm_context = nn.Linear(_WIDTH, _READING_WIDTH)
        self.g2pm_readings = nn.Embedding(len(candidates.traits), _READING_WIDTH)
        nn.init.normal_(self.g2pm_readings.weight, std=0.02)
        self.scorer = _Scorer(candidates.traits, _WIDTH, _READING_WIDTH)
        self.kinds = nn.Linear(_WIDTH, len(NumberKind))
        self.bert = nn.Linear(_WIDTH, bert_width)  # only for training

    def initialise(self, embeddings: Tensor) -> None:
        """Starts each symbol's vector from the principal components of BERT's, which are zeros if BERT lacks it."""
        is_known = embeddings.any(dim=1)
        centred = functional.normalize(embeddings - embeddings[is_known].mean(dim=0)) * is_known[:, None]
        components = centred @ torch.linalg.svd(centred, full_matrices=False).Vh[:_WIDTH].T
        self.embeddings.weight.data += components * (0.3 / components[is_known].std())

    def context(self, symbols: Tensor, votes: Tensor, present: Tensor | None = None) -> Tensor:
        voted = self.votes(self.candidates(symbols[..., 0], votes)[1].flatten(-2))
        return self.norm(self.blocks(self.embeddings(symbols).sum(dim=-2) + voted, present))

    def scores(self, x: Tensor, characters: Tensor, votes: Tensor) -> tuple[Tensor, Tensor]:
        """Each reading's score, and its log probability in the imitation of g2pM."""
        numbers, votes = self.candidates(characters, votes)
        imitated = (self.g2pm_readings(numbers) * self.g2pm_context(x).unsqueeze(-2)).sum(dim=-1)
        imitated = imitated.masked_fill(numbers == 0, IMPOSSIBLE).log_softmax(dim=-1)
        return self.scorer(x, numbers, votes, imitated.detach().clamp(min=LEAST_LOG_PROBABILITY)), imitated

    def forward(self, symbols: Tensor, votes: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """The numbers of the likeliest reading and of the next, the probability of the first, and the kinds' scores."""
        symbols = symbols.int()
        x = self.context(symbols, votes)
        probabilities, ranks = self.scores(x, symbols[:, 0], votes)[0].softmax(dim=-1).topk(2)
        numbers = self.candidates(symbols[:, 0], votes)[0].gather(1, ranks)
        return numbers[:, 0], numbers[:, 1], probabilities[:, 0], self.kinds(x)

    def export(self, calibration: Iterable[Mapping[str, Any]]) -> Network:
        """It ends the network's training."""
        self.scorer.fold_traits()
        example, *others = calibration
        return export(self, example, {"symbols": 0, "votes": 0}, quantize=True, calibration=others)
