"""A night on ten years of HDFS, split by version: with dormancy at 26 weeks, over a night on which all report."""

import os
import tempfile
import time
from pathlib import Path

import psutil
from timing import REFERENCE_DATA, megabytes, show

EXPORT = REFERENCE_DATA / "trackers" / "hdfs.csv"
CONFIG = f"""
[[product]]
name = "hdfs"
source = {{ file = '{EXPORT}', archived = true }}
alert = {{ metric = "residual-faults", above = 25 }}
"""


def cpu_seconds() -> float:
    """Of this process, the workers that have ended, and Prefect's server."""
    return sum(os.times()[:4]) + sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())


def main(folder: Path) -> None:
    os.environ |= {"PREFECT_HOME": str(folder / "prefect"), "PREFECT_LOGGING_LEVEL": "ERROR"}
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # For the workers, as the command does.
    from faultcast.flows.portfolio import report_portfolio
    from faultcast.flows.server import prefect_server

    config = folder / "faultcast.toml"
    nights = []
    with prefect_server():
        # Dormancy is turned on after a full night, on which the old releases fire.
        for split in ("{}", "{ dormant_after_weeks = 26 }"):
            config.write_text(f"{CONFIG}split_by_version = {split}\n")
            cpu, disk = cpu_seconds(), megabytes(folder / "reports")
            reports = sum(not summary.dormant for summary in report_portfolio(str(config)).summaries)
            time.sleep(3)  # The server records tasks late.
            nights.append((cpu_seconds() - cpu, megabytes(folder / "reports") - disk, reports))
    (full_cpu, full_disk, all_reports), (cpu, disk, reports) = nights
    show(
        "CPU", cpu / full_cpu, "<=0.5", f"{cpu:.1f} s for {reports} reports, against {full_cpu:.1f} s for {all_reports}"
    )
    show("Disk", disk / full_disk, "<=0.5", f"{disk:.1f} MB against {full_disk:.1f} MB")


if __name__ == "__main__":
    if EXPORT.exists():
        with tempfile.TemporaryDirectory() as name:
            main(Path(name))
    else:
        print(f"Skipped: {EXPORT} is not here.")
