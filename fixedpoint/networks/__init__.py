"""Neural networks in integers. With 8 bits, they give the same bits as TFLite Micro."""
