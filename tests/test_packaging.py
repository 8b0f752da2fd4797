import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import pytest
from support.files import ROOT, write

FOLDERS = {"src/faultcast": "faultcast"} | {
    name: f"faultcast/{name}" for name in ("cli", "flows", "tasks", "templates", "config")
}


def test_the_wheel_holds_every_file_and_runs_beside_a_users_own_flows(tmp_path, prefect_api):
    for name in FOLDERS:
        shutil.copytree(ROOT / name, tmp_path / "source" / name, ignore=shutil.ignore_patterns("__pycache__"))
    sources = [path.relative_to(tmp_path / "source").as_posix() for path in (tmp_path / "source").rglob("*.*")]
    expected = {
        path.replace(name, place, 1) for name, place in FOLDERS.items() for path in sources if path.startswith(name)
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path / "source")
    uv = Path(sys.executable).with_name("uv")
    subprocess.run(
        [
            uv,
            "build",
            "-q",
            "--wheel",
            "--offline",
            "--no-build-isolation",
            "--python",
            sys.executable,
            tmp_path / "source",
        ],
        check=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("source/dist/*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
        wheel.extractall(tmp_path / "site")

    for name in ("flows", "tasks", "config"):
        write(tmp_path / "work" / name / "__init__.py", "raise SystemExit('not ours')")
    script = "import sys, faultcast.cli as cli; assert '/site/' in cli.__file__; sys.exit(cli.main())"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "PREFECT_API_URL": prefect_api}
    subprocess.run([sys.executable, "-c", script, "demo"], cwd=tmp_path / "work", env=environment, check=True)
    assert len(list(tmp_path.glob("work/faultcast-demo/*/*/report.pdf"))) == 6


@pytest.mark.parametrize(
    ("path", "line"),
    [
        ("settings/base.py", "import faultcast.portfolio.run_folders"),
        ("models/curve.py", "def late():\n    import faultcast.models.fitter"),
        ("models/trend.py", "import prefect"),
    ],
)
def test_lint_refuses_an_import_that_runs_the_wrong_way(tmp_path, path, line):
    def status():
        command = [Path(sys.executable).with_name("lint-imports"), "--no-cache", "--config", ROOT / "pyproject.toml"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    for name, place in FOLDERS.items():
        shutil.copytree(ROOT / name, tmp_path / place)
    assert status() == 0
    with (tmp_path / "faultcast" / path).open("a") as file:
        file.write(f"\n{line}\n")
    assert status() == 1


def test_telemetry_is_off_before_prefect_loads():
    script = (
        "import faultcast.flows.portfolio, prefect.settings as s; print(s.PREFECT_SERVER_ANALYTICS_ENABLED.value())"
    )
    environment = {name: value for name, value in os.environ.items() if "ANALYTICS" not in name}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).strip() == "False"


def test_no_two_types_share_a_name():
    paths = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    found = (re.findall(r"(?m)^(?:class )?([A-Z][a-z]\w*)(?:[(:]| = )", path.read_text("utf-8")) for path in paths)
    names = Counter(name for some in found for name in some)
    assert names["Case"] == 1
    assert [name for name, times in names.items() if times > 1] == []
