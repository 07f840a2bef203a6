"""The benchmarks of what runs beside the work: commands, hooks, the monitor and upgrades."""
