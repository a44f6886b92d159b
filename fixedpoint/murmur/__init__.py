"""Murmur detection in integers. `reference.murmur` describes the chain of stages."""
