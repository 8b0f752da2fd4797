"""The issues and releases that every stand-in serves, each in its vendor's own form."""

import base64
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from urllib.parse import urlencode

TOKEN = "s3cret-token"
PAGE = 7
# Whatever must never be stored holds the word "private".
TEXT, PERSON, ADDRESS = "a private title", "A. private Person", "https://private.example/issue"


def stamp(moment):
    return moment and f"{moment:%Y-%m-%dT%H:%M:%SZ}"


def basic(user):
    return "Basic " + base64.b64encode(f"{user}:{TOKEN}".encode()).decode()


def days_ago(days):
    return datetime.now(UTC) - timedelta(days=days)


@dataclass
class Issue:
    number: int
    created: datetime
    updated: datetime
    invalid: bool = False
    fields: dict = field(default_factory=dict)
    """In the vendor's own words. Without any, it is a new bug."""

    def dates(self, created, updated):
        return {created: stamp(self.created), updated: stamp(self.updated)}


@dataclass
class Fix:
    """A pull or merge request. With no number it is a plain commit, and with no commit it was never merged."""

    number: int | None
    commit: str | None
    description: str | None
    closes: list
    updated: datetime = field(default_factory=lambda: days_ago(10))
    by_hand: bool = False


def some_issues():
    return [Issue(number, day := days_ago(100 - 3 * number), day) for number in range(1, 21)]


@dataclass
class Project:
    url: str
    issues: list = field(default_factory=some_issues)
    window: int = 10_000
    served: int = 0
    """How many issues were sent."""
    releases: list = field(default_factory=list)
    """The fields of each release or version in the vendor's own words, newest first."""
    fixes: list = field(default_factory=list)
    page_size: int = PAGE
    is_public: bool = False
    points: int = 0
    """What GitHub's GraphQL API has charged."""

    def hold(self, *fields):
        """One issue for each set of fields."""
        self.issues = [Issue(n, days_ago(max(40 - n, 11)), days_ago(5), fields=own) for n, own in enumerate(fields, 1)]

    def since(self, moment):
        moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
        return [issue for issue in self.issues if moment is None or issue.updated >= moment]

    def page(self, issues, start, shape):
        shown = issues[int(start) : int(start) + self.page_size]
        self.served += len(shown)
        return list(map(shape, shown))

    def linked(self, request, issues, shape):
        start = int(request.query.get("after", 0))
        end = start + self.page_size
        link = f'<{self.url}{request.path}?{urlencode(request.query | {"after": end})}>; rel="next"'
        return 200, self.page(issues, start, shape), {"Link": link} if end < len(issues) else {}

    def linked_releases(self, request, shape, default_size):
        number, size = int(request.query.get("page", 1)), min(int(request.query.get("per_page", default_size)), 100)
        link = f'<{self.url}{request.path}?{urlencode(request.query | {"page": number + 1})}>; rel="next"'
        shown = self.releases[(number - 1) * size : number * size]
        return 200, list(map(shape, shown)), {"Link": link} if number * size < len(self.releases) else {}
