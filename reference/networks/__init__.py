"""Neural networks from .tflite files, in float."""
