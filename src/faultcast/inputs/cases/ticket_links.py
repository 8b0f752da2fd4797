"""The address of a ticket's page in its tracker."""

from urllib.parse import quote, urlsplit

from faultcast.inputs.trackers.vendors import tracker_named
from faultcast.settings.product import Product
from faultcast.settings.source import Source, public_address


def ticket_link(source: Source, ticket: str) -> str | None:
    pattern = _pattern(source)
    return pattern and pattern.replace("{id}", quote(ticket.strip().removeprefix("#")[:100], safe=""))


def with_link(product: Product) -> Product:
    """Fill in a live tracker's `link`, which the evidence keeps whole, while of its url it keeps only the host."""
    source = product.source and product.source.model_copy(update={"link": _pattern(product.source)})
    return product.model_copy(update={"source": source})


def _pattern(source: Source) -> str | None:
    # What comes from the environment may be a secret.
    if source.link or not (source.tracker and source.url and source.project) or "${" in source.url:
        return source.link
    tracker, path = tracker_named(source.tracker), quote(urlsplit(source.url).path.rstrip("/"), safe="/%")
    site = tracker.site(public_address(source.url) + path, source.project)
    return site and tracker.ticket.format(site=site, project=quote(source.project), id="{id}")
