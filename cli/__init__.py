"""The command line."""

from faultcast.cli.dispatch import main

__all__ = ["main"]
