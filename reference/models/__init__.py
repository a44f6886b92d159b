"""Fitted models in float. A stage uses a `model.Model`: a scaler, and then an SVM or an MLP."""
