"""Plans whose steps are verified. A plan is a work item, and its steps are its children."""
