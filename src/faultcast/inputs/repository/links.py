"""Which tickets a commit's message says that it fixes."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

KEY = re.compile(r"(?:([a-z][a-z0-9_]*)-)?\d+")
MOST_PROJECTS = 200
NUMBERS = (
    r"(?<![\w/&!])(?:ab|bz|rhbz|gh)?#",
    r"\b(?:bug|bugzilla|bz|issue|ticket|defect|gh|work ?item)s?(?:[ -]?id)?[\s:#=_-]*",
    r"^\[",
)
ADDRESS = re.compile(
    r"(?<![^\s(<\[\"'])([^\s(<\[\"']*?)/(?:(?:-/)?(?:issues|work_items|tickets?|bugs?|_workitems/edit)/"
    r"|(?:show_bug\.cgi|view\.php)\?id=)0*(\d+)\b(?!\.\d)"
)
LINK_TEXT = re.compile(r"\[#\d+\]\(")
IN_PROJECT = re.compile(r"(?<![\w.-])([\w.-]+/[\w.-]+)#0*(\d+)\b")
# As GitLab, GitHub and people name branches: 123-crash, fix/123, someone/bugfix-123-crash.
IN_BRANCH = re.compile(r"(?:^|/)(?:[a-z]*(?:fix|bug|issue|gh)[-_]?)?(\d+)(?:[-_][a-z]|$)")
MERGED_BRANCH = re.compile(r"""^merge.*?(?:branch ['"]?|\d+ (?:in \S+ )?from |merged in )([^\s'"]+)""")
AZURE_MERGE = re.compile(r"^merged pr \d+: *")
MERGE_TARGET = re.compile(r"^(merge.*) into \S+$")
REVERT = re.compile(r"""^(?:\w+(?:\(.*?\))?: *)?revert|^merge.*[ /'"]revert-""")
# Its body quotes another project's release notes.
DEPENDENCY_BUMP = re.compile(
    r"\b(?:bump|update|upgrade)s? .* to (?:v\d|\d+\.\d)|\(deps|dependabot|renovate/|\bbump the \S+ group"
)
PULL_REQUEST = re.compile(r"\b(?:pull[ -]request|pr|mr)s?[\s:#]*\d+|#\d+ from \S+/")
SQUASHED = re.compile(r"\(#\d+\)$")
CLOSING = re.compile(
    r"^\W*(?:bug|issue|ticket|refs?|jira|related work items)\b|\b(?:fix(?:e[sd])?|close[sd]?|resolve[sd]?)\b"
)
FAULTY_COMMIT = re.compile(r"^\s*fixes:\s*(?:commit\s+)?([0-9a-f]{7,64})\b", re.MULTILINE)


def ticket_key(text: str) -> str:
    """Spell a ticket's id in one way, so that #0123 is 123 and PROJ-1 is proj-1."""
    return re.sub(r"^#?0*(?=\d)|(?<=-)0+(?=\d)", "", text.strip().casefold())


def project_of(address: str) -> str:
    """Reduce the address of a project, a clone or a tracker to its last two parts, as in team/app."""
    path = re.sub(r"^\w+://|[^/]*@|\.git/*$|/_git/.*", "", address.casefold())
    return "/".join(re.findall(r"[^/:]+", path)[-2:])


@dataclass(frozen=True)
class LinkRules:
    projects: tuple[str, ...]
    numbered: bool
    bracketed: bool
    """Whether a subject's closing (#12) may be a ticket: Redmine's habit, and no clash on GitHub and GitLab."""
    pattern: str | None
    homes: tuple[str, ...]
    """The product's own projects, by `project_of`."""

    @classmethod
    def of(cls, keys: Iterable[str], tracker: str, pattern: str | None, addresses: Iterable[str] = ()) -> Self:
        kinds = {match[1] or "" for key in keys if (match := KEY.fullmatch(key))}
        projects, homes = sorted(kinds - {""})[:MOST_PROJECTS], sorted(set(map(project_of, addresses)))
        bracketed = tracker.startswith(("GitHub", "GitLab", "Redmine"))
        return cls(tuple(projects), "" in kinds, bracketed, pattern, tuple(homes))

    @cached_property
    def _keys(self) -> re.Pattern[str]:
        return re.compile(rf"(?<![a-z0-9])({'|'.join(self.projects) or '(?!)'})[-_ ]0*(\d+)(?!\.?\d)")

    @cached_property
    def _numbers(self) -> re.Pattern[str]:
        return re.compile(rf"(?:{'|'.join(NUMBERS)})0*(\d+)\b(?!\.\d)" if self.numbered else "(?!)")

    def tickets(self, message: str) -> list[str]:
        """List the tickets of the subject. One in the body counts if the subject has none, or if it is being closed.

        A ticket whose address may be another project's comes after a line that names that project.
        """
        if self.pattern:
            found = (match[match.lastindex or 0] for match in re.finditer(self.pattern, message))
            return sorted({ticket_key(key) for key in found if key})
        subject, *body = AZURE_MERGE.sub("", message.casefold().strip()).split("\n")
        branch, body = MERGED_BRANCH.match(subject), [line for line in body if line.strip()]
        titles = [subject, *body[:1]] if branch else [subject]  # A merged pull request's title is in the body.
        if any(map(REVERT.search, titles)):
            return []
        if any(map(DEPENDENCY_BUMP.search, titles)):
            branch, body = None, []
        # Merging the main line into a ticket's branch fixes nothing.
        subject = MERGE_TARGET.sub(r"\1", subject)
        own = self._in(SQUASHED.sub("", subject))
        named = self._in(subject) if self.bracketed else own
        if branch and self.numbered:
            named = named | set(IN_BRANCH.findall(branch[1]))
        return sorted(named.union(*(self._in(line) for line in body if not own or CLOSING.search(line))))

    def _in(self, line: str) -> set[str]:
        found = {f"{project}-{number}" for project, number in self._keys.findall(line)}
        if self.numbered and "/" in line:
            found |= {number for project, number in IN_PROJECT.findall(line) if project in self.homes}
            for address, number in ADDRESS.findall(line):
                is_own = project_of(address) in self.homes if self.homes else CLOSING.search(line)
                found.add(number if is_own else f"{project_of(address)}\n{number}")
            line = ADDRESS.sub("", LINK_TEXT.sub("(", line))
        return found | set(self._numbers.findall(PULL_REQUEST.sub("", line)))


def faulty_commits(message: str) -> list[str]:
    return FAULTY_COMMIT.findall(message.casefold())
