// What the firmware needs of its board, an Arm MPS2 with a Cortex-M core.
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

// Starts the UART, the millisecond clock and the sensor interrupt.
void board_start(void);

uint32_t board_millis(void);
bool board_bumper(void); // the firmware defines this, as the board has no such switch
void board_motor(bool on);
void board_print(const char *text);
void board_print_number(uint32_t number);

void board_disable_interrupts(void);
void board_enable_interrupts(void);
void board_sleep(void); // until an interrupt is pending, even a disabled one
void board_reset(void);

// The firmware defines this, and a timer's interrupt calls it every few milliseconds.
void sensor_interrupt(void);

int main(void);

#endif
