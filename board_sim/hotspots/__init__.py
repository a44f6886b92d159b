"""Where a profile's cycles go: by chain of calls and by source line, and what to change."""
