// Stands in for the CRC in the ESP32's ROM.
#pragma once

#include <stdint.h>

uint32_t esp_rom_crc32_le(uint32_t crc, const uint8_t *bytes, uint32_t size);
