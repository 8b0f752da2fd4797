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
    "fix-links-need-token": (
        "GitHub says only with a token which commits fixed an issue, so fixes are linked by commit messages alone.",
        "Set GITHUB_TOKEN, or source.token.",
    ),
    "no-fix-links": (
        "Some faults may be undated, since the tracker did not say which commits fixed them: {why}",
        "To link by commit messages alone, set source.fix_links = false.",
    ),
    "totals-disagree": (
        "{file} states {total} = {stated} but lists {listed}, so no figure is taken from its kind of file.",
        "Look for a test run that crashed, or a report that was cut or merged.",
    ),
    "jest-may-omit": (
        "{file} may lack test files that failed to load, which jest-junit leaves out by default.",
        "Set JEST_JUNIT_REPORT_TEST_SUITE_ERRORS=true, then any JEST_SUITE_NAME to end this warning.",
    ),
    "no-field-list": (
        "Jira refused the list of its fields, so a custom field such as Severity was not found by its name.",
        'Allow the request for /field, or give the id, as in source.columns.severity = "customfield_10050".',
    ),
}
