/* What every part of the library shares.
 *
 * A stage is a state struct that the caller owns, with `init`, `push` and sometimes `flush`. It
 * takes records in any number per call and hands its own to a sink before the call returns. Results
 * do not depend on how the input was cut into calls. */
#ifndef STETHOS_BASE_H
#define STETHOS_BASE_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

#if INT_MAX < 2147483647
#error "Stethos needs a 32-bit int. It cannot run on 8-bit and 16-bit chips, such as AVR or MSP430."
#endif

/* clang-format off */
#ifdef __cplusplus
#define STETHOS_BEGIN extern "C" {
#define STETHOS_END }
#else
#define STETHOS_BEGIN
#define STETHOS_END
#endif
/* clang-format on */

/* STETHOS_ALIGNED marks int16 arrays that the fast paths read two values at a time. Those paths
 * are built only by compilers that know these attributes. */
#ifdef __GNUC__
#define STETHOS_ALIGNED __attribute__((aligned(4)))
#define STETHOS_NOINLINE __attribute__((noinline))
#define STETHOS_INLINE inline __attribute__((always_inline))
#else
#define STETHOS_ALIGNED
#define STETHOS_NOINLINE
#define STETHOS_INLINE inline
#endif

/* Before a loop that would cost flash and gain little if it were unrolled. */
#ifdef __clang__
#define STETHOS_ROLLED _Pragma("nounroll")
#else
#define STETHOS_ROLLED
#endif

#if defined(PICO_ON_DEVICE) || defined(ARDUINO_ARCH_RP2040)
#define STETHOS_PICO_SDK
#endif

/* STETHOS_RAM_CODE before a function, or STETHOS_RAM_TABLE before a constant table, places it in
 * RAM, where it never waits for flash. The Pico SDK, ESP-IDF and Zephyr each have sections for
 * that. Elsewhere both go among the variables, which ST's and Nordic's linker scripts collect as
 * `.data*`. For a script that does not, define both names. `stethos/placement.h` checks it. */
#ifndef STETHOS_RAM_CODE_SECTION
#if defined(STETHOS_PICO_SDK)
#define STETHOS_RAM_CODE_SECTION ".time_critical.stethos_code"
#define STETHOS_RAM_TABLE_SECTION ".time_critical.stethos_table"
#elif defined(ESP_PLATFORM)
#define STETHOS_RAM_CODE_SECTION ".iram1.stethos"
#define STETHOS_RAM_TABLE_SECTION ".dram1.stethos"
#elif defined(__ZEPHYR__)
#define STETHOS_RAM_CODE_SECTION ".ramfunc.stethos"
#define STETHOS_RAM_TABLE_SECTION ".data.stethos"
#else /* The GNU assembler warns of code in a section whose name starts with `.data.` */
#define STETHOS_RAM_CODE_SECTION ".data_stethos_code"
#define STETHOS_RAM_TABLE_SECTION ".data.stethos"
#endif
#endif

/* Each line gets a section of its own, so that the linker can drop what is not used. */
#if defined(__GNUC__) && defined(__ELF__) && !defined(__unix__)
#define STETHOS_QUOTED(text) #text
#define STETHOS_SECTION(name, line) __attribute__((section(name "." STETHOS_QUOTED(line))))
#define STETHOS_RAM_CODE STETHOS_SECTION(STETHOS_RAM_CODE_SECTION, __LINE__)
#define STETHOS_RAM_TABLE STETHOS_SECTION(STETHOS_RAM_TABLE_SECTION, __LINE__)
#else
#define STETHOS_RAM_CODE
#define STETHOS_RAM_TABLE
#endif

/* The hot parts are the code and tables that the default methods use in every frame. A build places
 * them in RAM by defining STETHOS_HOT_CODE_IN_RAM, STETHOS_HOT_TABLES_IN_RAM, or both. On a chip
 * with an external flash both are the default, unless the build defines STETHOS_HOT_PARTS_IN_FLASH.
 * An Xtensa chip has little RAM for code, so there only the tables are placed. */
#if (defined(STETHOS_PICO_SDK) || defined(ESP_PLATFORM) || defined(STETHOS_EXTERNAL_FLASH)) &&     \
    !defined(STETHOS_HOT_PARTS_IN_FLASH) && !defined(STETHOS_HOT_CODE_IN_RAM) &&                   \
    !defined(STETHOS_HOT_TABLES_IN_RAM)
#define STETHOS_HOT_TABLES_IN_RAM
#ifndef __XTENSA__
#define STETHOS_HOT_CODE_IN_RAM
#endif
#endif

#ifdef STETHOS_HOT_CODE_IN_RAM
#define STETHOS_HOT STETHOS_RAM_CODE
#else
#define STETHOS_HOT
#endif
#ifdef STETHOS_HOT_TABLES_IN_RAM
#define STETHOS_HOT_TABLE STETHOS_RAM_TABLE
#else
#define STETHOS_HOT_TABLE
#endif

STETHOS_BEGIN

/* Where a stage sends its records. They are valid only during the call. */
typedef struct {
    void (*receive)(void *context, const void *records, size_t count);
    void *context;
} stethos_sink;

STETHOS_END

#endif
