"""The HMM synthesizer: a Plan to Frames."""
