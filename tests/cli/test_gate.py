"""From a project's address to a build's exit status."""

from datetime import date, timedelta
from xml.etree import ElementTree

import pytest
from junitparser import JUnitXml
from markdown_it import MarkdownIt
from prometheus_client.parser import text_string_to_metric_families
from support.files import write
from support.nights import Nights, limited, records
from support.trackers import TOKEN, Site

from faultcast.cli import main
from faultcast.cli.gate import close_gate
from faultcast.cli.parser import parser
from faultcast.inputs.trackers.address import source_at, ticket_link
from faultcast.inputs.trackers.vendors import tracker_named
from faultcast.portfolio.summary import Check, Summary
from faultcast.settings.configuration import load
from faultcast.settings.source import Source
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
        (
            "https://dev.azure.com/org/app/team/_backlogs?x=1",
            None,
            ("azure-devops", "https://dev.azure.com/org", "app"),
        ),
        ("https://dev.azure.com/org/app?x=1", None, ("azure-devops", "https://dev.azure.com/org", "app")),
        ("https://org@dev.azure.com/org/app/_git/code", None, ("azure-devops", "https://dev.azure.com/org", "app")),
        ("https://dev.azure.com/org/_git/app", None, ("azure-devops", "https://dev.azure.com/org", "app")),
        (
            "https://org.visualstudio.com/app/team/_boards",
            None,
            ("azure-devops", "https://org.visualstudio.com", "app"),
        ),
        (
            "https://h.invalid/tfs/c/app/team/_boards",
            "azure-devops",
            ("azure-devops", "https://h.invalid/tfs/c", "app"),
        ),
        ("https://h.invalid/a/c/app/_workitems", "azure-devops", ("azure-devops", "https://h.invalid/a/c", "app")),
        ("https://dev.azure.com/org", None, None),
        ("https://corp.ghe.com/o/n", "github", ("github", "https://api.corp.ghe.com", "o/n")),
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
        assert f"{tracker.tokens[-1].site_variables[0]} to {web.url}" in capsys.readouterr().err
    assert not any(
        TOKEN in str(request) + str(request.headers) or request.headers["Authorization"] for request in web.requests
    )


@pytest.mark.parametrize(
    ("variables", "to_github", "to_enterprise"),
    [
        ("GITHUB_TOKEN GH_HOST", "GITHUB_TOKEN", None),
        ("GH_TOKEN GH_HOST GITHUB_SERVER_URL", "GH_TOKEN", None),
        ("GITHUB_TOKEN GITHUB_SERVER_URL", None, "GITHUB_TOKEN"),
        ("GH_ENTERPRISE_TOKEN", None, None),
        ("GH_TOKEN GH_ENTERPRISE_TOKEN GH_HOST", "GH_TOKEN", "GH_ENTERPRISE_TOKEN"),
    ],
)
def test_each_github_token_goes_to_its_own_kind_of_host(monkeypatch, variables, to_github, to_enterprise):
    for name in variables.split():
        monkeypatch.setenv(name, TOKEN if "TOKEN" in name else "https://git.example.invalid")
    for site, wanted in (("github.com", to_github), ("git.example.invalid", to_enterprise)):
        assert source_at(f"https://{site}/o/n", "github").get("token") == (wanted and f"${{{wanted}}}")


def test_an_enterprise_token_never_goes_to_github_com(monkeypatch):
    monkeypatch.setenv("GH_ENTERPRISE_TOKEN", TOKEN)
    monkeypatch.setenv("GITHUB_SERVER_URL", "https://github.com")
    assert "token" not in source_at("https://github.com/o/n", None)


@pytest.mark.parametrize(
    ("address", "tracker", "url", "ticket"),
    [
        ("https://h.invalid/lab/g/n", "gitlab", "https://h.invalid/lab", "https://h.invalid/lab/g/n/-/issues/7"),
        ("https://api.h.invalid/o/n", "github", "https://api.h.invalid/api/v3", "https://api.h.invalid/o/n/issues/7"),
        ("https://github.com/o/n", None, "https://api.github.com", "https://github.com/o/n/issues/7"),
        (
            "https://dev.azure.com/o/A%20B/team/_boards",
            None,
            "https://dev.azure.com/o",
            "https://dev.azure.com/o/A%20B/_workitems/edit/7",
        ),
        ("https://api.atlassian.com/ex/jira/1/browse/A", "jira-cloud", "https://api.atlassian.com/ex/jira/1", None),
    ],
)
def test_an_address_leads_to_its_api_and_its_tickets(monkeypatch, address, tracker, url, ticket):
    monkeypatch.setenv("CI_SERVER_URL", "https://h.invalid/lab")
    source = Source(**source_at(address, tracker))
    assert (source.url, ticket_link(source, "7")) == (url, ticket)


def test_one_command_gates_a_project_and_init_writes_it_down(web, monkeypatch, tmp_path):
    site = Site(web.url)
    web.answer, given = site.github_enterprise, [f"{web.url}/team/app", "--tracker", "github"]
    monkeypatch.setenv("GH_ENTERPRISE_TOKEN", TOKEN)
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


