#include "compiler/review/sim/simulator.h"

#include <inttypes.h>

#include "compiler/gate/evidence.h"
#include "compiler/review/wording.h"

enum { MOST_STEPS_LISTED = 100, MOST_BINDINGS_OFFERED = 12, STEPS_BETWEEN_POLLS = 4096 };

Simulator simulator_start(const Model *model, const Net *net, Graph graph, uint64_t seed,
                          const ResourceLimits *limits, Diagnostics *diagnostics) {
    ASSERT(net->binding_count == model->net.binding_count);
    return (Simulator){.names = name_table_of(model),
                       .model = model,
                       .stepper = stepper_start(net, graph, net->initial),
                       .random = {seed},
                       .limits = *limits,
                       .diagnostics = diagnostics};
}

void simulator_free(Simulator *sim) {
    name_table_free(&sim->names);
    stepper_free(&sim->stepper);
    trace_free(&sim->history);
}

static void name_bindings(StrBuf *out, const Model *model, const uint32_t *bindings, size_t count,
                          size_t most) {
    for (size_t i = 0; i < count && i < most; i++) {
        strbuf_add(out, i ? ", " : "");
        name_binding(out, model, bindings[i]);
    }
    if (count > most) {
        strbuf_printf(out, " and %zu more", count - most);
    }
}

void simulator_name_fireable(StrBuf *out, Simulator *sim, uint32_t most) {
    const uint32_t count = stepper_list(&sim->stepper);
    name_bindings(out, sim->model, sim->stepper.fireable, count, most);
    strbuf_add(out, count ? "" : "nothing (deadlock)");
}

// Each command has the user's time afresh.
static void start_command(Simulator *sim, bool log, StrBuf *steps) {
    sim->limits = limits_start(sim->limits.seconds, sim->limits.memory);
    sim->firings = 0;
    sim->log = log;
    sim->steps = steps;
}

bool simulator_has_time(const Simulator *sim) {
    if (limit_reached(&sim->limits) == STOP_NONE) {
        return true;
    }
    return diagnose_error(sim->diagnostics, (Span){0}, "stopped at the time limit of %g s",
                          sim->limits.seconds);
}

static void list_step(const Simulator *sim, uint32_t binding) {
    SCOPED(strbuf) StrBuf line = {0};
    strbuf_printf(&line, "%3" PRId64 "  ", trace_length(&sim->history));
    name_binding(&line, sim->model, binding);
    strbuf_add(&line, " -> ");
    name_marking(&line, sim->model, sim->stepper.marking);
    markup_line(sim->steps, strbuf_text(&line));
    strbuf_add_char(sim->steps, '\n');
}

static SimResult fire(Simulator *sim, uint32_t binding, Span span) {
    if (++sim->firings % STEPS_BETWEEN_POLLS == 0 && !simulator_has_time(sim)) {
        return SIM_STOPPED;
    }
    if (sim->history.steps.count >= sim->limits.memory / (2 * sizeof binding)) {
        diagnose_error(sim->diagnostics, span, "stopped: the history has filled --memory-limit");
        return SIM_STOPPED;
    }
    if (!stepper_fire(&sim->stepper, binding)) {
        diagnose_error(sim->diagnostics, span, "stopped: a token count would pass 2^62 - 1");
        return SIM_STOPPED;
    }
    trace_add(&sim->history, binding);
    if (sim->steps) {
        list_step(sim, binding);
    }
    return SIM_DONE;
}

static void add_reason(StrBuf *out, const Simulator *sim, uint32_t binding) {
    const Net *net = sim->stepper.net;
    const Graph graph = sim->stepper.graph;
    strbuf_add_char(out, '\'');
    name_binding(out, sim->model, binding);
    strbuf_add(out, "' ");
    if (!firing_enabled(net, binding, sim->stepper.marking)) {
        name_obstacles(out, sim->model, binding, sim->stepper.marking);
        return;
    }
    const uint32_t winner = firing_preempted_by(net, graph, binding, sim->stepper.marking);
    ASSERT(winner != NO_INDEX);
    strbuf_add(out, net->bindings[winner].delay_ms ? "always times out later than '"
                                                   : "loses its turn to '");
    name_binding(out, sim->model, winner);
    strbuf_add_char(out, '\'');
}

static SimResult refuse(Simulator *sim, const NamedStep *step) {
    SCOPED(strbuf) StrBuf text = {0};
    if (sim->log) {
        strbuf_printf(&text, "the trace leaves the net at firing %" PRId64 ": ",
                      trace_length(&sim->history) + 1);
    }
    if (!step->known) {
        strbuf_printf(&text, "there is no transition '%s'", step->name);
    } else if (step->count == 1) {
        add_reason(&text, sim, step->first);
    } else {
        strbuf_printf(&text, "no binding of '%s' can fire", step->name);
    }
    diagnose_error(sim->diagnostics, step->span, "%s", strbuf_text(&text));
    if (!step->known) {
        suggest_key(&sim->names.meanings, step->name, sim->diagnostics);
    }
    return step->known || sim->log ? SIM_REFUSED : SIM_BAD_INPUT;
}

static SimResult ask_which(const Simulator *sim, const NamedStep *step, const IndexVec *bindings) {
    SCOPED(strbuf) StrBuf names = {0};
    name_bindings(&names, sim->model, bindings->items, bindings->count, MOST_BINDINGS_OFFERED);
    diagnose_error(sim->diagnostics, step->span, "'%s' can fire in %zu ways here", step->name,
                   bindings->count);
    diagnose_detail(sim->diagnostics, "help", "name one of %s", strbuf_text(&names));
    return SIM_BAD_INPUT;
}

