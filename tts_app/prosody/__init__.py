"""The speaking rate-dependent hierarchical prosodic model (SR-HPM): an Utterance and a rate to a Plan.

Equation numbers are those of Hsieh, Wang, Chiang and Chen, "A Speaking Rate-Controlled Mandarin TTS System".
`rate` is in syllables a second. `sr` is the paper's SR, its inverse: an utterance's mean syllable duration in seconds.
A juncture is the boundary after a syllable. Start reading at `ProsodyModel.plans`, in model.py.
"""
