"""`make day`: a wearer's day on the whole firmware, in closed loop, with and without passing mishaps."""
