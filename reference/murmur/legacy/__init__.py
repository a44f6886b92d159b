"""Defaults of earlier releases, kept so that their bits stay the same."""
