"""The Practice tab: say a word, and see how its tones went."""
