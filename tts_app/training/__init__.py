"""Everything that fits a model: the `train`, `adapt` and `evaluate` commands, and the shipped models' recipes."""
