"""For operators: failures, workers, tasks, pauses, and acting on many items."""
