// Simulated hardware for the drive: the two words on the bus, a power stage and a motor.
#ifndef DRIVE_HARDWARE_H_INCLUDED
#define DRIVE_HARDWARE_H_INCLUDED

#include <stdbool.h>

// Bits of the controlword, object 6040h. The quick stop is active at 0.
enum { SWITCH_ON = 1, ENABLE_VOLTAGE = 2, KEEP_RUNNING = 4, ENABLE_OPERATION = 8 };
enum { FAULT_RESET = 0x80 };

// Bits of the statusword, object 6041h.
enum { READY_TO_SWITCH_ON = 1, SWITCHED_ON = 2, OPERATION_ENABLED = 4, FAULT = 8 };
enum { NO_QUICK_STOP = 0x20, SWITCH_ON_DISABLED = 0x40 };

enum { SELF_TEST_MS = 20, TARGET_RPM = 3000, TORQUE_RPM_PER_MS = 30, FRICTION_RPM_PER_MS = 3 };

typedef struct {
    unsigned controlword, statusword;
    bool power_stage, follows_target;
    bool overheated;
    bool overhauled; // the load turns the motor, whatever the drive does
    int rpm;
    int uptime_ms;
    int powered_ms; // how long the power stage has been on in all
} Axis;

// Each command needs all the bits of the one before it, and one more.
static inline int axis_command(const Axis *axis) {
    static const unsigned BITS[] = {ENABLE_VOLTAGE, KEEP_RUNNING, SWITCH_ON, ENABLE_OPERATION};
    int command = 0;
    while (command < 4 && (axis->controlword & BITS[command])) {
        command++;
    }
    return command;
}

static inline bool axis_self_test_passed(const Axis *axis) {
    return axis->uptime_ms >= SELF_TEST_MS;
}

static inline void axis_report(Axis *axis, unsigned bit, bool value) {
    axis->statusword = value ? axis->statusword | bit : axis->statusword & ~bit;
}

static inline void axis_pass_1ms(Axis *axis) {
    axis->uptime_ms++;
    axis->powered_ms += axis->power_stage;
    if (axis->overhauled) {
        return;
    }
    if (axis->power_stage && axis->follows_target) {
        const int faster = axis->rpm + TORQUE_RPM_PER_MS;
        axis->rpm = faster < TARGET_RPM ? faster : TARGET_RPM;
    } else {
        const int loss = axis->power_stage ? TORQUE_RPM_PER_MS : FRICTION_RPM_PER_MS;
        axis->rpm = axis->rpm > loss ? axis->rpm - loss : 0;
    }
}

#endif
