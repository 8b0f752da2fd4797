import json

import pytest
from support.files import counts_csv, write

import faultcast
from faultcast.cli import main
from faultcast.cli.options import FILTER
from faultcast.settings.source import Filter

RECORDS = """Issue key,Issue Type,Status,Created,Affects versions,Components,Labels,Severity
S-1,Bug,Open,2024-01-01,1.0,api,crash,Critical
S-2,Bug,Open,2024-01-09,1.0,ui,crash,Minor
S-3,Bug,Open,2024-01-17,1.1,ui,slow,Minor
S-4,Bug,Open,2024-01-25,2.0,ui,slow,Minor
S-5,Bug,Zorbed,2024-02-02,2.0,store,slow,Major
"""


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return str(write(tmp_path / "synthetic.csv", RECORDS))


def test_every_key_of_the_filter_has_a_flag():
    assert FILTER.keys() == Filter.model_fields.keys()


@pytest.mark.parametrize(
    ("flags", "faults"),
    [
        ("--only-version=1.*", 3),
        ("--only-component=api --only-component=ui", 4),
        ("--only-label=crash", 2),
        ("--only-severity=critical", 1),
        ("--since=2024-01-09", 4),
        ("--until=2024-01-17", 3),
        ("--only-component=ui --only-label=slow", 2),
    ],
)
def test_analyze_filters(export, capsys, flags, faults):
    assert main(["analyze", export, "--json", *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["data"]["faults"] == faults


def test_report_filters(export, tmp_path):
    assert main(["report", export, "--out=out", "--only-component=ui", "--until=2024-01-17"]) == 0
    assert json.loads((tmp_path / "out/result.json").read_text())["data"]["faults"] == 2


@pytest.mark.parametrize("command", ["init", "inspect", "analyze", "backtest", "report --out=out"])
def test_every_command_prints_the_readers_warning_once(export, capsys, command):
    assert main([*command.split(), export]) == 0
    assert sum("Zorbed" in line for line in capsys.readouterr().err.splitlines()) == 1


def test_the_warning_of_a_file_that_is_borrowed_from_is_printed_and_verifies(export, tmp_path, capsys):
    write(tmp_path / "own.csv", counts_csv([9, 6, 4, 1]))
    assert main(["report", "own.csv", "--time-unit=week", "--like", export, "--out=out"]) == 0
    assert any("synthetic.csv: " in line and "Zorbed" in line for line in capsys.readouterr().err.splitlines())
    assert main(["verify", "out"]) == 0


@pytest.mark.parametrize("name", ["read", "backtest"])
def test_a_function_with_no_place_for_warnings_logs_them(export, caplog, name):
    getattr(faultcast, name)(export)
    assert "Zorbed" in caplog.text
