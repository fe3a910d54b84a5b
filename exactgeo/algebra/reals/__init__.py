"""Real numbers: algebraic ones, constants such as cos(pi/9), and their enclosures."""
