// Bare-metal firmware for QEMU's micro:bit (Cortex-M0) and MPS2 (Cortex-M3). The main loop, SysTick
// and a timer of higher priority all post, at uneven intervals. It reports by semihosting.
#include "mail.h"

enum { LOOP, TICK, TIMER, LETTERS = 30000, TIMER_IRQ = 8 };
enum { WRITE_TEXT = 0x04, EXIT = 0x18, APPLICATION_EXIT = 0x20026 };

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define INTERRUPT_ENABLE REGISTER(0xE000E100)
#define SYSTICK_PRIORITY REGISTER(0xE000ED20)

static mail_controller m;
static volatile uint32_t sent[3], refused[3], posting[3], stepping;
static volatile uint32_t in_step[3], in_post[3], nested_in_post;

static uint32_t uneven(uint32_t *state) {
    *state = *state * 1664525U + 1013904223U;
    return *state >> 24;
}

// Both wait for some hundreds of instructions.
#ifdef __ARM_ARCH_6M__
static void set_timer(uint32_t wait) {
    REGISTER(0x40008140) = 0;              // the event of the comparison
    REGISTER(0x40008510) = 0;              // the prescaler
    REGISTER(0x40008540) = 100 + 2 * wait; // what is compared
    REGISTER(0x40008304) = 1U << 16;       // its interrupt
    REGISTER(0x4000800C) = 1;              // clear
    REGISTER(0x40008000) = 1;              // start
}
#else
static void set_timer(uint32_t wait) {
    REGISTER(0x4000000C) = 1; // clear the interrupt
    REGISTER(0x40000008) = 150 + 4 * wait;
    REGISTER(0x40000000) = 9; // run, with interrupts
}
#endif

static void send(uint32_t from) {
    const letter next = {from, sent[from], letter_check(from, sent[from])};
    posting[from] = 1;
    const bool accepted = mail_post_post(&m, next);
    posting[from] = 0;
    sent[from] += accepted;
    refused[from] += !accepted;
}

static void interrupt_with_post(uint32_t from) {
    in_step[from] += stepping;
    in_post[from] += posting[LOOP];
    send(from);
}

static void on_systick(void) {
    static uint32_t state = 1;
    SYSTICK_RELOAD = 500 + 4 * uneven(&state);
    interrupt_with_post(TICK);
}

static void on_timer(void) {
    static uint32_t state = 2;
    set_timer(uneven(&state));
    nested_in_post += posting[TICK];
    interrupt_with_post(TIMER);
}

static void call_host(uint32_t operation, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void report(const char *name, uint32_t number) {
    static char digits[] = " 0000000000 ";
    for (int i = 10; i > 0; i--, number /= 10) {
        digits[i] = (char)('0' + number % 10);
    }
    call_host(WRITE_TEXT, (uintptr_t)name);
    call_host(WRITE_TEXT, (uintptr_t)digits);
}

static void on_fault(void) {
    report("fault", 1);
    call_host(EXIT, 0);
}

// QEMU has loaded the data and zeroed the rest.
static void on_reset(void) {
    uint32_t state = 3;
    bool intact = true;
    mail_init(&m);
    SYSTICK_PRIORITY = 0xC0000000U; // below the timer's
    SYSTICK_RELOAD = 500;
    SYSTICK_CONTROL = 7;
    set_timer(0);
    INTERRUPT_ENABLE = 1U << TIMER_IRQ;
    for (uint32_t round = 0; round < LETTERS; round++) {
        if (uneven(&state) < 64) {
            send(LOOP);
        }
        stepping = 1;
        (void)mail_step(&m);
        stepping = 0;
        intact = intact && (round % 16 || mail_intact(&m));
    }
    __asm__ volatile("cpsid i" : : : "memory");
    (void)mail_run(&m, 100);
    report("accepted", sent[LOOP] + sent[TICK] + sent[TIMER]);
    report("received", m.ctx.received);
    report("wrong", m.ctx.wrong);
    report("intact", intact);
    report("refused", refused[LOOP] + refused[TICK] + refused[TIMER]);
    report("from_loop", sent[LOOP]);
    report("from_tick", sent[TICK]);
    report("from_timer", sent[TIMER]);
    report("in_step", in_step[TICK] + in_step[TIMER]);
    report("in_post", in_post[TICK] + in_post[TIMER]);
    report("nested_in_post", nested_in_post);
    call_host(EXIT, APPLICATION_EXIT);
}

// From exception 1 on. The linker script puts the initial stack pointer before it.
__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    [0] = on_reset, [1] = on_fault, [2] = on_fault, [14] = on_systick, [15 + TIMER_IRQ] = on_timer,
};
