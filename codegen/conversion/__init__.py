"""Users' estimators to integer models and their C."""
