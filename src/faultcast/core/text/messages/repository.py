"""The sentence for each cause that comes from reading a repository."""

MESSAGES = {
    "no-dating": "The repository dated no fault, so the figures rest on the export alone. {why}",
    "repository-missing": (
        "Its folder is not there, or holds no git history.",
        "Check the path in repository (--repository).",
    ),
    "repository-shallow": (
        "It is a shallow clone.",
        "Run `git fetch --unshallow --tags`, or check it out with a depth of 0.",
    ),
    "repository-partial": ("It is a partial clone, which lacks old files.", "Clone it again without --filter."),
    "repository-unlinked": (
        "Its commits name only {linked:,} faults, and {fixed:,} are fixed.",
        "Check that it is this product's, or say how its commits name a ticket in link_pattern.",
    ),
    "repository-imported": (
        "Its history begins with an import, to which {count:,} of {dated:,} recent faults lead.",
        "Join the older history to it with `git replace --graft`.",
    ),
    "repository-needs-records": "The source has no records that a commit could name.",
    "size-uncounted": "The lines of code in the repository were not counted: {why}",
}
