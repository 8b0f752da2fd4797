"""The sentence for each cause that comes from live trackers and test files."""

MESSAGES = {
    "no-release-days": (
        "The tracker did not give its versions' release days, so their tickets stand in for them.",
        "Let the token read the project's versions, or give their days in branched.",
    ),
    "no-duplicate-links": (
        "Without a token GitLab does not say which issues were closed as duplicates, so they count as fixed faults "
        "unless a label marks them.",
        "Set source.token.",
    ),
    "no-field-list": (
        "Jira refused the list of its fields, so a custom field such as Severity was not found by its name.",
        'Allow the request for /field, or give the id, as in source.columns.severity = "customfield_10050".',
    ),
}
