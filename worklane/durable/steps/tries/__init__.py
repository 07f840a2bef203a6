"""What follows a try of a step that failed or passed its timeout."""
