"""One turn of a handler: the order of outcomes, the checks on a replay, and the ending."""
