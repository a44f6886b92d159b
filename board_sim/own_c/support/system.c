/* What a C library expects of the firmware under it. A user's own definitions come first.
 *
 * The simulator sees each call of _write, _sbrk, _exit and abort. */
#include <stddef.h>
#include <stdio.h>

#define WEAK __attribute__((weak, noinline))

/* The simulator has twice this much RAM after the variables. */
#define HEAP_BYTES (8 << 20)

extern char stethos_heap_start[];

WEAK void *_sbrk(ptrdiff_t increment) {
    static ptrdiff_t used;
    if (increment > HEAP_BYTES - used) {
        return (void *)-1;
    }
    used += increment;
    return stethos_heap_start + used - increment;
}

WEAK int _write(int file, const void *data, size_t size) {
    (void)file;
    (void)data;
    return (int)size;
}

WEAK void _exit(int status) {
    (void)status;
    __builtin_trap();
}

WEAK void abort(void) {
    __builtin_trap();
}

/* The console is the only file, and has nothing to read. None of these uses its arguments. */
#define RETURNS(name, result)                                                                      \
    WEAK int name(void) {                                                                          \
        return result;                                                                             \
    }

RETURNS(_isatty, 1)
RETURNS(_read, 0)
RETURNS(_close, -1)
RETURNS(_fstat, -1)
RETURNS(_lseek, -1)
RETURNS(_kill, -1)
RETURNS(_getpid, 1)

#ifdef __PICOLIBC__
WEAK void *sbrk(ptrdiff_t increment) {
    return _sbrk(increment);
}

static int put(char letter, FILE *stream) {
    (void)stream;
    return _write(1, &letter, 1);
}

static FILE console = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);
__attribute__((weak)) FILE *const stdout = &console;
__attribute__((weak)) FILE *const stderr = &console;
#endif
