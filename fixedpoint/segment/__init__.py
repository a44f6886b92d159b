"""Segmentation in integers. `reference.segment` describes the chain of stages."""
