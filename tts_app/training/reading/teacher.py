"""Trains the teachers, which combine BERT, g2pM and the dictionaries, and labels text with them."""

import torch
from torch import Tensor
from torch.nn import functional

from tts_app.training.networks.fitting import fit
from tts_app.training.networks.reading import LEAST_LOG_PROBABILITY, Candidates, ReadingTeacher
from tts_app.training.reading.examples import Examples

_TEACHERS, _EPOCHS, _RATE, _DECAY = 2, 4, 2e-3, 0.1
_BATCH = 256
_PRIOR_ITERATIONS, _PRIOR_COUNT = 8, 4  # the labels' own priors count as this many occurrences
# The shares of examples that are seen without the votes, and without g2pM, so that BERT's vector is learnt too.
_WITHOUT_VOTES, _WITHOUT_G2PM = 0.2, 0.1


def train_teachers(examples: Examples, candidates: Candidates) -> list[ReadingTeacher]:
    """Each epoch has the labels, and as many readings that the dictionaries give, favouring rare characters."""
    is_labelled = examples.labels.any(dim=1)
    labelled, listed = is_labelled.nonzero()[:, 0], (examples.undisputed.any(dim=1) & ~is_labelled).nonzero()[:, 0]
    targets = torch.where(is_labelled[:, None], examples.labels, examples.undisputed)
    characters = examples.symbols[listed, 0]
    chances = characters.bincount()[characters].float() ** -0.7

    def batches() -> list[Tensor]:
        rows = torch.cat([labelled, listed[chances.multinomial(len(labelled), replacement=True)]])
        return list(torch.split(rows[torch.randperm(len(rows))], _BATCH))

    def train(teacher: ReadingTeacher) -> ReadingTeacher:
        def loss(rows: Tensor) -> Tensor:
            symbols, votes, bert, g2pm = _inputs(examples, rows)
            has_votes, has_g2pm = torch.rand(2, len(rows), 1) > torch.tensor([[[_WITHOUT_VOTES]], [[_WITHOUT_G2PM]]])
            scores = teacher(symbols, votes * has_votes, bert, g2pm * has_g2pm)
            return functional.cross_entropy(scores, targets[rows].float())

        optimizer = torch.optim.AdamW(teacher.parameters(), _RATE, weight_decay=_DECAY, fused=True)
        fit([optimizer], (batches() for _ in range(_EPOCHS)), _EPOCHS, loss, warm_up=0.05)
        return teacher.eval()

    return [train(ReadingTeacher(candidates, examples.bert.shape[1])) for _ in range(_TEACHERS)]


@torch.no_grad()
def teach(teachers: list[ReadingTeacher], examples: Examples) -> Tensor:
    """The teachers' mean probabilities for each polyphone's readings, and zeros for other characters."""
    found = torch.zeros_like(examples.labels)
    polyphones = teachers[0].candidates.numbers[examples.symbols[:, 0], 0].nonzero()[:, 0]
    for rows in torch.split(polyphones, 4096):
        inputs = _inputs(examples, rows)
        found[rows] = torch.stack([teacher(*inputs).softmax(dim=-1) for teacher in teachers]).mean(dim=0).half()
    return found


def with_natural_priors(taught: Tensor, examples: Examples, labelled: Examples) -> Tensor:
    """Corrects the probabilities for how often each reading occurs in the unlabelled rows of `examples`.

    Rare readings are far commoner in `labelled`, which the teachers learned from. Each character's priors are estimated
    by expectation-maximisation (Saerens and others, 2002), where no dictionary word covers it. No reading gains on the
    commonest: a teacher's slight doubt about a reading that is never labelled would grow at each iteration.
    """
    size = int(max(examples.symbols.max(), labelled.symbols.max())) + 1

    def totals(characters: Tensor, probabilities: Tensor) -> Tensor:
        return torch.zeros(size, taught.shape[1]).index_add_(0, characters, probabilities.float())

    known = ~labelled.votes.any(dim=1).bool()
    trained = functional.normalize(totals(labelled.symbols[known, 0], labelled.labels[known]) + 1, p=1)
    rows = taught.any(dim=1) & ~examples.labels.any(dim=1) & ~examples.votes.any(dim=1).bool()
    characters, given = examples.symbols[rows, 0], taught[rows].float()
    corrected = given
    for _ in range(_PRIOR_ITERATIONS):
        natural = functional.normalize(totals(characters, corrected) + _PRIOR_COUNT * trained, p=1)
        ratios = natural / trained
        ratios = (ratios / ratios.gather(1, natural.argmax(dim=1, keepdim=True))).clamp(max=1)
        corrected = functional.normalize(given * ratios[characters], p=1)
    return taught.index_put((rows,), corrected.half())


def _inputs(examples: Examples, rows: Tensor) -> tuple[Tensor, Tensor, Tensor, Tensor]:
    g2pm = examples.g2pm[rows].float()
    log_probabilities = g2pm.log().clamp(min=LEAST_LOG_PROBABILITY) * g2pm.any(dim=1, keepdim=True)
    return examples.symbols[rows], examples.votes[rows], examples.bert[rows].float(), log_probabilities
