"""What a pretrained Chinese BERT makes of each character. Its weights are left as they are."""

from collections.abc import Sequence

import numpy as np
import torch
from tqdm import tqdm
from transformers import AutoModel, AutoTokenizer

from tts_app.core.arrays import Floats
from tts_app.core.utterance import Punctuation, Utterance
from tts_app.numerics.viterbi import batches_by_length

NAME = "google-bert/bert-base-chinese"
BERT_WIDTH = 768
_LAYERS = 8  # of 12; the middle ones know most about syntax
_MARKS = dict(zip(Punctuation, ["", '"', "、", "，", "；", "。", "！", "？"], strict=True))


def encode(utterances: Sequence[Utterance]) -> list[Floats]:
    """(characters, BERT_WIDTH) for each."""
    tokenizer = AutoTokenizer.from_pretrained(NAME)
    bert = AutoModel.from_pretrained(NAME, num_hidden_layers=_LAYERS).eval()
    texts = ["".join(word.text + _MARKS[word.punctuation] for word in each.words) for each in utterances]
    encoded: dict[int, Floats] = {}
    for batch in tqdm(list(batches_by_length(np.array([len(text) for text in texts]), 48)), "BERT", mininterval=20):
        tokens = [tokenizer.convert_tokens_to_ids(["[CLS]", *texts[i], "[SEP]"]) for i in batch]
        with torch.inference_mode():
            states = bert(**tokenizer.pad({"input_ids": tokens}, return_tensors="pt")).last_hidden_state
        for i, rows in zip(batch, states.half().numpy(), strict=True):
            encoded[i] = rows[[at for at, character in enumerate(texts[i], 1) if character not in _MARKS.values()]]
    return [encoded[i] for i in range(len(texts))]
