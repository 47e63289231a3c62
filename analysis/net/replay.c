// Replays traces against the plain firing rule. A run that repeats is not fired round by round:
// round i starts from marking + i * shift, so the rounds in which a binding is enabled form an
// interval, and comparing intervals settles all the rounds at once. In a net that needs lowering,
// what a step does may change on the way, so the rounds are skipped a stretch at a time.

#include "analysis/net/inputs.h"
#include "analysis/net/steady.h"
#include "analysis/net/stepper.h"
#include "analysis/net/trace.h"

// A run with few repeats is fired as it stands. A pump's run that must be tried round by round is
// refused if it has too many.
enum { FEW_REPEATS = 3, MOST_TRIED_ROUNDS = 1000000 };

// Rounds first..last; empty when first > last.
typedef struct {
    WideTokens first, last;
} Rounds;

typedef struct {
    const Net *net;
    Graph graph;
    bool has_conflicts;
    Stepper stepper; // only with conflicts: finds who is pre-empted without trying every rival
} Replay;

static Replay replay_start(const Net *net, Graph graph, const Tokens *marking) {
    const bool conflicts = graph_has_conflicts(net, graph);
    return (Replay){net, graph, conflicts,
                    conflicts ? stepper_start(net, graph, marking) : (Stepper){0}};
}

// Keeps the rounds i in which slack + i * slope >= 0.
static void require(Rounds *rounds, WideTokens slack, WideTokens slope) {
    if (slack < 0 && slope <= 0) {
        rounds->last = -1;
    } else if (slack < 0) {
        const WideTokens first = (slope - 1 - slack) / slope;
        rounds->first = MAX(first, rounds->first);
    } else if (slope < 0) {
        const WideTokens last = slack / -slope;
        rounds->last = MIN(last, rounds->last);
    }
}

static void require_limit(Rounds *rounds, TokenLimit limit, const Tokens *marking,
                          const Tokens *shift) {
    WideTokens slack = limit.most;
    WideTokens slope = 0;
    for (uint32_t p = limit.first; p < limit.first + limit.count; p++) {
        slack -= marking[p];
        slope -= shift[p];
    }
    require(rounds, slack, slope);
}

static Rounds enabled_rounds(const Net *net, uint32_t binding, const Tokens *marking,
                             const Tokens *shift, WideTokens last) {
    const Binding *t = &net->bindings[binding];
    Rounds rounds = {0, last};
    for (const Test *test = t->tests; test < t->tests + t->test_count; test++) {
        switch (test->kind) {
        case TEST_TOKENS:
            for (uint32_t i = 0; i < test->tokens.count; i++) {
                const Arc arc = test->tokens.items[i];
                require(&rounds, marking[arc.place] - arc.weight, shift[arc.place]);
            }
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            require_limit(&rounds, test->limit, marking, shift);
            break;
        case TEST_ORDER: // each round leaves the queues as they were
            require(&rounds, firing_test_passes(net, test, marking) ? 0 : -1, 0);
            break;
        case TEST_ALTERNATIVES: // steady.c has these
        case TEST_CONDITION:
        case TEST_ROOM:
            UNREACHABLE();
        }
    }
    return rounds;
}

// The bindings that the shift bears on. The others are enabled in every round or in none.
static IndexVec shifting_rivals(const Replay *replay, const Tokens *shift) {
    IndexVec rivals = {0};
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t t = 0; replay->has_conflicts && t < replay->net->binding_count; t++) {
        binding_touches(&replay->net->bindings[t], TOUCH_NEEDS | TOUCH_LIMITS, &places);
        bool shifts = false;
        while (places.count) {
            shifts |= shift[vec_pop(&places)] != 0;
        }
        if (shifts) {
            vec_push(&rivals, t);
        }
    }
    return rivals;
}

static bool fires_in_all_rounds(const Replay *replay, uint32_t binding, const IndexVec *rivals,
                                const Tokens *marking, const Tokens *shift, WideTokens last) {
    const Net *net = replay->net;
    const Rounds own = enabled_rounds(net, binding, marking, shift, last);
    for (size_t i = 0; i < rivals->count; i++) {
        if (firing_preempts(net, replay->graph, rivals->items[i], binding)) {
            const Rounds lost = enabled_rounds(net, rivals->items[i], marking, shift, last);
            if (lost.first <= lost.last) {
                return false;
            }
        }
    }
    return own.first == 0 && own.last == last;
}

static bool change_input(Replay *replay, uint32_t step, Tokens *marking) {
    const Net *net = replay->net;
    if (!net->input_count) {
        return false;
    }
    const InputChange change = input_change_of(net, step);
    marking[change.place] = change.value;
    if (replay->has_conflicts) {
        stepper_set(&replay->stepper, change.place, change.value);
    }
    return change.value <= net_highest_value(net, change.place);
}

