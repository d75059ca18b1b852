"""The phone page: its sources, their assembly, and a server for it."""
