"""The parts of `recipes/reading.py`, which trains the network that reads in context.

labelled    sentences with known readings and kinds of number, and plain text
dictionary  each character's possible readings, and the dictionaries' votes
augment     more sentences, made from those
examples    sentences as arrays, and batches of them
g2pm        the probabilities of the g2pM package's model
teacher     the training of the teachers, which combine BERT, g2pM and the dictionaries
student     the training of the small network
"""
