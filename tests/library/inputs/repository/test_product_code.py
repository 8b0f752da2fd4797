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


def test_a_package_that_is_named_like_a_folder_of_examples_is_code():
    assert is_code("app/src/main/java/com/example/demo/Order.java")
    assert not is_code("examples/src/main/java/com/example/demo/Order.java")
    assert not is_code("src/main/java/org/shop/orders/generated/Order.java")
