"""A product's size, counted in its repository."""

from pathlib import Path

from faultcast.inputs.code_size.count import count_lines
from faultcast.inputs.code_size.lines import LineCount
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.repository.cache import open_cache
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.repository.history import spelling
from faultcast.settings.product import Product
from faultcast.settings.size import Size


def lines_in_repository(product: Product, facts: RepositoryFacts, cache: Path) -> LineCount:
    """Count a release at its own tag, and the whole product on the main line, unless `size` says otherwise."""
    assert product.repository is not None
    tag = max(
        (name for name in facts.tags if fits(name, product.filter.versions)),
        key=lambda name: spelling(name) or (),
        default=None,
    )
    size = product.size or Size(folder=product.repository)
    if product.size and (size.ref or not tag or not size.folder.resolve().is_relative_to(product.repository.resolve())):
        return count_lines(size)
    size = size.model_copy(update={"ref": facts.tags[tag] if tag else facts.commit})
    with open_cache(cache, product.repository) as known:
        lines = LineCount.model_validate(
            known.once("lines", size.model_dump_json(), lambda: count_lines(size).to_dict())
        )
    return lines.model_copy(update={"ref": tag})
