"""The faults that will reach a release's users."""
