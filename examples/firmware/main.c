// The rover's firmware. SysTick drives the controller's clock, a timer's interrupt posts its
// events, and each firing goes to the UART as a log that `pnc sim --replay` reads.
#include "board.h"
#include "rover.h"

enum { RUN_MS = 750 };

// In place of a button and a bumper.
static const struct {
    uint32_t at_ms;
    int event;
} world[] = {
    {10, ROVER_E_go},    {110, ROVER_E_bump}, {150, ROVER_E_away},
    {240, ROVER_E_bump}, {280, ROVER_E_go}, // ignored, as the rover is not parked
    {400, ROVER_E_away}, {450, ROVER_E_go},   {510, ROVER_E_halt},
    {550, ROVER_E_go},   {570, ROVER_E_bump}, {600, ROVER_E_halt}, // while it waits
    {620, ROVER_E_away},
};

static rover_controller rover;
static uint32_t started_ms;

void sensor_interrupt(void) {
    static size_t next;
    if (next < sizeof world / sizeof world[0] && board_millis() - started_ms >= world[next].at_ms) {
        (void)rover_post(&rover, world[next++].event);
    }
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

// With interrupts disabled, no post can come between the question and the sleep.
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
