"""The sentence for each cause that comes from the forecast of a release's escapes."""

MESSAGES = {
    "few-hours": "Release {line} is under-tested: {own:,} test hours, where {usual:,} are usual.",
    "few-finds": (
        "The test of {line} found {own:,} faults, where {usual:,} are usual. That is either clean code or a weak test.",
        "Give the test hours in source.effort (--effort) to tell which.",
    ),
    "no-tickets-yet": "Release {line} has no tickets yet, so nothing shows that it was tested or used.",
    "test-just-begun": "The test of {line} has found too few faults to judge it by.",
    "only-the-usual": "Release {line} has no test to judge it by, and too little use.",
    "no-release-day": (
        "The release's day is not known.",
        "Give the days in released (--released), or a repository that has the tags.",
    ),
    "no-usual": "The earlier releases are too few, or had too few faults, to say what is usual.",
    "escapes-need-method": ("This forecast method does not forecast escapes.", "Remove forecast_method."),
}
