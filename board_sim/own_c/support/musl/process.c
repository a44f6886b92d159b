/* What musl keeps for a process, and its report of a failed assertion. */

int *__errno_location(void) {
    static int number;
    return &number;
}

int *___errno_location(void) {
    return __errno_location();
}

void __assert_fail(const char *condition, const char *file, int line, const char *function) {
    (void)condition;
    (void)file;
    (void)line;
    (void)function;
    __builtin_trap();
}
