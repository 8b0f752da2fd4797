"""What faultcast keeps on disk. docs/storage.md gives each format and its version."""