static SimResult fire_step(Simulator *sim, const NamedStep *step) {
    SCOPED(vec) IndexVec allowed = {0};
    for (uint32_t binding = step->first; binding < step->first + step->count; binding++) {
        if (stepper_allows(&sim->stepper, binding)) {
            vec_push(&allowed, binding);
        }
    }
    return allowed.count == 0   ? refuse(sim, step)
           : allowed.count == 1 ? fire(sim, allowed.items[0], step->span)
                                : ask_which(sim, step, &allowed);
}

// Fires all the rounds at once, or none.
static bool leap(Simulator *sim, const IndexVec *round, Tokens repeats) {
    SCOPED(trace) Trace trace = {0};
    trace_add_run(&trace, round->items, round->count, repeats);
    SCOPED(memory) Tokens *marking = marking_copy(sim->stepper.net, sim->stepper.marking);
    const bool fires = trace_replay(&trace, sim->stepper.net, sim->stepper.graph, marking);
    if (fires) {
        stepper_move_to(&sim->stepper, marking);
        trace_append(&sim->history, &trace);
    }
    return fires;
}

// Passes the rounds that can fire in leaps that double and then halve, and counts them off `left`.
static SimResult skip_rounds(Simulator *sim, const NamedStep *round, size_t length, Tokens *left) {
    SCOPED(vec) IndexVec bindings = {0};
    for (size_t i = 0; i < length && round[i].count == 1; i++) {
        vec_push(&bindings, round[i].first);
    }
    const size_t runs_before = sim->history.runs.count;
    const Tokens wanted = *left;
    SimResult result = SIM_DONE;
    for (Tokens stride = 2; bindings.count == length && stride > 1 && result == SIM_DONE;) {
        if (stride <= *left && leap(sim, &bindings, stride)) {
            *left -= stride;
            stride *= 2;
        } else {
            stride /= 2;
        }
        result = simulator_has_time(sim) ? SIM_DONE : SIM_STOPPED;
    }
    Trace *history = &sim->history;
    if (history->runs.count > runs_before) { // the leaps become one run
        history->runs.count = runs_before + 1;
        vec_last(&history->runs).repeats = wanted - *left;
        history->steps.count = vec_last(&history->runs).first + length;
    }
    return result;
}

static SimResult fire_run(Simulator *sim, const NamedStep *round, TraceRun run) {
    Tokens left = run.repeats;
    SimResult result =
        left > MOST_STEPS_LISTED ? skip_rounds(sim, round, run.length, &left) : SIM_DONE;
    for (; left > 0 && result == SIM_DONE; left--) {
        for (size_t i = 0; i < run.length && result == SIM_DONE; i++) {
            result = fire_step(sim, &round[i]);
        }
    }
    return result;
}

SimResult simulator_run(Simulator *sim, const NamedTrace *trace, bool log, StrBuf *steps) {
    WideTokens length = 0;
    for (size_t i = 0; i < trace->runs.count; i++) {
        length += (WideTokens)trace->runs.items[i].length * trace->runs.items[i].repeats;
    }
    start_command(sim, log, length <= MOST_STEPS_LISTED ? steps : NULL);
    SimResult result = SIM_DONE;
    for (size_t i = 0; i < trace->runs.count && result == SIM_DONE; i++) {
        const TraceRun run = trace->runs.items[i];
        result = fire_run(sim, &trace->steps.items[run.first], run);
    }
    return result;
}

SimResult simulator_run_random(Simulator *sim, Tokens count, Trace *fired) {
    start_command(sim, false, NULL);
    for (; count > 0; count--) {
        const uint32_t ways = stepper_list(&sim->stepper);
        if (!ways) {
            break;
        }
        const uint32_t binding = sim->stepper.fireable[random_below(&sim->random, ways)];
        const SimResult result = fire(sim, binding, (Span){0});
        if (result != SIM_DONE) {
            return result;
        }
        trace_add(fired, binding);
    }
    return SIM_DONE;
}

// A run that loses part of a round keeps its whole rounds, and the rest follows as a run of one.
static void shorten(Trace *trace, Tokens count) {
    while (count > 0 && trace->runs.count) {
        const TraceRun run = vec_pop(&trace->runs);
        const WideTokens length = (WideTokens)run.length * run.repeats;
        const WideTokens kept = length > count ? length - count : 0;
        SCOPED(memory) uint32_t *round =
            memory_copy(&trace->steps.items[run.first], run.length, sizeof *round);
        trace->steps.count = run.first;
        trace_add_run(trace, round, run.length, (Tokens)(kept / (WideTokens)run.length));
        trace_add_run(trace, round, (size_t)(kept % (WideTokens)run.length), 1);
        count -= (Tokens)(length - kept);
    }
}

// Firings cannot be run backwards on a queue, so what is left of the history is replayed.
void simulator_undo(Simulator *sim, Tokens count) {
    if (count == TOKENS_MAX) {
        trace_free(&sim->history);
    }
    shorten(&sim->history, count);
    SCOPED(memory) Tokens *marking = trace_end(&sim->history, sim->stepper.net, sim->stepper.graph);
    ASSERT(marking);
    stepper_move_to(&sim->stepper, marking);
}
