"""What a handler calls, and how each kind of step is made and stored."""
