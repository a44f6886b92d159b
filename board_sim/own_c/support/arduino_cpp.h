/* The stand-ins of Arduino.h that need C++. */
#include <type_traits>

template <class A, class B> constexpr typename std::common_type<A, B>::type min(A a, B b) {
    return b < a ? b : a;
}

template <class A, class B> constexpr typename std::common_type<A, B>::type max(A a, B b) {
    return a < b ? b : a;
}

inline long random(long low, long high) {
    return low < high ? low + rand() % (high - low) : low;
}

inline long random(long high) {
    return random(0, high);
}

extern "C" int _write(int file, const void *data, size_t size);

/* Like Arduino's own class, it formats numbers without printf, which is large. */
struct HardwareSerial {
    void begin(unsigned long) {
    }
    void flush() {
    }
    int available() {
        return 0;
    }
    int read() {
        return -1;
    }
    explicit operator bool() {
        return true;
    }
    size_t write(const void *data, size_t size) {
        return (size_t)_write(1, data, size);
    }
    size_t write(uint8_t value) {
        return write(&value, 1);
    }
    size_t print(const char *text) {
        return write(text, strlen(text));
    }
    size_t print(char letter) {
        return write(&letter, 1);
    }
    size_t print(unsigned long value, int base = DEC) {
        const size_t before = value >= (unsigned)base ? print(value / base, base) : 0;
        return before + print("0123456789ABCDEF"[value % base]);
    }
    size_t print(long value, int base = DEC) {
        const bool has_sign = value < 0 && base == DEC;
        const size_t before = has_sign ? print('-') : 0;
        return before + print(has_sign ? 0ul - value : (unsigned long)value, base);
    }
    size_t print(unsigned value, int base = DEC) {
        return print((unsigned long)value, base);
    }
    size_t print(int value, int base = DEC) {
        return print((long)value, base);
    }
    size_t print(double value, int digits = 2) {
        if (!(fabs(value) < 4e9)) {
            return print(value == value ? "ovf" : "nan");
        }
        size_t size = value < 0 ? print('-') : 0;
        double half = 0.5;
        for (int n = 0; n < digits; n++) {
            half /= 10;
        }
        value = fabs(value) + half;
        size += print((unsigned long)value);
        size += digits > 0 ? print('.') : 0;
        for (int n = 0; n < digits; n++) {
            value = 10 * (value - (unsigned long)value);
            size += print((unsigned long)value);
        }
        return size;
    }
    size_t println() {
        return print('\n');
    }
    template <class... Values> size_t println(Values... values) {
        const size_t size = print(values...);
        return size + println();
    }
    template <class... Values> int printf(const char *format, Values... values) {
        return ::printf(format, values...);
    }
};

__attribute__((weak)) HardwareSerial Serial;
