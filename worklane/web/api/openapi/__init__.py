"""Builds the OpenAPI document of `/v1`, and holds the schemas that only the document needs."""
