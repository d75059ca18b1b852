"""`make cohort`: the two aims and the four modes, compared on a cohort of simulated wearers."""
