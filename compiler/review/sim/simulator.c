#include "compiler/review/sim/simulator.h"

#include <inttypes.h>

#include "compiler/gate/evidence.h"
#include "compiler/review/sim/settings.h"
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
    vec_free(&sim->given);
    guesses_free(&sim->guesses);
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

// The marking with inputs that let the binding fire, or NULL. Release with free().
static Tokens *marking_allowing(const Simulator *sim, uint32_t binding, const IndexVec *kept) {
    const Stepper *stepper = &sim->stepper;
    if (!stepper->net->input_count ||
        !binding_is_enabled_but_for_inputs(stepper->net, binding, stepper->marking)) {
        return NULL;
    }
    Tokens *marking = marking_copy(stepper->net, stepper->marking);
    if (!inputs_allow_keeping(stepper->net, stepper->graph, binding, kept, marking)) {
        free(marking);
        return NULL;
    }
    return marking;
}

// The inputs that differ from the simulator's.
static void name_other_inputs(StrBuf *out, const Simulator *sim, const Tokens *marking) {
    const Net *net = sim->stepper.net;
    const char *separator = "";
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        if (marking[place] != sim->stepper.marking[place]) {
            strbuf_add(out, separator);
            name_setting(out, sim->model, place, marking[place]);
            separator = ", ";
        }
    }
}

void simulator_name_fireable(StrBuf *out, StrBuf *others, Simulator *sim, uint32_t most) {
    const Net *net = sim->stepper.net;
    const uint32_t count = stepper_list(&sim->stepper);
    uint32_t named = 0;
    for (uint32_t turn = 0, next = 0; net->input_count && turn < net->binding_count; turn++) {
        const uint32_t binding = net->turns[turn];
        if (next < count && sim->stepper.fireable[next] == binding) {
            next++;
            continue;
        }
        SCOPED(memory) Tokens *marking = marking_allowing(sim, binding, &(IndexVec){0});
        if (marking && named == most) {
            strbuf_add(others, " and more");
            break;
        }
        if (marking) {
            strbuf_add(others, named++ ? ", " : "");
            name_binding(others, sim->model, binding);
            strbuf_add(others, " [");
            name_other_inputs(others, sim, marking);
            strbuf_add_char(others, ']');
        }
    }
    name_bindings(out, sim->model, sim->stepper.fireable, count, most);
    strbuf_add(out, count ? "" : named ? "nothing" : "nothing (deadlock)");
}

Tokens simulator_firing_count(const Simulator *sim) {
    const Trace *history = &sim->history;
    WideTokens count = 0;
    for (size_t r = 0; r < history->runs.count; r++) {
        const TraceRun run = history->runs.items[r];
        for (size_t i = run.first; i < run.first + run.length; i++) {
            count +=
                step_changes_input(sim->stepper.net, history->steps.items[i]) ? 0 : run.repeats;
        }
    }
    return (Tokens)MIN(count, TOKENS_MAX);
}

// Each command has the user's time afresh.
static void start_command(Simulator *sim, bool log, StrBuf *steps) {
    sim->limits = limits_start(sim->limits.seconds, sim->limits.memory);
    sim->firings = 0;
    sim->log = log;
    sim->steps = steps;
    sim->given.count = sim->position = sim->next_guess = 0;
    guesses_free(&sim->guesses);
    sim->guesses = (Guesses){0};
    sim->chose_inputs = sim->warned_of_range = false;
    sim->stored_input = NO_INDEX;
}

bool simulator_has_time(const Simulator *sim) {
    if (limit_reached(&sim->limits) == STOP_NONE) {
        return true;
    }
    return diagnose_error(sim->diagnostics, (Span){0}, "stopped at the time limit of %g s",
                          sim->limits.seconds);
}

// Prints and frees the text.
static void list_line(const Simulator *sim, StrBuf *line) {
    markup_line(sim->steps, strbuf_text(line));
    strbuf_add_char(sim->steps, '\n');
    strbuf_free(line);
}

static void list_firing(const Simulator *sim, uint32_t binding, const Tokens *before) {
    StrBuf line = {0};
    strbuf_printf(&line, "%3" PRId64 "  ", simulator_firing_count(sim));
    name_binding(&line, sim->model, binding);
    strbuf_add(&line, " -> ");
    name_marking(&line, sim->model, sim->stepper.marking);
    describe_output_changes(&line, sim->model, before, sim->stepper.marking);
    list_line(sim, &line);
}

static void change_input(Simulator *sim, InputChange change, bool is_given) {
    stepper_set(&sim->stepper, change.place, change.value);
    trace_add(&sim->history, input_change_step(sim->stepper.net, change));
    sim->chose_inputs |= !is_given;
    if (sim->steps) {
        StrBuf line = {0};
        strbuf_add(&line, "     ");
        name_setting(&line, sim->model, change.place, change.value);
        strbuf_add(&line, is_given ? "" : " (chosen)");
        list_line(sim, &line);
    }
}

