"""The configuration: TOML, checked by pydantic."""
