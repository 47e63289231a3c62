// Each worker takes the next slip, reads the changed source, compares the controller with the
// original, and runs the gate if they differ. A first round gives each slip little time, so that
// slow ones cannot starve the rest. A second is for those that ran out of time or memory.
#include "compiler/review/mutate/mutate.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <time.h>

#include "analysis/engine/tuning.h"
#include "analysis/preemption/timeouts.h"
#include "compiler/formats/load.h"
#include "compiler/gate/evidence.h"
#include "compiler/review/mutate/same_runs.h"

enum {
    MOST_WORKERS = 16,
    MOST_SECOND_WORKERS = 2,
    TIME_PARTS = 10,   // a slip may take one of them in all
    FIRST_TRIES = 2,   // but it always gets this many times as long as the original took,
    SECOND_TRIES = 10, // and in the second round this many
    PROGRESS_NANOSECONDS = 50 * 1000 * 1000,
};

#define COMPARISON_WORK (250 * WORK_MILLISECOND)

typedef struct {
    const Mutation *mutation;
    const SlipVec *slips;
    Outcome *outcomes;
    IndexVec pending;
    double seconds; // for each slip
    size_t memory;
    pthread_mutex_t lock;
    pthread_cond_t finished;
    size_t taken, done; // of the pending ones, under the lock
} Round;

static double seconds_spent(const ResourceLimits *limits) {
    return limits_start(0, 0).started - limits->started;
}

// No file is read again, so that every slip is made in the same text.
static bool load_mutant(const Mutation *mutation, const Slip *slip, Arena *arena, Model *mutant) {
    const Model *model = mutation->model;
    const Source *changed = slip_apply(slip, arena);
    if (!changed) {
        return false;
    }
    const Source **texts = arena_new(arena, const Source *, model->sources.count);
    for (size_t i = 0; i < model->sources.count; i++) {
        const Source *source = model->sources.items[i];
        texts[i] = source == slip->edited.source ? changed : source;
    }
    LoadOptions options = *mutation->load;
    options.texts = texts;
    options.text_count = model->sources.count;
    SCOPED(diagnostics) Diagnostics unheard = {0};
    return model_load_bytes(mutant, texts[0]->path, texts[0]->text, texts[0]->length, &options,
                            &unheard);
}

static Truth is_without_effect(const Mutation *mutation, const Model *mutant,
                               const ResourceLimits *limits) {
    SCOPED(arena) Arena arena = {0};
    const Structure structure = structure_find(&mutant->net, &arena);
    Net resolved;
    if (!timeouts_resolve(&mutant->net, &structure, limits, &arena, &resolved)) {
        return TRUTH_UNKNOWN;
    }
    Budget budget = budget_start(limits);
    budget.work_limit = COMPARISON_WORK;
    return controllers_run_alike((Controller){mutation->model, mutation->net},
                                 (Controller){mutant, &resolved}, &budget);
}

static Outcome ask_gate(const Mutation *mutation, const Model *mutant,
                        const ResourceLimits *limits) {
    SCOPED(gate) Gate gate;
    gate_run(&gate, mutant,
             &(GateOptions){.engine = mutation->engine,
                            .limits = limits,
                            .verdict_only = true,
                            .stops_at_failure = true});
    if (gate.verdict != TRUTH_NO) {
        return gate.verdict == TRUTH_YES ? (Outcome){.kind = OUTCOME_UNNOTICED}
                                         : (Outcome){OUTCOME_UNDECIDED, .stop = gate.stop};
    }
    const Check *check = gate.checks;
    while (check->passes != TRUTH_NO) {
        check++;
        ASSERT(check < gate.checks + gate.check_count);
    }
    if (!check->claim) {
        return (Outcome){OUTCOME_REFUSED, .check = check->name};
    }
    ASSERT(mutant->claims.count == mutation->model->claims.count);
    return (Outcome){OUTCOME_REFUSED, .claim = &mutation->model->claims.items[check - gate.claims]};
}

