/* Stand-ins for the Arduino core, enough for a sketch's signal processing to compile and run.
 *
 * Pins do nothing and read as 0, delays take no time, the clock follows the audio, and Serial
 * prints to the console. None of them costs what it does on a board. */
#ifndef STETHOS_ARDUINO_H
#define STETHOS_ARDUINO_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t byte;
typedef uint16_t word;
typedef bool boolean;

enum { LOW, HIGH };
enum { INPUT, OUTPUT, INPUT_PULLUP };
enum { BIN = 2, OCT = 8, DEC = 10, HEX = 16 };
enum { LED_BUILTIN = 13, A0, A1, A2, A3, A4, A5, A6, A7 };

#ifndef PI /* CMSIS-DSP has it too. */
#define PI 3.14159265358979323846
#endif
#define HALF_PI (PI / 2)
#define TWO_PI (PI * 2)
#define DEG_TO_RAD (PI / 180)
#define RAD_TO_DEG (180 / PI)

#define PROGMEM
#define IRAM_ATTR __attribute__((section(".ramfunc")))
#define DRAM_ATTR
#define F(text) (text)
#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_word(address) (*(const uint16_t *)(address))
#define pgm_read_dword(address) (*(const uint32_t *)(address))
#define pgm_read_float(address) (*(const float *)(address))

#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))
#define sq(x) ((x) * (x))
#define radians(angle) ((angle) * DEG_TO_RAD)
#define degrees(angle) ((angle) * RAD_TO_DEG)
#define bitRead(value, number) (((value) >> (number)) & 1)
#define lowByte(value) ((uint8_t)(value))
#define highByte(value) ((uint8_t)((value) >> 8))

#define pinMode(pin, mode) ((void)(pin), (void)(mode))
#define digitalWrite(pin, level) ((void)(pin), (void)(level))
#define analogWrite(pin, level) ((void)(pin), (void)(level))
#define analogReadResolution(bits) ((void)(bits))
#define digitalRead(pin) ((void)(pin), 0)
#define analogRead(pin) ((void)(pin), 0)
#define delay(time) ((void)(time))
#define delayMicroseconds(time) ((void)(time))
#define interrupts() ((void)0)
#define noInterrupts() ((void)0)

/* The simulator sets this before each block. */
__attribute__((weak)) volatile uint64_t stethos_arduino_micros;

static inline unsigned long micros(void) {
    return (unsigned long)stethos_arduino_micros;
}

static inline unsigned long millis(void) {
    return micros() / 1000;
}

static inline long map(long x, long from_low, long from_high, long to_low, long to_high) {
    return (x - from_low) * (to_high - to_low) / (from_high - from_low) + to_low;
}

#ifdef __cplusplus
#include "arduino_cpp.h"
#else
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#endif

#endif
