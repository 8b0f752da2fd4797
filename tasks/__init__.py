"""Prefect tasks, for our flow and for yours. They take values and return values, so a worker needs no shared disk."""

import faultcast.no_telemetry  # noqa: F401 - it must come before Prefect.
from faultcast.tasks.steps import check_alerts, count, fit, forecast, metrics, pull, render, trend

__all__ = ["check_alerts", "count", "fit", "forecast", "metrics", "pull", "render", "trend"]