static bool fire_steps(Replay *replay, const uint32_t *steps, size_t length, Tokens *marking) {
    const Net *net = replay->net;
    Stepper *stepper = &replay->stepper;
    if (replay->has_conflicts) {
        stepper_move_to(stepper, marking);
    }
    for (size_t i = 0; i < length; i++) {
        const uint32_t step = steps[i];
        const bool fires =
            step_changes_input(net, step)
                ? change_input(replay, step, marking)
                : firing_enabled(net, step, marking) && firing_apply(net, step, marking) &&
                      (!replay->has_conflicts ||
                       (stepper_allows(stepper, step) && stepper_fire(stepper, step)));
        if (!fires) {
            return false;
        }
    }
    return true;
}

static bool queues_return(const Net *net, const Tokens *shift) {
    for (uint32_t cell = net->place_count; cell < net_cell_count(net); cell++) {
        if (shift[cell]) {
            return false;
        }
    }
    return true;
}

// Whether rounds 0..last can fire from `start`, given that they leave the queues as they were and
// that one such round has been fired for real.
static bool rounds_fire(const Replay *replay, const uint32_t *steps, size_t length,
                        const Tokens *start, const Tokens *shift, WideTokens last) {
    SCOPED(memory) Tokens *marking = marking_copy(replay->net, start);
    SCOPED(vec) IndexVec rivals = shifting_rivals(replay, shift);
    bool fires = true;
    for (size_t i = 0; i < length && fires; i++) {
        fires = fires_in_all_rounds(replay, steps[i], &rivals, marking, shift, last) &&
                firing_apply(replay->net, steps[i], marking);
    }
    return fires;
}

static bool skip_rounds(const Net *net, Tokens *marking, const Tokens *shift, Tokens rounds) {
    for (uint32_t p = 0; p < net->place_count; p++) {
        const WideTokens tokens = marking[p] + (WideTokens)shift[p] * rounds;
        if (tokens > TOKENS_MAX) {
            return false;
        }
        ASSERT(tokens >= 0); // the rounds are known to fire
        marking[p] = (Tokens)tokens;
    }
    return true;
}

static bool fire_run(Replay *replay, const uint32_t *steps, TraceRun run, Tokens *marking) {
    Tokens left = run.repeats;
    while (left > FEW_REPEATS) {
        SCOPED(memory) Tokens *shift = marking_copy(replay->net, marking);
        if (!fire_steps(replay, steps, run.length, marking)) {
            return false;
        }
        for (uint32_t cell = 0; cell < net_cell_count(replay->net); cell++) {
            shift[cell] = marking[cell] - shift[cell];
        }
        left--;
        if (queues_return(replay->net, shift)) {
            // The last round is fired for real, which shows that no count overflows on the way.
            if (!rounds_fire(replay, steps, run.length, marking, shift, left - 1) ||
                !skip_rounds(replay->net, marking, shift, left - 1)) {
                return false;
            }
            left = 1;
        }
    }
    for (; left > 0; left--) {
        if (!fire_steps(replay, steps, run.length, marking)) {
            return false;
        }
    }
    return true;
}

// Of a round that has been fired for real from `marking`, which it takes to the round's end.
static WideTokens round_is_steady_until(const Replay *replay, const uint32_t *steps, size_t length,
                                        Tokens *marking, const Tokens *shift) {
    const Net *net = replay->net;
    WideTokens last = queues_return(net, shift) ? ENDLESS_ROUNDS : 0;
    for (size_t i = 0; i < length; i++) {
        const WideTokens own =
            last ? step_is_steady_until(net, replay->graph, steps[i], marking, shift) : 0;
        last = MIN(own, last);
        if (step_changes_input(net, steps[i])) {
            const InputChange change = input_change_of(net, steps[i]);
            marking[change.place] = change.value;
        } else {
            firing_apply(net, steps[i], marking);
        }
    }
    return last;
}

// Stretches may come round again, as those of a counter that wraps do. Brent's method finds that.
static bool fire_stretches(Replay *replay, const uint32_t *steps, TraceRun run, Tokens *marking) {
    const Net *net = replay->net;
    SCOPED(memory) Tokens *saved = marking_copy(net, marking);
    Tokens left_when_saved = run.repeats;
    uint64_t stretches = 0;
    uint64_t next_save = 1;
    for (Tokens left = run.repeats; left > 0;) {
        SCOPED(memory) Tokens *start = marking_copy(net, marking);
        if (!fire_steps(replay, steps, run.length, marking)) {
            return false;
        }
        if (--left <= FEW_REPEATS) {
            continue;
        }
        SCOPED(memory) Tokens *shift = marking_copy(net, marking);
        for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
            shift[cell] -= start[cell];
        }
        // The stretch's last round is fired for real, which shows that no count overflows.
        const WideTokens last = round_is_steady_until(replay, steps, run.length, start, shift);
        const Tokens skipped = (Tokens)MAX(MIN(last, left) - 1, 0);
        if (!skip_rounds(net, marking, shift, skipped)) {
            return false;
        }
        left -= skipped;
        if (marking_equal(net, marking, saved)) {
            left %= left_when_saved - left;
        } else if (++stretches == next_save) {
            next_save *= 2;
            memcpy(saved, marking, net_cell_count(net) * sizeof *saved);
            left_when_saved = left;
        }
    }
    return true;
}

