"""A result as words, charts, HTML and PDF."""
