"""The live trackers: how each one's addresses look, and where its token is kept."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

NAME = r"[^/?#]+"
JIRA = (
    r"(?P<root>.*?)(?:/jira/(?:software|core|servicedesk)(?:/c)?)?"
    r"/(?:projects|browse)/(?P<project>[A-Za-z]\w*)(?:-\d+)?(?:[/?].*)?"
)


@dataclass(frozen=True)
class Service:
    page: str
    """The pattern of a project's path and query, with the groups `root` and `project`."""
    example: str
    tokens: tuple[str, ...]
    host_variables: tuple[str, ...]
    """The variables that say which host the token is for."""
    hosts: tuple[str, ...] = ()
    """The vendor's own hosts, which the token is for if no variable says otherwise."""
    users: tuple[str, ...] = ()


SERVICES = {
    "github": Service(
        rf"(?P<root>)/(?P<project>{NAME}/{NAME}?)(?:\.git)?(?:/(?:issues|pulls|labels|milestones|tree)\b.*|/?(?:\?.*)?)",
        "/owner/name",
        ("GITHUB_TOKEN", "GH_TOKEN", "GH_ENTERPRISE_TOKEN"),
        ("GH_HOST", "GITHUB_SERVER_URL"),
        ("github.com", "www.github.com"),
    ),
    "gitlab": Service(
        rf"(?P<root>)/(?P<project>(?!api/|groups/)(?:(?!-/|uploads/){NAME}/)+(?!-$){NAME}?)(?:\.git)?"
        r"(?:/-/(?:issues|work_items|boards|tree)\b.*|/?(?:\?.*)?)",
        "/group/name",
        ("GITLAB_TOKEN",),
        ("GITLAB_HOST", "CI_SERVER_URL"),
        ("gitlab.com",),
    ),
    "jira-cloud": Service(
        JIRA,
        "/browse/KEY",
        ("JIRA_API_TOKEN", "JIRA_TOKEN"),
        ("JIRA_URL", "JIRA_BASE_URL"),
        ("*.atlassian.net",),
        ("JIRA_EMAIL", "JIRA_USER_EMAIL"),
    ),
    "jira-server": Service(JIRA, "/browse/KEY", ("JIRA_API_TOKEN", "JIRA_TOKEN"), ("JIRA_URL", "JIRA_BASE_URL")),
    "azure-devops": Service(
        rf"(?P<root>(?:/(?!_){NAME})*)/(?P<project>(?!_){NAME})(?:/_(?!apis).*|/?)",
        "/organisation/project",
        ("AZURE_DEVOPS_EXT_PAT", "SYSTEM_ACCESSTOKEN"),
        ("AZURE_DEVOPS_URL", "SYSTEM_COLLECTIONURI"),
        ("dev.azure.com", "*.visualstudio.com"),
    ),
    "bugzilla": Service(
        r"(?P<root>.*)/\w+\.cgi\?(?:.*&)?product=(?P<project>[^&]+).*",
        "/buglist.cgi?product=Name",
        ("BUGZILLA_API_KEY",),
        ("BUGZILLA_URL",),
    ),
    "redmine": Service(
        rf"(?P<root>.*?)/projects/(?P<project>{NAME})(?:[/?].*)?",
        "/projects/name",
        ("REDMINE_API_KEY",),
        ("REDMINE_URL",),
    ),
}


if TYPE_CHECKING:
    TrackerName = str
else:
    TrackerName = Literal[*SERVICES]
