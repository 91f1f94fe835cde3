"""Text normalisation, which turns digits and symbols into Chinese words.

To add a currency, a unit or a symbol, add it to currencies.txt, units.txt or symbols.txt in `lexicon/`.
To add a kind of notation, write a rule in the module for its subject, and list it in `rule_order`. `rule` shows how.
"""
