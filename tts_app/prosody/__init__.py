"""The rate-dependent hierarchical prosodic model (SR-HPM): an Utterance and a rate to a Plan."""
