/* The standard streams under musl's printf. They have no buffer and no lock, and end in _write. */
#include <stdlib.h>
#include <string.h>

#include "stdio_impl.h"

#undef stdout
#undef stderr

extern int _write(int file, const void *data, size_t size);

/* printf lends a buffer to a stream that has none, so what that holds goes first. */
static size_t write_out(FILE *stream, const unsigned char *data, size_t size) {
    _write(1, stream->wbase, (size_t)(stream->wpos - stream->wbase));
    _write(1, data, size);
    stream->wpos = stream->wbase = stream->buf;
    stream->wend = stream->buf + stream->buf_size;
    return size;
}

static unsigned char no_buffer[1];

FILE __stdout_FILE = {.flags = F_NORD, .buf = no_buffer, .write = write_out, .lock = -1, .lbf = -1};
FILE *const stdout = &__stdout_FILE;
FILE *const stderr = &__stdout_FILE;

int fputc(int letter, FILE *stream) {
    const unsigned char byte = (unsigned char)letter;
    return fwrite(&byte, 1, 1, stream) ? byte : EOF;
}

int putc(int letter, FILE *stream) {
    return fputc(letter, stream);
}

int putchar(int letter) {
    return fputc(letter, stdout);
}

int __overflow(FILE *stream, int letter) {
    return fputc(letter, stream);
}

int fflush(FILE *stream) {
    (void)stream;
    return 0;
}

int __lockfile(FILE *stream) {
    (void)stream;
    return 0;
}

void __unlockfile(FILE *stream) {
    (void)stream;
}

void __stdio_exit_needed(void) {
}

/* musl's own versions of these two look for the locale of a thread. */
int wctomb(char *bytes, wchar_t letter) {
    *bytes = letter < 128 ? (char)letter : '?';
    return 1;
}

char *strerror(int number) {
    (void)number;
    return "error";
}
