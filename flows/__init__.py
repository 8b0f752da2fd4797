"""The Prefect flow, and the ways to start it. The flow is `faultcast.flows.portfolio:report_portfolio`."""

import faultcast.no_telemetry  # noqa: F401 - it turns Prefect's telemetry off before anything here imports Prefect.
