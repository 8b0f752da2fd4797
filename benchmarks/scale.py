"""What one more product costs, with Prefect's server counted in, and whether that grows with the portfolio.

scale.py [PRODUCTS] [DASK_ADDRESS]    The default of 1,000 products takes several minutes.
"""

import gc
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from functools import partial
from pathlib import Path

from timing import FAULTCAST, megabytes, portfolio, process, show

from faultcast.report.branding import Branding
from faultcast.report.html import report_html
from faultcast.report.pdf import to_pdf
from faultcast.result import Result
from faultcast.size_limits import COLLECT_AFTER

PAGES_TIMED = 60


def layout_seconds(result: Path) -> float:
    """WeasyPrint alone, on the finished HTML, with its fonts loaded."""
    html = report_html(Result.model_validate_json(result.read_bytes()), Branding())
    gc.set_threshold(*COLLECT_AFTER)  # As the command does.
    start = time.process_time()
    to_pdf(html, {}, date.today())
    return time.process_time() - start


def main(many: int, address: str | None) -> None:
    runner = f'runner = {{ kind = "dask", address = "{address}" }}' if address else ""
    with tempfile.TemporaryDirectory() as name:
        folder, few = Path(name), many // 10
        run = partial(process, FAULTCAST, "run", "--config", PREFECT_HOME=str(folder / "prefect"), PREFECT_API_URL="")
        run(portfolio(folder, 1))  # Creates Prefect's database.
        runs, grown = {}, {}
        for products in (few, many):
            before = megabytes(folder / "prefect")
            runs[products] = run(portfolio(folder, products, runner))
            grown[products] = (megabytes(folder / "prefect") - before) * 1000 / products
        (short, _, short_cpu), (long, peak, long_cpu) = runs[few], runs[many]
        detail = f"{long:.0f} s against {short:.0f} s, on {long_cpu / long:.1f} cores"
        show(f"Time per product, {many} over {few}", long / many / (short / few), "<=1.1", detail)
        show(f"Peak GB for {many}", peak, "<=2", "all the command's processes, with Prefect's server")
        output = folder / f"out-{many}"
        print(f"Prefect's database, kB per product: {grown[few]:.0f} for {few}, and {grown[many]:.0f} for {many}")
        print(f"kB per product on disk: {megabytes(output) * 1000 / many:.0f}", end="; ")
        print(f"on the index page: {(output / 'index.html').stat().st_size / 1000 / many:.1f}")
        if address is None:
            # On both cores, like the run: two busy threads of one core each count as slower.
            with ProcessPoolExecutor(2) as pool:
                times = sorted(pool.map(layout_seconds, sorted(output.glob("*/*/result.json"))[:PAGES_TIMED]))
            floor, cost = times[len(times) // 2], (long_cpu - short_cpu) / (many - few)
            show("CPU per product over its layout alone", cost / floor, "<=1.5", f"{cost:.2f} s against {floor:.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000, sys.argv[2] if sys.argv[2:] else None)
