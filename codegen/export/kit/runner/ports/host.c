/* The runner as a program for this computer, on standard input and output. */
#include <stdio.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

#include "../runner.h"

static int get_byte(void) {
    fflush(stdout);
    return getchar();
}

static void put_byte(uint8_t byte) {
    putchar(byte);
}

int main(void) {
    static const stethos_runner_port port = {get_byte, put_byte, NULL};
    static stethos_runner runner;
    static uint64_t memory[(4 << 20) / 8];
#ifdef _WIN32
    /* In text mode, Windows changes bytes 10 and 13, and ends the input at byte 26. */
    _setmode(0, _O_BINARY);
    _setmode(1, _O_BINARY);
#endif
    stethos_runner_init(&runner, &port, memory, sizeof memory);
    stethos_runner_serve(&runner);
    return 0;
}
