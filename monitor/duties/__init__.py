"""What the monitor does in each sweep, one file for each duty."""
