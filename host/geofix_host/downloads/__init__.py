"""The user's cache, and fetching files into it."""
