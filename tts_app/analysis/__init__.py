"""Speech analysis: screening, F0 tracking, forced alignment and phone recognition, from a recording to a Plan."""
