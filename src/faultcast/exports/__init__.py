"""Files as trackers export them and people save them, read into one record table or into plain failure data."""
