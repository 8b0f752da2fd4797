"""Read a product's repository beside its tracker: the main line, the releases, and when each fault came in."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

from faultcast.core.text.causes import Cause, because
from faultcast.core.version_names import line_of
from faultcast.inputs.repository.blame import BlamedFaults, cut_by_import, date_faults, recent
from faultcast.inputs.repository.clone import Clone, Place, open_clone
from faultcast.inputs.repository.exposure import Exposures
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.repository.fixes import Fault, Ticket, link, why_unrelated
from faultcast.inputs.repository.links import LinkRules
from faultcast.inputs.repository.refs import UnusableError
from faultcast.inputs.repository.releases import unreleased
from faultcast.settings.product import LATEST_METHOD, Product

MOST_FAULTS, LEAST_LINKED, ENOUGH_LINKS = 3000, 0.1, 30

FIRST_TO_FOLLOW_CODE = 4


class CloneReading(NamedTuple):
    facts: RepositoryFacts
    introduced: dict[int, date]
    """The day on which each dated fault came in, by its ticket's row."""
    undated: Cause | None
    """Why no fault was dated."""
    exposures: Exposures


@dataclass(frozen=True)
class Repository:
    """A product's settings for its repository. The versions of a product have equal ones, and so share a reading."""

    place: Place
    cache: Path
    pattern: str | None = None
    addresses: tuple[str, ...] = ()
    """Where the tracker's tickets are."""
    branched: frozenset[str] = frozenset()
    released: tuple[tuple[str, date], ...] = ()
    """What the settings say of versions."""
    follows_code: bool = True
    new_since: str | None = None

    @classmethod
    def of(cls, product: Product, cache: Path) -> Self:
        assert product.repository is not None and product.source is not None
        url, project = product.source.url, product.source.project
        return cls(
            place=Place(product.repository, product.main_line, product.folders, product.tag_prefix),
            cache=cache,
            pattern=product.link_pattern,
            addresses=(url, f"{url}/{project}") if url and project else (),
            branched=frozenset(product.branched),
            released=tuple(sorted(product.released.items())),
            follows_code=(product.forecast_method or LATEST_METHOD) >= FIRST_TO_FOLLOW_CODE,
            new_since=product.new_since if isinstance(product.new_since, str) else None,
        )

    def read(
        self, faults: Sequence[Ticket], versions: set[str], tracker: str, end: datetime, released: Mapping[str, date]
    ) -> CloneReading:
        """Read the clone as it stood at `end`, whose zone gives the days. `released` is what the tracker says."""

        def day(time: int) -> date:
            return datetime.fromtimestamp(time, end.tzinfo or ZoneInfo("UTC")).date()

        with open_clone(self.place, self.cache, sorted(versions), until := int(end.timestamp())) as clone:
            keys = (fault.key for fault in faults)
            rules = LinkRules.of(keys, tracker, self.pattern, (*self.addresses, *clone.remotes))
            linked = link(clone, faults, rules)
            sample = sorted(linked, key=lambda fault: -fault.created)[:MOST_FAULTS]
            origins, undated = _dated(clone, faults, sample, rules)
            forked = {name: each for name, each in clone.releases.items() if each.fork and each.branched <= until}
            times = {name: each.released for name, each in clone.releases.items() if each.released}
            tagged = {name: day(time) for name, time in times.items() if time <= until}
            tagged |= {name: day(forked[name].branched) for name in _made_later(tagged) if name in forked}
            days = {**tagged, **released, **dict(self.released)}
            planned = {name for name, when in days.items() if when > end.date()}
            counts = dict.fromkeys(versions, 0) | Counter(name for fault in faults for name in fault.versions)
            on_main = {*unreleased(counts, forked, days.keys() - planned), *(planned & versions - forked.keys())}
            facts = RepositoryFacts(
                commit=clone.commit,
                ref=clone.main.name,
                committed=day(clone.committed),
                newest=day(clone.graph.main[clone.main.commit]),
                fixed=sum(fault.is_fixed for fault in faults),
                linked=len(linked),
                sampled=len(sample),
                dated=len(origins),
                branched={name: day(each.branched) for name, each in forked.items()},
                tags={name: each.commit for name, each in forked.items()},
                released=tagged,
                unreleased=tuple(sorted(on_main - self.branched)),
            )
        introduced = {fault.row: day(origin.time) for fault, origin in origins}
        return CloneReading(facts, introduced, undated, Exposures.of(clone, facts, faults, linked))


def _made_later(tagged: Mapping[str, date]) -> list[str]:
    """Name the tags of a day on which several lines seem to begin, as when a history is moved to another system."""
    firsts = {line_of(name): day for name, day in sorted(tagged.items(), key=lambda tag: tag[1], reverse=True)}
    lines = Counter(firsts.values())
    return [name for name, day in tagged.items() if lines[day] > 1]


def _dated(
    clone: Clone, faults: Sequence[Ticket], linked: Sequence[Fault], rules: LinkRules
) -> tuple[BlamedFaults, Cause | None]:
    """Date the linked faults, or say why their dates would mislead."""
    fixed = sum(fault.is_fixed for fault in faults)
    if not linked or len(linked) < min(LEAST_LINKED * fixed, ENOUGH_LINKS):
        if why := why_unrelated(clone, faults, rules):
            raise UnusableError(because("repository-unrelated", why=why))
        return [], because("repository-unlinked", linked=len(linked), fixed=fixed)
    origins = date_faults(clone, linked)
    imported = cut_by_import(clone, recent(origins), [fault.created for fault in faults])
    return [] if imported else origins, imported
