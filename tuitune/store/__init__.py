"""One SQLite file for each recording: connections, transactions, formats and locks."""
