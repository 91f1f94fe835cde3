"""A Plan to Frames: with HMMs (model.py), or with recorded syllables laid over them (units.py).

The HMMs follow section 2.3 of "the prosody-coding paper": Chiang (2018), on parametric prosody coding for Mandarin.
"""
