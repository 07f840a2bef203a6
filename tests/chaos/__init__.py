"""Real processes under seeded faults, and a check of what they were told. See docs/chaos.md."""
