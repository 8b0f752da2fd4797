"""From a project's address to a build's exit status."""

import re
import shutil
import subprocess

import pytest
from junitparser import JUnitXml
from prometheus_client.parser import text_string_to_metric_families
from support.files import ROOT, write
from support.nights import Nights, limited, records
from support.trackers import TOKEN, Site

from faultcast.cli import main
from faultcast.inputs.trackers.address import source_at
from faultcast.inputs.trackers.vendors import tracker_named
from faultcast.settings.configuration import load
from faultcast.settings.trackers import TRACKERS

NAME = 'a"b\\ <c> & |d| @e'


@pytest.fixture(autouse=True)
def no_tokens(monkeypatch):
    for tracker in map(tracker_named, TRACKERS):
        for token in tracker.tokens:
            for name in (*token.variables, *token.site_variables, *tracker.users):
                monkeypatch.delenv(name, raising=False)


@pytest.fixture
def export(tmp_path):
    Nights(tmp_path, "").export(records("1.0", 60, still_open=7))
    return str(tmp_path / "jira.csv")


@pytest.mark.parametrize(
    ("address", "tracker", "source"),
    [
        ("https://github.com/o/n/issues?q=x", None, ("github", "https://api.github.com", "o/n")),
        ("https://gitlab.com/g/sub/n/-/issues", None, ("gitlab", "https://gitlab.com", "g/sub/n")),
        (
            "https://x.atlassian.net/jira/software/c/projects/AB/boards/1",
            None,
            ("jira-cloud", "https://x.atlassian.net", "AB"),
        ),
        (
            "https://dev.azure.com/org/My%20App/_workitems",
            None,
            ("azure-devops", "https://dev.azure.com/org", "My App"),
        ),
        ("https://h.invalid/jira/browse/AB-1", "jira-server", ("jira-server", "https://h.invalid/jira", "AB")),
        ("https://h.invalid/b/buglist.cgi?x=1&product=A+B", "bugzilla", ("bugzilla", "https://h.invalid/b", "A B")),
        ("https://h.invalid/projects/app/issues", "redmine", ("redmine", "https://h.invalid", "app")),
        ("https://github.com/o/n/raw/main/export.csv", None, None),
        ("https://gitlab.com/g/n/-/raw/main/export.csv", None, None),
        ("https://github.com.example.invalid/o/n", None, None),
    ],
)
def test_an_address_names_its_project(address, tracker, source):
    found = source_at(address, tracker)
    assert (found and tuple(found.values())) == source


def test_a_token_reaches_no_other_host(web, monkeypatch, capsys):
    trackers = {name: tracker_named(name) for name in TRACKERS}
    for variable in (name for each in trackers.values() for token in each.tokens for name in token.variables):
        monkeypatch.setenv(variable, TOKEN)
    web.answer = lambda _: (401, {})
    for name, tracker in trackers.items():
        assert main(["inspect", web.url + tracker.example, "--tracker", name]) == 2
        assert f"{tracker.tokens[0].site_variables[0]} to {web.url}" in capsys.readouterr().err
    assert not any(
        TOKEN in str(request) + str(request.headers) or request.headers["Authorization"] for request in web.requests
    )
    assert source_at("https://github.com/o/n", None)["token"] == "${GITHUB_TOKEN}"
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://git.example.invalid")
    assert "token" not in source_at("https://github.com/o/n", None)


def test_one_command_gates_a_project_and_init_writes_it_down(web, monkeypatch, tmp_path):
    site = Site(web.url)

    def enterprise(request):
        request.path = request.path.removeprefix("/api/v3")
        return site.github(request)

    web.answer, given = enterprise, [f"{web.url}/team/app", "--tracker", "github"]
    monkeypatch.setenv("GITHUB_TOKEN", TOKEN)
    monkeypatch.setenv("GH_HOST", web.url)
    assert main(["analyze", *given, "--complete", "--alert", "open-faults=19", "--fail-on-alert"]) == 3
    served = site.served
    assert main(["init", *given, "--complete", "--out", str(tmp_path)]) == 0
    assert site.served - served < served and TOKEN not in (tmp_path / "faultcast.toml").read_text()
    assert load(tmp_path / "faultcast.toml").product[0].source.project == "team/app"


