// Start-up and drivers for the MPS2, with no libc. board.ld gives the devices their addresses.
#include "board.h"

enum { CYCLES_PER_MS = 25000, SENSOR_MS = 3, BAUD_DIVIDER = 217, TIMER_IRQ = 8 };
enum { UART_TX_FULL = 1, UART_TX_ENABLE = 1, TIMER_ENABLE = 1, TIMER_INTERRUPTS = 8 };
enum { SYSTICK_ENABLE = 1, SYSTICK_INTERRUPTS = 2, SYSTICK_CORE_CLOCK = 4 };

extern volatile struct { uint32_t data, state, control, interrupts, divider; } uart;
extern volatile struct { uint32_t control, value, reload, clear; } timer;
extern volatile struct { uint32_t control, reload, value; } systick;
extern volatile uint32_t interrupt_enable, reset_control, leds;
extern uint32_t data_image[], data_start[], data_end[], zeroed_start[], zeroed_end[];

// It starts just short of its wrap, so that every run crosses it.
static volatile uint32_t millis = UINT32_MAX - 49U;

void board_start(void) {
    uart.divider = BAUD_DIVIDER;
    uart.control = UART_TX_ENABLE;
    systick.reload = CYCLES_PER_MS - 1;
    systick.value = 0;
    systick.control = SYSTICK_ENABLE | SYSTICK_INTERRUPTS | SYSTICK_CORE_CLOCK;
    timer.reload = SENSOR_MS * CYCLES_PER_MS - 1;
    timer.value = SENSOR_MS * CYCLES_PER_MS + CYCLES_PER_MS / 2; // between two ticks
    timer.control = TIMER_ENABLE | TIMER_INTERRUPTS;
    interrupt_enable = 1U << TIMER_IRQ;
}

uint32_t board_millis(void) {
    return millis;
}

void board_motor(bool on) {
    leds = on;
    board_print(on ? "# motor on\n" : "# motor off\n");
}

void board_print(const char *text) {
    for (; *text; text++) {
        while (uart.state & UART_TX_FULL) {
        }
        uart.data = (uint8_t)*text;
    }
}

void board_print_number(uint32_t number) {
    char digits[sizeof "4294967295"];
    char *first = &digits[sizeof digits - 1];
    *first = '\0';
    do {
        *--first = (char)('0' + number % 10U);
        number /= 10U;
    } while (number);
    board_print(first);
}

void board_disable_interrupts(void) {
    __asm__ volatile("cpsid i" : : : "memory");
}

void board_enable_interrupts(void) {
    __asm__ volatile("cpsie i" : : : "memory");
}

void board_sleep(void) {
    __asm__ volatile("wfi");
}

void board_reset(void) {
    reset_control = 0x05FA0004U; // the key, and the request
    for (;;) {
    }
}

static void on_reset(void) {
    const uint32_t *from = data_image;
    for (volatile uint32_t *word = data_start; word < data_end; word++) {
        *word = *from++;
    }
    for (volatile uint32_t *word = zeroed_start; word < zeroed_end; word++) {
        *word = 0;
    }
    (void)main();
    board_reset();
}

static void on_fault(void) {
    board_print("# hard fault\n");
    board_reset();
}

static void on_systick(void) {
    millis++;
}

static void on_timer(void) {
    timer.clear = 1;
    sensor_interrupt();
}

// From exception 1 on. The linker script puts the initial stack pointer before it.
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    [0] = on_reset, [1] = on_fault, [2] = on_fault, [14] = on_systick, [15 + TIMER_IRQ] = on_timer,
};
