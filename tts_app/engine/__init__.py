"""From a Script to sound.

`script_planner` takes each sentence from `sentences` and has `sentence_planner` plan it. `renderer` speaks the Plans.
"""
