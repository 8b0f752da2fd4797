"""The PDF, the terminal, the index and result.json give one verdict, and the same figures."""

import html
import json
import re

import pytest
from support.files import PAPERS, product
from support.nights import Nights
from support.pages import text_of

from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.cli import main
from faultcast.report.branding import Branding
from faultcast.report.html import report_html

AVAILABLE = "measurements = { operating_hours = 5999, down_hours = 1 }\n"  # 5999 / 6000 is 0.99983.
SIZED = "size_kloc = 100\n"


def required(metric, limit):
    return f'requirement = {{ metric = "{metric}", limit = {limit} }}\n'


# Each with its settings, its kind of report, and the verdict that its requirement was chosen to give.
KINDS = {
    "measured": (product("app", extra=AVAILABLE + required("availability", 0.9999)), "evaluation", "fail"),
    "series": (product("app", limit=900, extra=SIZED + required("latent-fault-density", 9)), "nightly", "pass"),
    "times": (product("app", "ntds.csv", extra=SIZED + required("test-coverage", 0.5)), "nightly", "inconclusive"),
    "tracker": (
        product("app", "synthetic-releases.csv", 1, SIZED + "ship_date = 2024-02-29"),
        "evaluation",
        "fail",
    ),
    "release": (
        product(
            "app",
            "synthetic-releases.csv",
            extra=SIZED + 'filter.versions = "6.0"\n' + required("latent-fault-density", 90),
        ),
        "evaluation",
        "pass",
    ),
    "method": (
        '[[product]]\nname = "app"\nfailure_rate = { time = 1e6, failures = 0, target = 4e-4 }\n',
        "evaluation",
        "pass",
    ),
}


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.read_text())).split())


def numbers(found):
    return tuple(float(each.replace(",", "")) for each in found)


@pytest.mark.parametrize(("settings", "kind", "verdict"), KINDS.values(), ids=KINDS)
def test_every_place_gives_the_same_verdict_and_figures(tmp_path, capsys, settings, kind, verdict):
    nights, out = Nights(tmp_path, f'report.kind = "{kind}"'), tmp_path / "out"
    nights.run(settings)
    status = main(
        ["report", "--config", str(nights.config), "--product", "app", "--out", str(out), "--fail-on-verdict"]
    )
    result = json.loads((out / "result.json").read_text())
    places = {
        "pdf": text_of((out / "report.pdf").read_bytes(), layout=False),
        "terminal": " ".join(capsys.readouterr().out.split()),
        "index": words(nights.output / "index.html"),
        "page": words(nights.output / "products" / "app.html"),
    }
    assert (result["assessment"]["verdict"], status) == (verdict, 0 if verdict == "pass" else 3)
    assert f"{int(verdict != 'pass')} of 1 need attention" in places["index"]
    for name, text in places.items():
        assert set(re.findall(r"Verdict: (\w+)", text)) == {verdict}, name
        assert "No limit is set" not in text and not re.search(r"\de-1\d", text), name
    for rating in result["assessment"]["ratings"]:
        metric = result["metrics"][rating["metric"]]
        if rating["verdict"] == "fail":
            pattern = re.escape(metric["title"]) + r": ([\d,.]*\d)"
            shown = [set(re.findall(pattern, text)) for text in places.values()]
            (figure,) = numbers(set.union(*shown))
            assert all(shown) and figure == pytest.approx(metric["value"], rel=0.05)
            assert (figure > rating["limit"]) == (metric["value"] > rating["limit"]) and figure != rating["limit"]
            assert f"{metric['title']} {rating['limit']:g} {figure:g} " in places["pdf"]
    if result["estimate"] and result["estimate"]["basis"] in ("data", "borrowed"):
        pattern = (
            r"(?:remain\? About|Residual faults:?|all the code:) (\S+) \(90% range (\S+) to ([\d,.]+)\)(?! in new)"
        )
        shown = [set(re.findall(pattern, text)) for text in places.values()]
        ((median, lower, upper),) = map(numbers, set.union(*shown))
        residual = result["residual"]
        assert all(shown) and median == pytest.approx(residual["median"], rel=0.05)
        assert (
            0.9 * residual["lower"]
            <= lower
            <= residual["lower"]
            < residual["upper"]
            <= upper
            <= 1.1 * residual["upper"]
        )


def test_no_answer_is_green_on_stale_data(tmp_path):
    nights, limit = Nights(tmp_path, ""), 'alert = [{ metric = "residual-faults", above = 900 }]'
    for source, is_green in ((", archived = true", True), ("", False)):
        nights.run(
            f"[[product]]\nname = 'app'\nsource = {{ file = '{PAPERS / 'synthetic-jira.csv'}'{source} }}\n{limit}"
        )
        assert ('class="answer good"' in (nights.output / "products" / "app.html").read_text()) == is_green


def test_tiny_figures_show_their_verdict_and_no_rounding_dust():
    parts = [{"name": name, "share": 0.5, "failures": failures} for name, failures in (("a", 0), ("b", 9))]
    rate = {"time": 1e6, "alpha": 0.1, "level": 0.95, "priors": "separate", "subdomain": parts, "target": 1e-6}
    phases = {"E": 0.318, "B": 3.2873, "through": 5}
    case = case_for(PAPERS / "ntds.csv", kind="evaluation", failure_rate=rate, phases=phases, size_kloc=9)
    page = report_html(evaluate(case), Branding())
    # The mean is (0.1 + 9) / 1e6.
    assert "Bayesian failure rate: 9.1e-6 (95% range" in page and not re.search(r"\de-\d\d", page)
