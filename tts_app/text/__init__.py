"""The front end: text to Utterances."""
