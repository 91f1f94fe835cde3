"""The neural networks, each defined once, in PyTorch. Only training imports this package."""
