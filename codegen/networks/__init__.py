"""Neural networks from .tflite files to integer models, their C and their stages."""
