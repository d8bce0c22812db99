"""Finding the one slip that explains several wrong answers, so that it costs once."""
