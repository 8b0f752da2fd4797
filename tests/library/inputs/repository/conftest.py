import pytest
from support.repository import Product


@pytest.fixture
def product(tmp_path):
    return Product(tmp_path)
