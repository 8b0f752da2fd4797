"""What a command tells its caller."""

DONE, FAILED, REFUSED, ALERTING, INTERRUPTED = 0, 1, 2, 3, 130
