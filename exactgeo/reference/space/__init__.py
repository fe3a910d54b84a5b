"""What the kinds of vectors in space share: their surfaces, their parts and their margins."""
