"""Words in Latin letters. `words` chooses how to read each, `g2p` finds its phones, `to_mandarin` its syllables."""
