"""The OpenAPI document of `/v1`, and the schemas that only it needs."""
