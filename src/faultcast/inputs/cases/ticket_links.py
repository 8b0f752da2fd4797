"""The address of a ticket's page in its tracker."""

from urllib.parse import quote, urlsplit

from faultcast.inputs.trackers.vendors import tracker_named
from faultcast.settings.source import Source, public_address


def ticket_link(source: Source, ticket: str) -> str | None:
    key = quote(ticket.strip().removeprefix("#")[:100], safe="")
    if source.link:
        return source.link.replace("{id}", key)
    # What comes from the environment may be a secret.
    if not (source.tracker and source.url and source.project) or "${" in source.url:
        return None
    tracker = tracker_named(source.tracker)
    site = tracker.site(public_address(source.url) + urlsplit(source.url).path.rstrip("/"), source.project)
    return site and tracker.ticket.format(site=site, project=quote(source.project), id=key)
