"""The Practice tab: the learner says a word, and sees whether its tones were right."""
