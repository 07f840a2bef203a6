"""Issues and checks the access tokens of the HTTP server."""
