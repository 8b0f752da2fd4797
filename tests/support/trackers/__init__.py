"""Loopback stand-ins that follow each tracker's documented fields, paging, filtering and errors."""

from support.trackers import azure_devops, bugzilla, github, gitlab, jira
from support.trackers.project import TOKEN, Issue, Project

__all__ = ["TOKEN", "Issue", "Site"]


class Site(Project):
    """Its methods are named after the trackers, and each answers a request."""

    azure_devops = azure_devops.answer
    bugzilla, red_hat_bugzilla = bugzilla.stock, bugzilla.red_hat
    github, github_enterprise = github.answer, github.enterprise
    gitlab = gitlab.answer
    jira_cloud = jira.cloud
    jira_server = jira.server
