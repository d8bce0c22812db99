"""The search for whose answer this is, and the three questions that it settles."""
