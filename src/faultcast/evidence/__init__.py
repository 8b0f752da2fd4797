"""What a run stores so that anyone can recompute it, and the check that does so."""
