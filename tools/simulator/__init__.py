"""A seeded simulator of CAT007 links that knows the truth of every request. See docs/contributing.md."""
