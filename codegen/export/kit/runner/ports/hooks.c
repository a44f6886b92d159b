/* What -fstack-protector and -finstrument-functions call, for a build with no C library. Any other
 * definitions replace these. They are `used` because link-time optimisation cannot see the calls.
 */
#include <stdint.h>

#define FALLBACK __attribute__((weak, used))
#define HOOK FALLBACK __attribute__((no_instrument_function))

FALLBACK const uintptr_t __stack_chk_guard = 0x5AFE0A00u;

HOOK void __stack_chk_fail(void) {
    __builtin_trap();
}

HOOK void __cyg_profile_func_enter(void *function, void *caller) {
    (void)function;
    (void)caller;
}

HOOK void __cyg_profile_func_exit(void *function, void *caller) {
    (void)function;
    (void)caller;
}
