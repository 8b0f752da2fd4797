# For teams with their own Prefect work pools. Everyone else runs `faultcast serve`.
# Set the pool's name and the configuration's path, then run `prefect deploy --all`.
# The workers need faultcast installed, and an output folder that lasts from one run to the next.
name: faultcast
pull: []

deployments:
  - name: nightly
    entrypoint: faultcast.flows.portfolio.report_portfolio
    parameters:
      config: /etc/faultcast/faultcast.toml
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    concurrency_limit: 1
    work_pool:
      name: default
      job_variables:
        # A worker imports Prefect before faultcast can turn its telemetry off.
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
          PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS: "false"
