"""Jinja templates and CSS. docs/reports.md says how to override them."""
