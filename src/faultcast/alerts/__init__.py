"""Whether each limit is met, and whether the data can be trusted. Nothing here sends a message."""
