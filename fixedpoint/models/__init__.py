"""Fitted models in integers. Each can state the bounds which show that its C cannot overflow."""
