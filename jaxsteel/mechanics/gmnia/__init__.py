"""The solver for geometrically and materially nonlinear analysis of imperfect members."""
