"""The sentence for each cause that comes from the forecast."""

MESSAGES = {
    "as-written": "{text}",
    "too-few-faults": "An estimate needs at least {faults} faults over {periods} periods.",
    "silence": "No fault was counted, and silence is no evidence that none remains.",
    "no-total": "{model:term} gives no total. {why}",
    "total-below-found": "{model:term} predicts fewer faults than have been found already.",
    "own-growth": "The estimate rests on the product's own faults, which are found less and less often.",
    "rising": "Faults have been found more often lately",
    "no-growth": "The data does not show faults becoming rarer",
    "borrowed": "{why}, so the figure leans on how earlier releases went.",
    "assumed": "{why}, so any figure has to assume that they will die down.",
    "strays-stretch-curve": (
        "A few stray faults come long before the rest, and they distort the curve.",
        "Correct their dates, or leave them out with filter.since.",
    ),
    "cannot-lend": "Nothing was borrowed from {lender}: it needs {faults} faults and {periods} periods.",
    "among-releases": (
        "The figure follows from this release's age, its share of the tracker's latest tickets, and the share that "
        "has moved on to newer releases ({moved:percent})."
    ),
    "died-down": "Its last ticket came {weeks:,} weeks ago, and the tracker has taken {others:,} others since.",
    "todays-releases": (
        "The figure covers the releases that exist today. It follows from the pace of tickets, and from their coming "
        "on average {lag:,} weeks after their release's first."
    ),
    "in-main-line": "The faults in today's code that will be reported within three years are counted. {hiding}",
    "in-release-line": (
        "The faults in this release line's code that will be reported within three years, under any version, are "
        "counted. {hiding} {age}"
    ),
    "hiding-prior": (
        "No fault is dated, so how long faults lie hidden is taken from other projects.",
        "To sharpen it, name the product's git clone in repository (--repository).",
    ),
    "hiding-mostly-prior": "Few recent faults are dated ({count:,} in all), so other projects show how long they hide.",
    "hiding-dated": "How long faults lie hidden is taken from {count:,} that are dated.",
    "age-branched": "The line's branching day is {day:day}.",
    "age-released": "The line's first release day, {day:day}, stands in for its branching.",
    "age-tickets": (
        "Its tickets put the line's branching at about {day:day}.",
        "Give the day on which the release line branched in branched (--branched).",
    ),
    "new-needs-release": (
        "The new part of the residual is given for one release of a tracker, or with a repository.",
        "Choose a version, or name the clone in repository (--repository).",
    ),
    "stale-clone": (
        "The clone's last commit is of {day:day}, but {fixed:,} faults were fixed well after that. The missing weeks "
        "are taken to have had the usual changes.",
        "Run `git fetch`, or name the right branch in main_line (--main-line).",
    ),
    "new-since-unknown": ("It has no tag, branch or commit '{ref}'.", "Check new_since (--new-since)."),
    "met-by-growth": "It looks met only because code was added lately: the code from before still breaks it.",
    "moved-up": "{title:title}: up {count:,} since the last run: {why}.",
    "moved-down": "{title:title}: down {count:,} since the last run: {why}.",
    "moved-not": "{title:title}: the same as on the last run: {why}.",
    "account-added": "{what} (+{count:,})",
    "lines-merged": "{lines:,} lines were merged",
    "merged-in": "{lines:,} lines were merged in {folder}",
    "merged-mostly-in": "{lines:,} lines were merged, mostly in {folder}",
    "moved-by-branching": "a release line has branched, so new code starts later",
    "history-changed": "the repository's history changed",
    "account-removed": "code that is gone took {count:,}",
    "account-time": "time took {count:,}",
    "account-unfetched": "the weeks that the clone lacks added {count:,}",
    "account-tickets": "the tickets changed the faults expected per change ({effect:+})",
    "too-few-changes": (
        "The repository has under half a year of changes to source files, so the figure follows the tickets alone."
    ),
    "new-since-ahead": ("No code was set apart as new.", "Check new_since (--new-since)."),
    "new-since-needs-repository": ("No code was set apart as new.", "new_since needs a repository (--repository)."),
    "left-use": "No ticket has named this release for {weeks:,} weeks, so it has left use. That is not a recovery.",
    "continuous": "New code keeps coming, and the records name too few releases to tell old from new.",
    "silence-left-out": (
        "The trend test and the forecast leave out the last {weeks} weeks, in which the whole source fell silent."
    ),
    "like-left-out": "The given earlier releases were not used, since the forecast learns from this tracker's own.",
    "releases-as-one": (
        "The records name several versions, and are taken as one program. That suits the builds of one test phase.",
        "If they are releases with new code, choose one of them.",
    ),
    "fell-with-testing": "Fewer faults were found only because there was less testing: per unit of effort, no fewer.",
    "no-closing-dates": (
        "Open faults are not forecast, since the source has no closing dates.",
        "To forecast them, export the day on which each record was resolved or closed.",
    ),
    "no-severities": ("Severe faults cannot be told apart.", "To do so, export each record's severity or priority."),
    "no-components": (
        "Components are not shown, since the source names none.",
        "To show them, export each record's component.",
    ),
    "ship-date-needs-calendar": "The ship date was left out, since the data's axis has no dates.",
    "ship-date-passed": (
        "The ship date, {day:day}, has passed, so nothing is forecast for it.",
        "Move it, or remove it.",
    ),
    "ship-date-behind": "The ship date, {day:day}, has passed. Its figures are a forecast from older data.",
    "ship-date-far": "The ship date, {day:day}, lies further ahead than the data speaks. Take its figures as rough.",
}
