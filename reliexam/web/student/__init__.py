"""The pages on which a group answers its paper and reads its feedback."""