static void choose_inputs(Simulator *sim, const Tokens *marking) {
    const Net *net = sim->stepper.net;
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        if (marking[place] != sim->stepper.marking[place]) {
            change_input(sim, (InputChange){place, marking[place]}, false);
        }
    }
}

static void warn_of_range(Simulator *sim, const Binding *fired, Span span) {
    for (uint32_t i = 0; !sim->warned_of_range && i < fired->effect_count; i++) {
        const Effect *effect = &fired->effects[i];
        if (effect->kind == EFFECT_SET &&
            !firing_stays_in_range(sim->stepper.net, &effect->assignment, sim->stepper.marking)) {
            diagnose_warning(sim->diagnostics, span,
                             "'%s' sets '%s' out of its range; the game stops it at the nearer end",
                             sim->model->transitions.items[fired->transition].name,
                             model_place_of(sim->model, effect->assignment.place)->name);
            sim->warned_of_range = true;
        }
    }
}

static SimResult take_step(Simulator *sim, uint32_t step, Span span) {
    const Net *net = sim->stepper.net;
    if (++sim->firings % STEPS_BETWEEN_POLLS == 0 && !simulator_has_time(sim)) {
        return SIM_STOPPED;
    }
    if (sim->history.steps.count >= sim->limits.memory / (2 * sizeof step)) {
        diagnose_error(sim->diagnostics, span, "stopped: the history has filled --memory-limit");
        return SIM_STOPPED;
    }
    if (step_changes_input(net, step)) {
        change_input(sim, input_change_of(net, step), true);
        vec_push(&sim->given, input_change_of(net, step).place);
        return SIM_DONE;
    }
    warn_of_range(sim, &net->bindings[step], span);
    SCOPED(memory) Tokens *before = sim->steps ? marking_copy(net, sim->stepper.marking) : NULL;
    if (!stepper_fire(&sim->stepper, step)) {
        diagnose_error(sim->diagnostics, span, "stopped: a token count would pass 2^62 - 1");
        return SIM_STOPPED;
    }
    trace_add(&sim->history, step);
    sim->given.count = 0;
    if (before) {
        list_firing(sim, step, before);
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
                      simulator_firing_count(sim) + 1);
    }
    const SimResult result = step->known || sim->log ? SIM_REFUSED : SIM_BAD_INPUT;
    if (!step->known && sim->stepper.net->needs_lowering && strchr(step->name, '=')) {
        setting_refuse_text(&sim->names, step->name, strbuf_text(&text), step->span,
                            sim->diagnostics);
        return result;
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
    SCOPED(memory) Tokens *marking =
        step->count == 1 && !sim->log ? marking_allowing(sim, step->first, &(IndexVec){0}) : NULL;
    if (marking) {
        strbuf_truncate(&text, 0);
        name_other_inputs(&text, sim, marking);
        diagnose_detail(sim->diagnostics, "help", "it can fire after `set %s`", strbuf_text(&text));
    }
    if (step->known && sim->guesses.gave_up) {
        diagnose_detail(
            sim->diagnostics, "note",
            "not all values of the inputs that a `set` stores were tried, and others may fit");
        return SIM_STOPPED;
    }
    return result;
}

static SimResult ask_which(const Simulator *sim, const NamedStep *step, const IndexVec *bindings) {
    SCOPED(strbuf) StrBuf names = {0};
    name_bindings(&names, sim->model, bindings->items, bindings->count, MOST_BINDINGS_OFFERED);
    diagnose_error(sim->diagnostics, step->span, "'%s' can fire in %zu ways here", step->name,
                   bindings->count);
    diagnose_detail(sim->diagnostics, "help", "name one of %s", strbuf_text(&names));
    return SIM_BAD_INPUT;
}

static void follow_guesses(Simulator *sim, size_t position) {
    const Guesses *guesses = &sim->guesses;
    while (sim->next_guess < guesses->list.count &&
           guesses->list.items[sim->next_guess].position == position) {
        const InputChange change = guesses->list.items[sim->next_guess++].change;
        if (sim->stepper.marking[change.place] != change.value) {
            change_input(sim, change, false);
        }
        vec_push(&sim->given, change.place);
        sim->stored_input = MIN(sim->stored_input, change.place);
    }
}

static void list_allowed_by_inputs(const Simulator *sim, const NamedStep *step, IndexVec *allowed) {
    for (uint32_t binding = step->first; binding < step->first + step->count; binding++) {
        SCOPED(memory) Tokens *marking = marking_allowing(sim, binding, &sim->given);
        if (marking) {
            vec_push(allowed, binding);
        }
    }
}

