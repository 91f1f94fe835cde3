"""The g2pM package's polyphone model (Park and Lee, 2020), run in PyTorch to get its probabilities for much text."""

from collections.abc import Collection

import torch
from g2pM import G2pM
from g2pM.g2pM import BOS_TOKEN, EOS_TOKEN, UNK_TOKEN
from torch import Tensor, nn
from torch.nn import functional

from tts_app.text.erhua import ERHUA_SUFFIX
from tts_app.training.networks.reading import CANDIDATES, IMPOSSIBLE
from tts_app.training.reading.dictionary import Dictionary
from tts_app.training.reading.examples import Examples


class G2pm:
    def __init__(self, trained: Collection[str]) -> None:
        """`trained` are the characters that it was trained on. Its outputs for others mean nothing."""
        self._model = model = G2pM()
        self.readings = {each: list(map(_ours, model.cedict[each])) for each in sorted(trained) if each in model.cedict}
        self._lstm = nn.LSTM(model.weight_ih.shape[1], model.weight_hh.shape[1], batch_first=True, bidirectional=True)
        names = self._lstm.state_dict()
        self._lstm.load_state_dict({name: torch.tensor(getattr(model, name.replace("_l0", ""))) for name in names})

    def _embeddings(self, symbols: list[str]) -> Tensor:
        numbers = self._model.char2idx
        return torch.tensor(self._model.embeddings[[numbers.get(symbol, numbers[UNK_TOKEN]) for symbol in symbols]])

    @torch.no_grad()
    def probabilities(self, examples: Examples, dictionary: Dictionary) -> Tensor:
        """`Examples.g2pm`."""
        model, symbols = self._model, dictionary.encoder.symbols.tolist()
        numbers = {_ours(reading): number for number, reading in model.idx2class.items()}
        classes = torch.full((len(symbols), CANDIDATES), -1)
        for character in self.readings.keys() & dictionary.candidates.keys():
            for rank, reading in enumerate(dictionary.candidates[character]):
                if reading in self.readings[character]:
                    classes[dictionary.encoder.indices[character], rank] = numbers.get(reading, -1)
        embeddings, characters = self._embeddings([*symbols, BOS_TOKEN, EOS_TOKEN]), examples.symbols[:, 0]
        first = torch.tensor(model.hidden_weight_l0), torch.tensor(model.hidden_bias_l0)
        weight, bias = torch.tensor(model.hidden_weight_l1), torch.tensor(model.hidden_bias_l1)
        found = torch.zeros(len(characters), CANDIDATES, dtype=torch.float16)
        for length in torch.unique(examples.lengths):
            for rows, _ in examples.batches((examples.lengths == length).nonzero()[:, 0], 2**15):
                inputs = functional.pad(characters[rows], (1, 1), value=len(symbols))
                inputs[:, -1] += 1
                is_known = (classes[characters[rows]] >= 0).any(dim=-1)
                hidden = functional.linear(self._lstm(embeddings[inputs])[0][:, 1:-1][is_known], *first).relu()
                wanted = classes[characters[rows[is_known]]]
                scores = (weight[wanted] * hidden[:, None]).sum(dim=-1) + bias[wanted]
                found[rows[is_known]] = scores.masked_fill(wanted < 0, 3 * IMPOSSIBLE).softmax(dim=-1).half()
        return found


def _ours(reading: str) -> str:
    return ERHUA_SUFFIX if reading == "r5" else reading.replace("u:", "v")
