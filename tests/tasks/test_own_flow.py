import os
import re
import shutil
import subprocess
import sys

import pytest
from support.files import PAPERS, ROOT, write

from faultcast import InputError
from faultcast.evidence.verify import verify
from faultcast.tasks import fit


def test_the_manuals_own_flow_runs(tmp_path, prefect_api):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/usage.md").read_text(), re.S)
    (example,) = (text for text in examples if "@flow" in text)
    shutil.copy(PAPERS / "synthetic-jira.csv", tmp_path / "export.csv")
    script = write(tmp_path / "gate.py", example)
    environment = os.environ | {"PREFECT_API_URL": prefect_api}
    done = subprocess.run([sys.executable, script], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.stdout == "firing\n", done.stderr
    assert "forecast: billing" in done.stderr
    assert verify(tmp_path / "gate").outcome == "verified"


def test_a_wrong_type_is_an_input_error():
    with pytest.raises(InputError, match="case cannot be"):
        fit.fn("export.csv")
