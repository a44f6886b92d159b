/* `load_dll RUNNER.dll COUNTER.dll` loads both as Python would, by name. It then joins standard
 * input and output to the runner in the first. */
#include <fcntl.h>
#include <io.h>
#include <stdint.h>
#include <stdio.h>
#include <windows.h>

typedef void (*any_function)(void);
typedef void (*opener)(void *memory, size_t size);
typedef uint32_t (*exchanger)(uint8_t *wire, size_t count, size_t capacity);

static any_function find(const char *library, const char *name) {
    const HMODULE module = LoadLibraryA(library);
    const FARPROC function = module ? GetProcAddress(module, name) : NULL;
    if (!function) {
        fprintf(stderr, "%s: no %s: error %lu\n", library, name, GetLastError());
        exit(1);
    }
    return (any_function)function;
}

int main(int count, char **arguments) {
    static uint64_t memory[(4 << 20) / 8];
    static uint8_t wire[4 << 20];
    if (count != 3) {
        return 2;
    }
    find(arguments[2], "counter_on_block");
    ((opener)find(arguments[1], "harness_link_open"))(memory, sizeof memory);
    const exchanger exchange = (exchanger)find(arguments[1], "harness_link_exchange");
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
    for (int size; (size = _read(0, wire, 4096)) > 0;) {
        fwrite(wire + size, 1, exchange(wire, (size_t)size, sizeof wire), stdout);
        fflush(stdout);
    }
    return 0;
}
