// Threads post while the main one steps. A signal handler posts too, on top of any of them.
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>

#include "mail.h"

enum { THREADS = POSTERS - 1, LETTERS = 3000, HANDLER = THREADS };

static mail_controller m;
static atomic_uint refused, bells, handled, finished;
static atomic_flag in_handler = ATOMIC_FLAG_INIT; // its letters have one sequence

static bool send(uint32_t from, uint32_t number) {
    const bool accepted = mail_post_post(&m, (letter){from, number, letter_check(from, number)});
    atomic_fetch_add_explicit(&refused, !accepted, memory_order_relaxed);
    return accepted;
}

static void on_signal(int number) {
    (void)number;
    if (!atomic_flag_test_and_set(&in_handler)) {
        handled += send(HANDLER, handled);
        atomic_flag_clear(&in_handler);
    }
}

// Its counts are relaxed, so that only the inbox orders the threads.
static void *post_all(void *argument) {
    const uint32_t from = (uint32_t)(uintptr_t)argument;
    for (uint32_t number = 0; number < LETTERS;) {
        if (!send(from, number)) {
            sched_yield();
        } else if (++number % 8 == 0) {
            atomic_fetch_add_explicit(&bells, mail_post(&m, MAIL_E_bell), memory_order_relaxed);
        }
    }
    atomic_fetch_add_explicit(&finished, 1, memory_order_relaxed);
    return NULL;
}

int main(void) {
    pthread_t threads[THREADS];
    bool intact = true;
    mail_init(&m);
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
    for (uintptr_t i = 0; i < THREADS; i++) {
        pthread_create(&threads[i], NULL, post_all, (void *)i);
    }
    for (unsigned round = 0; atomic_load_explicit(&finished, memory_order_relaxed) < THREADS;
         round++) {
        if (round % 16 == 0) {
            const unsigned target = round / 16 % (THREADS + 1);
            pthread_kill(target < THREADS ? threads[target] : pthread_self(), SIGUSR1);
        }
        if (mail_step(&m) == MAIL_IDLE && mail_next_deadline(&m) != 0) {
            sched_yield();
        }
        intact &= mail_intact(&m);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
    }
    mail_run(&m, 100);
    printf("accepted %u received %u wrong %u rung %u heard %u refused %u handled %u intact %d\n",
           THREADS * LETTERS + handled, m.ctx.received, m.ctx.wrong, bells, m.ctx.bells, refused,
           handled, intact);
    return 0;
}
