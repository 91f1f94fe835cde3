"""A Plan to Frames: with HMMs (model.py), or with recorded syllables laid over them (units.py).

"The prosody-coding paper" is Chiang's 2018 paper on parametric prosody coding for Mandarin.
"""
