"""The kinds of file that a user's code may come in."""

SKETCH = ".ino"
CPP = (".cpp", ".cc", ".cxx", ".c++", ".C", SKETCH)
SOURCES = (".c", ".s", ".S", *CPP)
BINARIES = (".o", ".obj", ".a")
