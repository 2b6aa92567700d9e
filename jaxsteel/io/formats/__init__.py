"""The package's own files: coefficients, problems and checkpoints."""
