"""Session files: record, read, resume, verify."""
