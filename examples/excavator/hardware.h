// Simulated hardware for the excavator: four devices on a bus, and a compass on a noisy serial
// line. Messages start with `#`, as comments in a log of firings.
#ifndef EXCAVATOR_HARDWARE_H_INCLUDED
#define EXCAVATOR_HARDWARE_H_INCLUDED

#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    int setting; // a track's speed in per cent, or a joint's angle in degrees
    bool active; // its own wire lets it move: the brake is off, or the power is on
} Device;

typedef struct {
    uint8_t high, low; // the heading in degrees
    uint8_t sum;       // their exclusive or
} Frame;

typedef struct {
    unsigned frames; // sent so far
} Uart;

enum { FIRST_HEADING = 250, DEGREES_PER_FRAME = 2, NOISE_PERIOD = 4 };

static inline void site_log(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("#   ", stdout);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
}

static inline const char *device_name(int address) {
    static const char *const NAMES[] = {"left track", "right track", "boom", "bucket"};
    return NAMES[address - 1];
}

static inline void bus_write(Device *device, int address, int setting) {
    device->setting = setting;
    site_log("%s set to %d", device_name(address), setting);
}

static inline void track_brake(Device *device, int address, bool on) {
    if (on && device->active) {
        site_log("%s braked", device_name(address));
    }
    device->active = !on;
}

static inline void joint_power(Device *device, int address, bool on) {
    if (!on && device->active) {
        site_log("%s stowed", device_name(address));
    }
    device->active = on;
}

// The machine swings slowly to the right. Noise flips a bit in every fourth frame.
static inline Frame uart_receive(Uart *uart) {
    const unsigned heading = (FIRST_HEADING + DEGREES_PER_FRAME * uart->frames++) % 360;
    Frame frame = {(uint8_t)(heading / 256), (uint8_t)(heading % 256), 0};
    frame.sum = (uint8_t)(frame.high ^ frame.low);
    if (uart->frames % NOISE_PERIOD == 0) {
        frame.low = (uint8_t)(frame.low ^ 0x40);
    }
    return frame;
}

#endif
