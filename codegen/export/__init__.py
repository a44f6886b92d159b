"""The exported firmware: the kit, its layouts, the self-test and the vector runner."""
