"""The listening path in integers. `reference.listen` describes its steps."""
