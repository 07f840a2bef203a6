"""Records the requests of an OpenAI-compatible chat server as items."""
