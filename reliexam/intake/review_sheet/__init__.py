"""review.xlsx: writing it, and taking in what was typed in it."""
