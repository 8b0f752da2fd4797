import pytest

from faultcast.inputs.repository.product_code import is_code


@pytest.mark.parametrize(
    "path", ["src/spin_lock.c", "file_lock.py", "ops/arg_min.cc", "ui/resource_bundle.h", "AUDIT.cbl"]
)
def test_a_source_file_is_code_though_its_name_ends_as_a_made_ones_does(path):
    assert is_code(path)


@pytest.mark.parametrize(
    "path", ["package-lock.json", "pnpm-lock.yaml", "web/app.min.js", "main.bundle.css", "OrderIT.java"]
)
def test_lock_files_bundles_and_integration_tests_are_no_code(path):
    assert not is_code(path)
