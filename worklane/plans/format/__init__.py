"""Reading and checking a plan as its planner wrote it."""