@pytest.mark.parametrize(
    ("flags", "status", "said"),
    [
        (["--alert=open-faults=7", "--fail-on-undetermined"], 0, "PASS Open faults: 7, against a limit of 7"),
        (["--alert=open-faults>6", "--limit=999", "--fail-on-alert"], 3, "FAIL Open faults: 7"),
        (["--alert=open-faults:severe=0", "--fail-on-alert"], 0, "UNDETERMINED"),
        (["--alert=open-faults:severe=0", "--fail-on-undetermined"], 3, "UNDETERMINED"),
        (["--fail-on-alert"], 0, "nothing was judged"),
        (["--fail-on-undetermined"], 3, "nothing was judged"),
        (["--alert=open faults!"], 2, "--alert takes"),
    ],
)
def test_the_gate_prints_each_limit_and_sets_the_status(export, capsys, flags, status, said):
    assert main(["analyze", export, "--archived", *flags]) == status
    assert said in "".join(capsys.readouterr())


def test_a_product_of_a_configuration_needs_no_history(export, tmp_path):
    wanted = 'size_kloc = 1\nrequirement = { metric = "fault-density", limit = 5 }'
    config = write(tmp_path / "a.toml", limited("lib") + limited(extra=f"split_by_version = {{}}\n{wanted}"))
    flags = ["analyze", "--config", str(config), "--fail-on-alert", "--product"]
    assert [main([*flags, name]) for name in ("lib", "app 1.0", "app")] == [0, 0, 2]
    assert main([*flags, "app 1.0", "--fail-on-verdict", "--junit", str(tmp_path / "j.xml")]) == 3
    (suite,) = JUnitXml.fromfile(tmp_path / "j.xml")
    assert (suite.tests, suite.failures) == (3, 1) and not (tmp_path / "reports").exists()


def test_a_users_text_stays_text_in_junit_and_markdown(export, tmp_path):
    files = ["--junit", str(tmp_path / "j.xml"), "--markdown", str(tmp_path / "s.md")]
    main(
        [
            "analyze",
            export,
            "--archived",
            "--name",
            NAME,
            "--alert=open-faults=1",
            "--alert=open-faults:severe=0",
            *files,
        ]
    )
    (suite,) = JUnitXml.fromfile(tmp_path / "j.xml")
    assert (suite.name, suite.failures, suite.errors) == (NAME, 1, 1)
    assert '### a"b\\\\ \\<c\\> \\& \\|d\\| \\@\u200be:' in (tmp_path / "s.md").read_text()


def test_each_run_writes_its_figures_for_prometheus(export, tmp_path):
    nights = Nights(tmp_path, "")

    def samples():
        nights.run(limited(NAME.replace("\\", "\\\\").replace('"', '\\"'), 5))
        families = text_string_to_metric_families((nights.output / "metrics.prom").read_text())
        return {
            (s.name.removeprefix("faultcast_"), *sorted(s.labels.values())): s.value
            for f in families
            for s in f.samples
        }

    good = samples()
    assert (good["status", NAME, "firing"], good["figure", NAME, "median", "open-faults"]) == (1, 7)
    (tmp_path / "jira.csv").unlink()
    failed = samples()
    assert failed["status", NAME, "failed"] == 1 and not any(key[0] == "figure" for key in failed)
    assert failed["last_success_timestamp_seconds",] == good["last_success_timestamp_seconds",]


def test_actionlint_accepts_the_workflow():
    if not shutil.which("actionlint"):
        pytest.skip("actionlint is not installed")
    workflow = re.search(r"(?s)```yaml\n(# \.github.*?)```", (ROOT / "docs/gate.md").read_text())[1]
    done = subprocess.run(["actionlint", "-"], input=workflow, text=True, capture_output=True)
    assert (done.returncode, done.stdout) == (0, "")