static Outcome try_slip(const Mutation *mutation, const Slip *slip, const ResourceLimits *limits) {
    SCOPED(arena) Arena arena = {0};
    SCOPED(model) Model mutant = {0};
    if (!load_mutant(mutation, slip, &arena, &mutant)) {
        return (Outcome){.kind = OUTCOME_INVALID};
    }
    const Truth is_same = is_without_effect(mutation, &mutant, limits);
    if (is_same == TRUTH_YES) {
        return (Outcome){.kind = OUTCOME_NO_EFFECT};
    }
    Outcome outcome = ask_gate(mutation, &mutant, limits);
    outcome.is_uncompared = is_same == TRUTH_UNKNOWN;
    // What the clock cut short might have ended otherwise, or named another check.
    const StopReason stop = limit_reached(limits);
    return stop ? (Outcome){OUTCOME_UNDECIDED, .stop = stop} : outcome;
}

static void *work(void *context) {
    Round *round = context;
    const ResourceLimits *whole = round->mutation->limits;
    pthread_mutex_lock(&round->lock);
    while (round->taken < round->pending.count) {
        const uint32_t slip = round->pending.items[round->taken++];
        pthread_mutex_unlock(&round->lock);
        const double left = whole->seconds - seconds_spent(whole);
        ResourceLimits limits = limits_start(MIN(round->seconds, left), round->memory);
        limits.interrupted = whole->interrupted;
        Outcome *outcome = &round->outcomes[slip];
        outcome->stop = limit_reached(&limits);
        if (!outcome->stop) {
            *outcome = try_slip(round->mutation, &round->slips->items[slip], &limits);
            outcome->is_tried = true;
        }
        pthread_mutex_lock(&round->lock);
        round->done++;
    }
    pthread_cond_signal(&round->finished);
    pthread_mutex_unlock(&round->lock);
    return NULL;
}

static void show_progress(Round *round, const char *activity) {
    const ResourceLimits *limits = round->mutation->limits;
    char unit[48];
    snprintf(unit, sizeof unit, "of %zu", round->pending.count);
    pthread_mutex_lock(&round->lock);
    while (round->done < round->pending.count) {
        const Progress progress = {activity, unit, round->done, seconds_spent(limits)};
        limits->on_progress(limits->progress_context, &progress);
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        const long nanoseconds = until.tv_nsec + PROGRESS_NANOSECONDS;
        until =
            (struct timespec){until.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
        pthread_cond_timedwait(&round->finished, &round->lock, &until);
    }
    pthread_mutex_unlock(&round->lock);
}

static void run_round(Round *round, size_t workers, const char *activity) {
    workers = MIN(workers, round->pending.count);
    round->memory = round->mutation->limits->memory / MAX(workers, 1);
    round->taken = round->done = 0;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    pthread_t threads[MOST_WORKERS];
    size_t started = 0;
    while (started < workers && pthread_create(&threads[started], &attributes, work, round) == 0) {
        started++;
    }
    pthread_attr_destroy(&attributes);
    if (!started) {
        work(round);
    }
    if (round->mutation->limits->on_progress) {
        show_progress(round, activity);
    }
    for (size_t i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
}

static size_t count_workers(void) {
    cpu_set_t allowed;
    const int cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
    return (size_t)MIN(MAX(cores, 1), MOST_WORKERS);
}

void mutation_run(const Mutation *mutation, const SlipVec *slips, Outcome *outcomes) {
    const double original = seconds_spent(mutation->limits);
    const double part = mutation->limits->seconds / TIME_PARTS;
    const size_t workers = count_workers();
    Round round = {mutation, slips, outcomes, .lock = PTHREAD_MUTEX_INITIALIZER,
                   .finished = PTHREAD_COND_INITIALIZER};
    for (uint32_t i = 0; i < slips->count; i++) {
        vec_push(&round.pending, i);
    }
    const double even = mutation->limits->seconds * (double)workers / (double)MAX(slips->count, 1);
    round.seconds = MAX(MIN(even, part), FIRST_TRIES * original);
    run_round(&round, workers, "trying slips");

    round.pending.count = 0;
    for (uint32_t i = 0; i < slips->count; i++) {
        if (outcomes[i].kind == OUTCOME_UNDECIDED && outcomes[i].stop >= STOP_MEMORY) {
            vec_push(&round.pending, i);
        }
    }
    round.seconds = MAX(part, SECOND_TRIES * original);
    run_round(&round, MIN(workers, MOST_SECOND_WORKERS), "trying the slow slips again");
    vec_free(&round.pending);
    pthread_cond_destroy(&round.finished);
    pthread_mutex_destroy(&round.lock);
}