static SimResult fire_step(Simulator *sim, const NamedStep *step) {
    follow_guesses(sim, sim->position++);
    if (step->count && step_changes_input(sim->stepper.net, step->first)) {
        return take_step(sim, step->first, step->span);
    }
    SCOPED(vec) IndexVec allowed = {0};
    for (uint32_t binding = step->first; binding < step->first + step->count; binding++) {
        if (stepper_allows(&sim->stepper, binding)) {
            vec_push(&allowed, binding);
        }
    }
    if (!allowed.count && sim->log) {
        list_allowed_by_inputs(sim, step, &allowed);
        if (allowed.count == 1) {
            SCOPED(memory) Tokens *marking = marking_allowing(sim, allowed.items[0], &sim->given);
            choose_inputs(sim, marking);
        }
    }
    return allowed.count == 0   ? refuse(sim, step)
           : allowed.count == 1 ? take_step(sim, allowed.items[0], step->span)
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
static SimResult skip_rounds(Simulator *sim, const IndexVec *round, Tokens *left) {
    const size_t runs_before = sim->history.runs.count;
    const Tokens wanted = *left;
    SimResult result = SIM_DONE;
    for (Tokens stride = 2; stride > 1 && result == SIM_DONE;) {
        if (stride <= *left && leap(sim, round, stride)) {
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
        history->steps.count = vec_last(&history->runs).first + round->count;
    }
    return result;
}

static SimResult fire_round(Simulator *sim, const NamedStep *round, size_t length) {
    SimResult result = SIM_DONE;
    for (size_t i = 0; i < length && result == SIM_DONE; i++) {
        result = fire_step(sim, &round[i]);
    }
    return result;
}

// A round leaps with the changes of inputs that it needs, which are known once it has come round.
// The last is left to be fired, so that the inputs it ends with count as given.
static SimResult fire_run(Simulator *sim, const NamedStep *round, TraceRun run) {
    bool may_leap = run.repeats > MOST_STEPS_LISTED;
    for (size_t i = 0; i < run.length; i++) {
        may_leap &= round[i].count == 1;
    }
    const Tokens first_rounds = sim->stepper.net->input_count ? 2 : 0;
    SCOPED(vec) IndexVec steps = {0};
    for (size_t i = 0; may_leap && i < run.length; i++) {
        vec_push(&steps, round[i].first);
    }
    SimResult result = SIM_DONE;
    for (Tokens done = 0; done < run.repeats && result == SIM_DONE; done++) {
        if (may_leap && done >= first_rounds && sim->next_guess == sim->guesses.list.count) {
            Tokens left = run.repeats - done - (first_rounds > 0);
            result = skip_rounds(sim, &steps, &left);
            done = run.repeats - left - (first_rounds > 0);
            may_leap = false;
        }
        const size_t before = sim->history.steps.count;
        if (result == SIM_DONE && done < run.repeats) {
            result = fire_round(sim, round, run.length);
        }
        if (may_leap) {
            steps.count = 0;
            vec_append(&steps, sim->history.steps.items + before,
                       sim->history.steps.count - before);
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
    if (log) {
        sim->guesses = guesses_for(trace, sim->stepper.net, sim->stepper.graph, &sim->limits);
    }
    SimResult result = SIM_DONE;
    for (size_t i = 0; i < trace->runs.count && result == SIM_DONE; i++) {
        const TraceRun run = trace->runs.items[i];
        result = fire_run(sim, &trace->steps.items[run.first], run);
    }
    return result;
}

// Draws among the bindings that some inputs allow, and sets those inputs. NO_INDEX if there is
// none.
static uint32_t draw_with_inputs(Simulator *sim) {
    const Net *net = sim->stepper.net;
    SCOPED(vec) IndexVec bindings = {0};
    for (uint32_t binding = 0; binding < net->binding_count; binding++) {
        if (binding_is_enabled_but_for_inputs(net, binding, sim->stepper.marking)) {
            vec_push(&bindings, binding);
        }
    }
    while (bindings.count) {
        uint32_t *drawn = &bindings.items[random_below(&sim->random, (uint32_t)bindings.count)];
        SCOPED(memory) Tokens *marking = marking_copy(net, sim->stepper.marking);
        SCOPED(vec) IndexVec stored = {0};
        list_stored_inputs(net, *drawn, &stored);
        for (size_t i = 0; i < stored.count; i++) {
            const uint32_t size = (uint32_t)net_highest_value(net, stored.items[i]) + 1;
            marking[stored.items[i]] = random_below(&sim->random, size);
        }
        if (inputs_allow(net, sim->stepper.graph, *drawn, marking)) {
            choose_inputs(sim, marking);
            return *drawn;
        }
        *drawn = bindings.items[--bindings.count];
    }
    return NO_INDEX;
}

static uint32_t draw(Simulator *sim) {
    if (sim->stepper.net->input_count) {
        return draw_with_inputs(sim);
    }
    const uint32_t ways = stepper_list(&sim->stepper);
    return ways ? sim->stepper.fireable[random_below(&sim->random, ways)] : NO_INDEX;
}

SimResult simulator_run_random(Simulator *sim, Tokens count, Trace *fired) {
    start_command(sim, false, NULL);
    const size_t before = sim->history.steps.count;
    SimResult result = SIM_DONE;
    for (; count > 0 && result == SIM_DONE; count--) {
        const uint32_t binding = draw(sim);
        if (binding == NO_INDEX) {
            break;
        }
        result = take_step(sim, binding, (Span){0});
    }
    for (size_t i = before; i < sim->history.steps.count; i++) {
        trace_add(fired, sim->history.steps.items[i]);
    }
    return result;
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
