"""From the record to each seat's script, and the one table of holds."""
