"""Figures as another processor gives them. With AVX-512, NumPy rounds otherwise, and a count can move by 1."""

import os
import pickle
import platform
import subprocess
import sys
from collections.abc import Iterator

import numpy as np

from faultcast.analysis.pipeline import evaluate
from faultcast.analysis.result import Result
from faultcast.inputs.cases.case import Case


def avx512_in_use() -> list[str]:
    found = np.show_config("dicts").get("SIMD Extensions", {}).get("found", [])
    return [name for name in found if name.startswith(("AVX512", "X86_V4"))]


def processor() -> str:
    return f"{platform.machine()} with AVX-512" if avx512_in_use() else platform.machine()


def results_of(case: Case) -> Iterator[Result]:
    """Give the result on this processor and then, if it has AVX-512, on one without. NumPy chooses as it is loaded."""
    yield evaluate(case)
    if features := avx512_in_use():
        environment = os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(features)}
        command = [sys.executable, "-P", "-m", __name__]
        done = subprocess.run(command, input=pickle.dumps(case), env=environment, capture_output=True, check=True)
        yield pickle.loads(done.stdout)


if __name__ == "__main__":
    pickle.dump(evaluate(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
