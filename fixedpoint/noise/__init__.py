"""Noise detection in integers. `reference.noise` describes the chain of stages."""
