"""A design study: holding a boat with negative GM upright by a driven pendulum. It drives nothing."""
