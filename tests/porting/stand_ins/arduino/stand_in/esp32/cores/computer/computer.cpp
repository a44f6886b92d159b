// Runs a sketch as `sketch [MICROPHONE [EARPIECE]]`. Serial is standard input and output. The two
// files hold what the hardware would: ADC counts, or I2S frames. The program ends with its input.
// Now and then the sketch is made to be late, so that it loses sound. Halfway through, the
// computer stops reading for a while. A sketch that could then wait for Serial is aborted.
#include <csetjmp>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <vector>

#include <Arduino.h>
#include <driver/i2s.h>
#include <driver/i2s_std.h>
#include <esp_rom_crc.h>
#include <esp_timer.h>

HardwareSerial Serial;
EspClass ESP;

static FILE *microphone, *earpiece;
static long microphone_bytes;

// ---- One task beside loop(). It runs while the sound is awaited, until it has nothing to do. ----

static void (*task)(void *);
static bool is_in_task, task_has_waited;
static jmp_buf back_from_task;

int xTaskCreate(void (*function)(void *), const char *, uint32_t, void *, unsigned, void *) {
    task = function;
    return pdPASS;
}

static void run_task() {
    const long percent = 100 * ftell(microphone) / microphone_bytes;
    if (task && (percent < 50 || percent >= 55) && !setjmp(back_from_task)) {
        is_in_task = true;
        task_has_waited = false;
        task(nullptr);
    }
    is_in_task = false;
}

static void use_serial() {
    if (microphone && ftell(microphone) > 2 && !is_in_task) { // 2 bytes set the ADC up.
        abort();
    }
}

static void hear(void *to, size_t size) {
    if (fread(to, 1, size, microphone) < size) {
        exit(0);
    }
}

int main(int count, char **arguments) {
    microphone = count > 1 ? fopen(arguments[1], "rb") : nullptr;
    earpiece = count > 2 ? fopen(arguments[2], "wb") : nullptr;
    if (microphone) {
        fseek(microphone, 0, SEEK_END);
        microphone_bytes = ftell(microphone);
        rewind(microphone);
    }
    setup();
    for (;;) {
        loop();
    }
}

// Only a sketch that has given up calls this.
void delay(uint32_t) {
    exit(1);
}

uint32_t EspClass::getCycleCount() {
    static uint32_t calls;
    return ++calls;
}

size_t HardwareSerial::setRxBufferSize(size_t size) {
    return size;
}

void HardwareSerial::begin(unsigned long) {
}

int HardwareSerial::read() {
    use_serial();
    fflush(stdout);
    return getchar();
}

size_t HardwareSerial::write(uint8_t value) {
    return write(&value, 1);
}

size_t HardwareSerial::write(const uint8_t *bytes, size_t size) {
    use_serial();
    return fwrite(bytes, 1, size, stdout);
}

size_t HardwareSerial::println(const char *text) {
    use_serial();
    return printf("%s\n", text);
}

