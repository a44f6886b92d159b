/* What C++ needs at run time, under the symbols that the Itanium ABI gives it on a 32-bit core.
 *
 * Firmware cores provide the same few functions, which keep the unwinding of exceptions and its
 * tens of kilobytes out of the image. A user's own definitions come first. */
#include <stdint.h>
#include <stdlib.h>

#define WEAK __attribute__((weak, noinline))

/* The simulator stops here, and says why. */
WEAK void stethos_cannot_throw(void) {
    __builtin_trap();
}

static void *allocate(size_t size) {
    void *memory = malloc(size ? size : 1);
    if (memory == NULL) {
        abort();
    }
    return memory;
}

/* The address that malloc gave is kept just before the aligned one. */
static void *allocate_aligned(size_t size, size_t alignment) {
    void *memory = allocate(size + alignment + sizeof memory);
    void **aligned = (void **)(((uintptr_t)memory + sizeof memory + alignment) & ~(alignment - 1));
    aligned[-1] = memory;
    return aligned;
}

#define DEFINE(declaration, statement)                                                             \
    WEAK declaration {                                                                             \
        statement;                                                                                 \
    }

/* These are new and new[], delete and delete[]. Arguments that are not used are left out. */
DEFINE(void *_Znwj(size_t size), return allocate(size))
DEFINE(void *_Znaj(size_t size), return allocate(size))
DEFINE(void *_ZnwjRKSt9nothrow_t(size_t size), return malloc(size))
DEFINE(void *_ZnajRKSt9nothrow_t(size_t size), return malloc(size))
DEFINE(void *_ZnwjSt11align_val_t(size_t size, size_t to), return allocate_aligned(size, to))
DEFINE(void *_ZnajSt11align_val_t(size_t size, size_t to), return allocate_aligned(size, to))
DEFINE(void _ZdlPv(void *memory), free(memory))
DEFINE(void _ZdaPv(void *memory), free(memory))
DEFINE(void _ZdlPvj(void *memory), free(memory))
DEFINE(void _ZdaPvj(void *memory), free(memory))
DEFINE(void _ZdlPvSt11align_val_t(void **memory), free(memory ? memory[-1] : NULL))
DEFINE(void _ZdaPvSt11align_val_t(void **memory), free(memory ? memory[-1] : NULL))
DEFINE(void _ZdlPvjSt11align_val_t(void **memory), free(memory ? memory[-1] : NULL))
DEFINE(void _ZdaPvjSt11align_val_t(void **memory), free(memory ? memory[-1] : NULL))
__attribute__((weak)) const char _ZSt7nothrow = 0;

/* Firmware never ends, so no destructor is registered. It has one thread. */
__attribute__((weak)) void *__dso_handle;
DEFINE(int atexit(void (*function)(void)), return function == NULL)
DEFINE(int __cxa_atexit(void), return 0)
DEFINE(int __aeabi_atexit(void), return 0)
DEFINE(int __cxa_guard_acquire(char *guard), return !*guard)
DEFINE(void __cxa_guard_release(char *guard), *guard = 1)

#define ABORTS(name) DEFINE(void name(void), abort())
#define THROWS(name) DEFINE(void name(void), stethos_cannot_throw())

ABORTS(__cxa_pure_virtual)
ABORTS(_ZSt9terminatev)
ABORTS(_ZNSt3__122__libcpp_verbose_abortEPKcz)

THROWS(__cxa_allocate_exception)
THROWS(__cxa_bad_cast)
THROWS(__cxa_bad_typeid)
THROWS(__cxa_throw_bad_array_new_length)
THROWS(_ZSt17__throw_bad_allocv)
THROWS(_ZSt28__throw_bad_array_new_lengthv)
THROWS(_ZSt25__throw_bad_function_callv)
THROWS(_ZSt19__throw_logic_errorPKc)
THROWS(_ZSt20__throw_length_errorPKc)
THROWS(_ZSt20__throw_out_of_rangePKc)
THROWS(_ZSt24__throw_out_of_range_fmtPKcz)

/* These would run only after a throw. */
THROWS(__cxa_throw)
THROWS(__cxa_rethrow)
THROWS(__cxa_free_exception)
THROWS(__cxa_begin_catch)
THROWS(__cxa_end_catch)
THROWS(__cxa_end_cleanup)
THROWS(__cxa_get_exception_ptr)
THROWS(__cxa_call_unexpected)
THROWS(__cxa_guard_abort)
THROWS(__gxx_personality_v0)
THROWS(_Unwind_Resume)
THROWS(__aeabi_unwind_cpp_pr0)
THROWS(__aeabi_unwind_cpp_pr1)
