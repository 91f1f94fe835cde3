"""Chinese BERT, frozen, whose vectors the teachers of the text networks see."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from tqdm import tqdm
from transformers import AutoModel, AutoTokenizer

from tts_app.core.arrays import Floats
from tts_app.numerics.markov import batches_by_length

BERT_WIDTH = 768

_BERT = "google-bert/bert-base-chinese"
_BATCH = 48


def bert_vectors(texts: Sequence[str], layers: int, dtype: torch.dtype = torch.float32) -> list[Floats]:
    """The hidden states after this many of the 12 layers, in float16, with a row for each character of each text."""
    tokenizer = AutoTokenizer.from_pretrained(_BERT)
    bert = AutoModel.from_pretrained(_BERT, num_hidden_layers=layers).eval().to(dtype)
    encoded: dict[int, Floats] = {}
    for batch in tqdm(list(batches_by_length(np.array([len(text) for text in texts]), _BATCH)), "BERT", mininterval=20):
        tokens: list[Any] = [tokenizer.convert_tokens_to_ids(["[CLS]", *texts[i], "[SEP]"]) for i in batch]
        with torch.inference_mode():
            states = bert(**tokenizer.pad({"input_ids": tokens}, return_tensors="pt")).last_hidden_state
        encoded.update({i: rows[1 : len(texts[i]) + 1] for i, rows in zip(batch, states.half().numpy(), strict=True)})
    return [encoded[i] for i in range(len(texts))]


def bert_embeddings(characters: Sequence[str]) -> Floats:
    """The input vector of each character, or zeros if BERT does not know it."""
    tokenizer = AutoTokenizer.from_pretrained(_BERT)
    table = AutoModel.from_pretrained(_BERT, num_hidden_layers=0).get_input_embeddings().weight.detach().numpy()
    numbers = np.array(tokenizer.convert_tokens_to_ids(list(characters)))
    return table[numbers] * (numbers != tokenizer.unk_token_id)[:, None]
