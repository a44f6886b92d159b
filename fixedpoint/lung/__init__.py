"""The canceller of heart sounds in integers. `reference.lung` gives its chain of stages."""
