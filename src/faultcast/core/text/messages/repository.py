"""The sentence for each cause that comes from reading a repository."""

MESSAGES = {
    "no-dating": "The repository dated no fault, so the figures rest on the export alone. {why}",
    "repository-unusable": "The repository cannot be relied on. {why}",
    "faults-undated": "The repository dated no fault. {why}",
    "commits-uncounted": (
        "The data ends on {end:day}, so the commits on {ref} up to {newest:day} are not counted.",
        "Export it again or, if nothing has been reported since, set source.complete (--complete).",
    ),
    "repository-missing": (
        "Its folder is not there, or holds no git history.",
        "Check the path in repository (--repository).",
    ),
    "repository-shallow": (
        "It is a shallow clone.",
        "Run `git fetch --unshallow --tags`, or check it out with a depth of 0.",
    ),
    "repository-partial": ("It is a partial clone, which lacks old files.", "Clone it again without --filter."),
    "repository-unreadable": ("Some of its files cannot be read.", "Run `git fsck`, or clone it again."),
    "repository-no-main-line": (
        "It has no branch or other ref '{name}'.",
        "Check main_line (--main-line), or fetch it.",
    ),
    "repository-no-code": (
        "Its main line has no code in {folders}.",
        "Check repository, main_line and folders (--repository, --main-line, --folder).",
    ),
    "repository-no-tag": (
        "It has no tag or branch for {version}, or has several products' tags for it.",
        "Run `git fetch --tags`, set tag_prefix (--tag-prefix), or give the version's day in branched (--branched).",
    ),
    "repository-unrelated": (
        "It does not look like this product's history. {why}",
        "Check repository (--repository), and fetch it. If it is right, set link_pattern or tag_prefix.",
    ),
    "history-too-late": "Its first commit is later than the end of the data.",
    "other-versions": "Its tags do not match the tracker's versions and their dates.",
    "other-tickets": "Its commits name tickets of {key}, and few of this tracker's.",
    "idle-history": "It has a commit near only {met:,} of the latest {fixed:,} fixes.",
    "repository-unlinked": (
        "Its commits name only {linked:,} faults, and {fixed:,} are fixed.",
        "Say how its commits name a ticket in link_pattern (--link-pattern).",
    ),
    "repository-imported": (
        "Its history begins with an import, to which {count:,} of {dated:,} recent faults lead.",
        "Join the older history to it with `git replace --graft`.",
    ),
    "repository-needs-records": "The source has no records that a commit could name.",
    "size-uncounted": "The lines of code in the repository were not counted: {why}",
}
