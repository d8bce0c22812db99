"""Finding the answer in a sentence."""
