"""The front end, which turns text into Utterances. `frontend` is the entry, and runs these stages in order:

spoken_text          applies the Script's marks: markup, aliases and the user's readings
folding              Unicode normalisation, and lines; `typography` rewrites note marks, emoticons, arrows and dividers
punctuation          sentence splitting, and the pause that each mark stands for
personal_words       matches the user's own dictionary
traditional          Traditional characters to Simplified
tokeniser            a sentence to `tokens`, with the help of
  segmentation         word segmentation of Chinese characters
  reading_model        the network that chooses each polyphone's reading and each number's kind
  normalisation/       text normalisation: numbers, dates, money, symbols and formulas
  english/             words in Latin letters
g2p                  grapheme-to-phoneme conversion: the word lists, then tone_sandhi and erhua
prosodic_boundaries  the strength of the boundary after each word; `names` keeps pauses out of names

`phrase_sandhi` applies tone sandhi again once the pauses are known.
`lexicon` and `pinyin` read the word lists that the stages share. `typed_pinyin` parses the pinyin that users type.
"""
