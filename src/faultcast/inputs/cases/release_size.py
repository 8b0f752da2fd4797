"""A product's size, counted in its repository."""

from pathlib import Path

from faultcast.core.sqlite import checksum
from faultcast.inputs.code_size.count import count_lines, installed_counter
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.repository.cache import open_cache
from faultcast.inputs.repository.clone import as_folders
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.repository.releases import spelling
from faultcast.settings.product import LATEST_METHOD, Product
from faultcast.settings.size import Size


def lines_in_repository(product: Product, facts: RepositoryFacts, cache: Path) -> LineCount:
    """Count a release at its own tag, and the whole product on the main line, unless `size` says otherwise."""
    assert product.repository is not None
    tag = max(
        (name for name in facts.tags if fits(name, product.filter.versions)),
        key=lambda name: spelling(name) or (),
        default=None,
    )
    size, repository = product.size or Size(folder=product.repository), product.repository.resolve()
    only = as_folders(product.folders) if size.folder.resolve() == repository else ()
    if product.size and (size.ref or not tag or not size.folder.resolve().is_relative_to(repository)):
        return count_lines(size, only)
    size = size.model_copy(update={"ref": facts.tags[tag] if tag else facts.commit})
    # Otherwise adding tests would lower a density. Limits that were set under methods 1 to 3 keep their meaning.
    own_code = not product.size and (product.forecast_method or LATEST_METHOD) > 3
    key = checksum(size.model_dump_json(), installed_counter(size.counter).name, str(own_code), *only)
    with open_cache(cache, repository) as known:
        lines = known.once("lines", key, lambda: count_lines(size, only, own_code=own_code).to_dict())
    return LineCount.model_validate(lines | {"ref": tag})