def test_the_markdown_follows_page_one_and_links_its_tickets(tmp_path):
    rows = "".join(f"A|{n},Bug,Open,Blocker,{date(2024, 1, 1) + timedelta(3 * n)},1.0\n" for n in range(40))
    write(tmp_path / "a.csv", f"Key,Type,Status,Priority,Created,Version\n{rows}")
    source = 'source = { file = "a.csv", archived = true, link = "https://h.invalid/a(b)/{id}" }'
    settings = 'released = { "1.0" = 2024-03-01 }\nalert = { metric = "open-faults", above = 1 }'
    config = write(tmp_path / "a.toml", f'[[product]]\nname = "app"\n{source}\n{settings}')
    main(["analyze", "--config", str(config), "--markdown", str(tmp_path / "s.md")])
    page = MarkdownIt().enable("table").render((tmp_path / "s.md").read_text())
    places = [page.index(part) for part in ("❌ fail", "today", "release", "remain")]
    assert places == sorted(places)
    assert '<td><a href="https://h.invalid/a%28b%29/A%7C0">A|0</a></td>' in page


@pytest.mark.parametrize(
    ("check", "dormant", "word", "skipped"),
    [({"outcome": "pass", "close": True}, False, "close", 0), ({"outcome": "fail"}, True, "dormant", 1)],
)
def test_a_close_or_dormant_limit_passes_but_is_not_green(tmp_path, capsys, check, dormant, word, skipped):
    checks = (Check(kind="limit", key="a", name="a", text="a", **check),)
    known = {"product": "app", "issued": date(2024, 1, 1), "headline": "", "notes": ()}
    summary = Summary(**known, status="firing" if dormant else "ok", checks=checks, dormant=dormant)
    flags = ["run", "--fail-on-undetermined", f"--junit={tmp_path}/j.xml", f"--markdown={tmp_path}/s.md"]
    assert close_gate(parser().parse_args(flags), [summary], needs_limit=False) == 0
    written, junit = (tmp_path / "s.md").read_text(), JUnitXml.fromfile(tmp_path / "j.xml")
    assert word in written and "✅" not in written and word.upper() in capsys.readouterr().out
    assert (junit.failures, junit.skipped) == (0, skipped)


def test_every_warning_reaches_the_junit_file(tmp_path, capsys):
    export = write(tmp_path / "a.csv", "Id,Created,Status\n1,2024-01-01,Odd\n2,2024-02-01,Open\n3,,Open\n")
    main(["analyze", str(export), "--limit=9", "--fail-on-verdict", "--junit", str(tmp_path / "j.xml")])
    warnings = [line.partition(": ")[2] for line in capsys.readouterr().err.splitlines()]
    written = "".join(ElementTree.parse(tmp_path / "j.xml").getroot().itertext())
    assert len(warnings) > 2 and [warning for warning in warnings if warning not in written] == []


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("analyze jira.csv", "jira.csv"),
        ("analyze jira.csv", "link.csv"),
        ("analyze j*.csv", "jira.csv"),
        ("analyze j*.csv", "junit.csv"),
        ("analyze other.csv --like jira.csv", "jira.csv"),
        ("analyze --product app", "faultcast.toml"),
        ("analyze --product app", "jira.csv"),
        ("report --out . --product app", "hours.csv"),
        ("run", "TEST-1.xml"),
    ],
)
@pytest.mark.parametrize("flag", ["--junit", "--markdown"])
def test_an_input_is_never_overwritten(export, tmp_path, monkeypatch, capsys, command, name, flag):
    monkeypatch.chdir(tmp_path)
    source = 'source = { file = "jira.csv", effort = "hours.csv" }'
    write(tmp_path / "faultcast.toml", f'[[product]]\nname = "app"\n{source}\nmeasurements.junit = "TEST-*.xml"')
    write(tmp_path / "hours.csv", "date,effort"), write(tmp_path / "TEST-1.xml", "<testsuite/>")
    (tmp_path / "link.csv").hardlink_to(export)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main([*command.split(), flag, name]) == 2 and "is an input" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("command", ["analyze gone.csv", "run", "run --config gone.toml", "run --mistyped"])
def test_an_error_leaves_no_green_file(export, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "faultcast.toml", "not TOML")
    files = ["--junit", "j.xml", "--markdown", "s.md"]
    assert main(["analyze", export, "--archived", "--alert=open-faults=7", *files]) == 0
    if "mistyped" in command:
        with pytest.raises(SystemExit):
            main([*command.split(), *files])
        assert (tmp_path / "j.xml").read_text() == (tmp_path / "s.md").read_text() == ""
    else:
        assert main([*command.split(), *files]) == 2
        assert JUnitXml.fromfile("j.xml").failures == 1 and "✅" not in (tmp_path / "s.md").read_text()


def test_a_broken_configuration_does_not_cost_its_export(export, tmp_path):
    before, config = (tmp_path / "jira.csv").read_bytes(), write(tmp_path / "a.toml", limited() + "mistyped = 1")
    assert main(["run", "--config", str(config), "--junit", export]) == 2
    assert (tmp_path / "jira.csv").read_bytes() == before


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
