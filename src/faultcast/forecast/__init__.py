"""The calibrated forecast of faults to come. docs/forecast.md states the method and its constants."""
