"""The papers' segmenters in integers. `reference.segment.paper` describes their stages."""