bool trace_replay(const Trace *trace, const Net *net, Graph graph, Tokens *marking) {
    Replay replay = replay_start(net, graph, marking);
    bool fires = true;
    for (size_t i = 0; i < trace->runs.count && fires; i++) {
        const TraceRun run = trace->runs.items[i];
        const uint32_t *steps = trace->steps.items + run.first;
        fires = (net->needs_lowering ? fire_stretches : fire_run)(&replay, steps, run, marking);
    }
    stepper_free(&replay.stepper);
    return fires;
}

Tokens *trace_end(const Trace *trace, const Net *net, Graph graph) {
    Tokens *marking = marking_copy(net, net->initial);
    if (!trace_replay(trace, net, graph, marking)) {
        free(marking);
        return NULL;
    }
    return marking;
}

// Whether a binding that pre-empts some step may be enabled in one round of them and not in
// another.
static bool rivals_shift(const Replay *replay, const uint32_t *steps, size_t length) {
    const Net *net = replay->net;
    SCOPED(memory) Tokens *shift = memory_new(net_cell_count(net), sizeof *shift);
    SCOPED(vec) IndexVec cells = {0};
    for (size_t i = 0; i < length; i++) {
        binding_changes(net, &net->bindings[steps[i]], &cells);
        while (cells.count) {
            shift[vec_pop(&cells)] = 1;
        }
    }
    bool shifts = !queues_return(net, shift);
    SCOPED(vec) IndexVec rivals = shifting_rivals(replay, shift);
    for (size_t i = 0; i < rivals.count * length && !shifts; i++) {
        shifts = firing_preempts(net, replay->graph, rivals.items[i / length], steps[i % length]);
    }
    return shifts;
}

// Whether every round of one run fires however often `shift` is added. Tokens and limits are
// convex, so its first and last rounds vouch for the others. Not being pre-empted is not, so where
// rivals come and go each round is tried, and a run with too many is not vouched for.
static bool run_pumps(Replay *replay, const Trace *pump, TraceRun run, Tokens *marking,
                      const Tokens *shift) {
    const uint32_t *steps = pump->steps.items + run.first;
    const bool one_by_one =
        replay->has_conflicts && run.repeats > 1 && rivals_shift(replay, steps, run.length);
    bool pumps = !one_by_one || run.repeats <= MOST_TRIED_ROUNDS;
    for (Tokens left = run.repeats; left > 0 && pumps;) {
        const TraceRun part = {run.first, run.length, one_by_one || left == 1 ? 1 : left - 1};
        pumps = rounds_fire(replay, steps, run.length, marking, shift, ENDLESS_ROUNDS) &&
                fire_run(replay, steps, part, marking);
        left -= part.repeats;
    }
    return pumps;
}

static bool run_pumps_steadily(Replay *replay, const Trace *pump, TraceRun run, Tokens *marking,
                               const Tokens *shift) {
    const uint32_t *steps = pump->steps.items + run.first;
    bool pumps = run.repeats <= MOST_TRIED_ROUNDS;
    for (Tokens round = 0; pumps && round < run.repeats; round++) {
        pumps = round_is_steady_until(replay, steps, run.length, marking, shift) == ENDLESS_ROUNDS;
    }
    return pumps;
}

bool trace_pumps(const Trace *pump, const Net *net, Graph graph, const Tokens *marking) {
    Replay replay = replay_start(net, graph, marking);
    SCOPED(memory) Tokens *shift = marking_copy(net, marking);
    bool pumps = trace_replay(pump, net, graph, shift);
    bool grows = false;
    for (uint32_t cell = 0; cell < net_cell_count(net) && pumps; cell++) {
        shift[cell] -= marking[cell];
        pumps = shift[cell] >= 0;
        grows |= shift[cell] > 0;
    }
    pumps = pumps && grows && queues_return(net, shift);
    SCOPED(memory) Tokens *current = marking_copy(net, marking);
    for (size_t i = 0; i < pump->runs.count && pumps; i++) {
        pumps = (net->needs_lowering ? run_pumps_steadily : run_pumps)(
            &replay, pump, pump->runs.items[i], current, shift);
    }
    stepper_free(&replay.stepper);
    return pumps;
}
