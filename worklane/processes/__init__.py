"""Child processes that end when we say so, and do not outlive us."""
