"""The front end in integers. `reference.front_end` describes its steps."""