uint32_t esp_rom_crc32_le(uint32_t crc, const uint8_t *bytes, uint32_t size) {
    crc = ~crc;
    for (uint32_t n = 0; n < 8 * size; n++) {
        crc = (crc >> 1) ^ ((crc ^ (bytes[n / 8] >> n % 8)) & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}

// ---- The ADC and its timer, which runs while the sketch waits for a queue ----

static esp_timer_create_args_t timer;
static uint64_t period_us, now_us;

uint16_t analogRead(uint8_t) {
    uint16_t counts;
    hear(&counts, sizeof counts);
    return counts;
}

void analogReadResolution(uint8_t) {
}

esp_err_t esp_timer_create(const esp_timer_create_args_t *settings, esp_timer_handle_t *) {
    timer = *settings;
    return ESP_OK;
}

esp_err_t esp_timer_start_periodic(esp_timer_handle_t, uint64_t period) {
    period_us = period;
    return period == 250 ? ESP_OK : ESP_FAIL;
}

struct Queue {
    size_t length, item_size;
    std::deque<std::vector<char>> items;
};

QueueHandle_t xQueueCreate(unsigned length, unsigned item_size) {
    return new Queue{length, item_size, {}};
}

int xQueueSend(QueueHandle_t queue, const void *item, uint32_t ticks) {
    if (queue->items.size() == queue->length) {
        if (ticks) {
            abort();
        }
        return pdFALSE;
    }
    const char *bytes = static_cast<const char *>(item);
    queue->items.emplace_back(bytes, bytes + queue->item_size);
    return pdTRUE;
}

int xQueueReceive(QueueHandle_t queue, void *item, uint32_t ticks) {
    if (is_in_task && queue->items.empty()) {
        if (task_has_waited) {
            longjmp(back_from_task, 1);
        }
        task_has_waited = true;
    }
    if (ticks && !is_in_task) {
        run_task();
    }
    // For the last 200 ms of each second, the sketch does not get to run.
    while (ticks && !is_in_task && (queue->items.empty() || now_us % 1000000 > 800000)) {
        now_us += period_us;
        timer.callback(timer.arg);
    }
    if (queue->items.empty()) {
        return pdFALSE;
    }
    memcpy(item, queue->items.front().data(), queue->item_size);
    queue->items.pop_front();
    return pdTRUE;
}

// ---- I2S ----

static size_t block_bytes;

// Returns whether a block was dropped before this one, as one in 25 is.
static bool read_frames(void *to, size_t size, size_t *done) {
    static unsigned reads;
    run_task();
    const bool late = ++reads % 25 == 0;
    if (late) {
        hear(std::vector<char>(block_bytes).data(), block_bytes);
    }
    hear(to, *done = size);
    return late;
}

static esp_err_t write_frames(const void *from, size_t size, size_t *done) {
    *done = fwrite(from, 1, size, earpiece);
    return ESP_OK;
}

static struct Channel {
    enum { REGISTERED, READY, RUNNING } state;
    i2s_event_callbacks_t callbacks;
} sending, receiving;

esp_err_t i2s_new_channel(const i2s_chan_config_t *config, Channel **tx, Channel **rx) {
    block_bytes = 8 * config->dma_frame_num;
    *tx = &sending;
    *rx = &receiving;
    return ESP_OK;
}

esp_err_t i2s_channel_init_std_mode(Channel *channel, const i2s_std_config_t *config) {
    channel->state = Channel::READY;
    return config->clk_cfg.sample_rate_hz == 16000 ? ESP_OK : ESP_FAIL;
}

esp_err_t i2s_channel_register_event_callback(Channel *channel,
                                              const i2s_event_callbacks_t *callbacks, void *) {
    channel->callbacks = *callbacks;
    return channel->state == Channel::RUNNING ? ESP_FAIL : ESP_OK;
}

esp_err_t i2s_channel_enable(Channel *channel) {
    const bool was_ready = channel->state == Channel::READY;
    channel->state = Channel::RUNNING;
    return was_ready ? ESP_OK : ESP_FAIL;
}

esp_err_t i2s_channel_read(Channel *channel, void *to, size_t size, size_t *done, uint32_t) {
    if (channel != &receiving || channel->state != Channel::RUNNING) {
        abort();
    }
    if (read_frames(to, size, done)) {
        channel->callbacks.on_recv_q_ovf(channel, nullptr, nullptr);
    }
    return ESP_OK;
}

esp_err_t i2s_channel_write(Channel *channel, const void *from, size_t size, size_t *done,
                            uint32_t) {
    const bool can_send = channel == &sending && channel->state == Channel::RUNNING;
    return can_send ? write_frames(from, size, done) : ESP_FAIL;
}

static QueueHandle_t events;

esp_err_t i2s_driver_install(i2s_port_t, const i2s_config_t *config, int length, void *queue) {
    block_bytes = 8 * config->dma_buf_len;
    *static_cast<QueueHandle_t *>(queue) = events = xQueueCreate(length, sizeof(i2s_event_t));
    return config->sample_rate == 16000 ? ESP_OK : ESP_FAIL;
}

esp_err_t i2s_set_pin(i2s_port_t, const i2s_pin_config_t *) {
    return ESP_OK;
}

esp_err_t i2s_read(i2s_port_t, void *to, size_t size, size_t *done, uint32_t) {
    const i2s_event_t event = {read_frames(to, size, done) ? I2S_EVENT_RX_Q_OVF : I2S_EVENT_RX_DONE};
    xQueueSend(events, &event, 0);
    return ESP_OK;
}

esp_err_t i2s_write(i2s_port_t, const void *from, size_t size, size_t *done, uint32_t) {
    return write_frames(from, size, done);
}
