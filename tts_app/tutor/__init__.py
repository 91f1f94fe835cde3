"""The pronunciation tutor: compares a learner's recording with a target."""
