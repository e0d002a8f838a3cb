"""Default simulations: robot bidders, the demo, and rehearsals of a case file."""
