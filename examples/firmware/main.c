// The rover's firmware. SysTick drives the controller's clock, a timer's interrupt posts its
// events, and each firing goes to the UART as a log that `pnc sim --replay` reads.
#include "board.h"
#include "rover.h"

enum { RUN_MS = 750 };

// In place of two buttons.
static const struct {
    uint32_t at_ms;
    int event;
} presses[] = {
    {10, ROVER_E_go},  {280, ROVER_E_go}, // ignored, as the rover is not parked
    {450, ROVER_E_go}, {510, ROVER_E_halt},
    {550, ROVER_E_go}, {600, ROVER_E_halt}, // while it waits
};

// In place of a bumper.
static const struct {
    uint32_t from_ms, until_ms;
} obstacles[] = {{110, 150}, {240, 400}, {570, 620}};

static rover_controller rover;
static uint32_t started_ms;

void sensor_interrupt(void) {
    static size_t next;
    const uint32_t ms = board_millis() - started_ms;
    if (next < sizeof presses / sizeof presses[0] && ms >= presses[next].at_ms) {
        (void)rover_post(&rover, presses[next++].event);
    }
}

bool board_bumper(void) {
    const uint32_t ms = board_millis() - started_ms;
    for (size_t i = 0; i < sizeof obstacles / sizeof obstacles[0]; i++) {
        if (ms >= obstacles[i].from_ms && ms < obstacles[i].until_ms) {
            return true;
        }
    }
    return false;
}

// The Makefile names this as ROVER_TRACE_HOOK.
void log_firing(const rover_controller *m_, int transition_, int binding_) {
    (void)m_;
    (void)transition_;
    board_print(rover_binding_name(binding_));
    board_print(" # ");
    board_print_number(board_millis() - started_ms);
    board_print(" ms\n");
}

// The Makefile names this as ROVER_FAULT_HOOK. After a late step, the reaction times that pnc
// proved no longer hold.
void fail(const rover_controller *m_, int reason_, int transition_) {
    (void)m_;
    (void)transition_;
    board_motor(false);
    board_print(reason_ == ROVER_FAULT_LATE ? "# a step came late\n" : "# a step failed\n");
    board_reset();
}

// With interrupts disabled, no post can come between the question and the sleep. SysTick ends it
// within a millisecond, so the bumper is polled.
static void sleep_if_idle(void) {
    board_disable_interrupts();
    if (rover_next_deadline(&rover) > 0) {
        board_sleep();
    }
    board_enable_interrupts();
}

int main(void) {
    rover_init(&rover);
    started_ms = board_millis();
    board_start();
    while (board_millis() - started_ms < RUN_MS) {
        rover_tick(&rover, board_millis());
        const int fired = rover_step(&rover);
        if (!rover_intact(&rover)) {
            board_motor(false);
            board_print("# the marking is corrupt\n");
            return 1;
        }
        if (fired == ROVER_IDLE) {
            sleep_if_idle();
        }
    }
    board_print("# drove ");
    board_print_number(rover.ctx.distance_cm);
    board_print(" cm\n");
    return 0;
}
