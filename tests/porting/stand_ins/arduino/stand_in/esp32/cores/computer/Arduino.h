// Stands in for the part of the ESP32's Arduino core, and of FreeRTOS, that the sketches use.
// computer.cpp says what it does on a computer.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Arduino's macros, which a library's headers must live with.
#define HIGH 1
#define LOW 0
#define INPUT 1
#define OUTPUT 3
#define DEFAULT 1
#define PI 3.14159
#define bit(b) (1UL << (b))
#define sq(x) ((x) * (x))
#define word(x) ((uint16_t)(x))
#define constrain(x, low, high) ((x) < (low) ? (low) : (x) > (high) ? (high) : (x))

#define IRAM_ATTR
#define SET_LOOP_TASK_STACK_SIZE(bytes)                                                            \
    size_t getArduinoLoopTaskStackSize() {                                                         \
        return bytes;                                                                              \
    }

typedef int esp_err_t;
enum { ESP_OK, ESP_FAIL = -1 };

typedef struct Queue *QueueHandle_t;
enum { pdFALSE, pdTRUE, pdPASS = pdTRUE };
#define pdMS_TO_TICKS(ms) (ms)
const uint32_t portMAX_DELAY = UINT32_MAX;
QueueHandle_t xQueueCreate(unsigned length, unsigned item_size);
int xQueueSend(QueueHandle_t queue, const void *item, uint32_t ticks);
int xQueueReceive(QueueHandle_t queue, void *item, uint32_t ticks);
int xTaskCreate(void (*task)(void *), const char *name, uint32_t stack_bytes, void *argument,
                unsigned priority, void *handle);

extern struct HardwareSerial {
    size_t setRxBufferSize(size_t size);
    void begin(unsigned long baud);
    int read();
    size_t write(uint8_t value);
    size_t write(const uint8_t *bytes, size_t size);
    size_t println(const char *text);
} Serial;

extern struct EspClass {
    uint32_t getCycleCount();
} ESP;

void delay(uint32_t ms);
uint16_t analogRead(uint8_t pin);
void analogReadResolution(uint8_t bits);

void setup();
void loop();
