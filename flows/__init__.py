"""The Prefect flow, and the ways to start it. The flow is `faultcast.flows.portfolio:report_portfolio`."""

import faultcast.tasks  # noqa: F401 - it turns Prefect's telemetry off before anything here imports Prefect.
