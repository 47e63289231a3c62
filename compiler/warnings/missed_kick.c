// A transition that takes a token and puts it straight back looks as if it left the state and
// entered it again. The place is never seen empty, though, so a timeout on it runs on.
#include "compiler/ir/evaluator.h"
#include "compiler/warnings/warner.h"

enum { MOST_TRIES = 4, PAIR_WORK = 300 };

typedef struct {
    uint32_t kick, timeout; // bindings
    uint32_t place;         // flat: what the timeout needs, and the kick seems to renew
} Watchdog;

typedef struct {
    Warner *warner;
    PlaceIndex needers, setters;
    bool *is_restarted; // for each choice, by any binding
    bool *event_acts;   // for each event: some binding that waits for it has a body or an effect
} Kicks;

static bool touches_tokens(const Net *net, const Binding *binding, uint32_t touches) {
    SCOPED(vec) IndexVec places = {0};
    binding_touches(binding, touches, &places);
    bool touches_one = false;
    for (size_t i = 0; i < places.count; i++) {
        touches_one |= places.items[i] < net_first_variable(net);
    }
    return touches_one;
}

static bool has_body(const Warner *warner, const Binding *binding) {
    return warner->gate->machine.has_body[binding->transition];
}

static bool does_nothing(const Warner *warner, const Binding *binding) {
    SCOPED(vec) IndexVec cells = {0};
    binding_changes(warner->net, binding, &cells);
    return !cells.count && !binding->restart_count && !has_body(warner, binding);
}

// The flat net does not tell this from `reads`, by which an author says that the token stays.
static bool takes_and_returns(const Warner *warner, uint32_t binding, uint32_t place) {
    SCOPED(diagnostics) Diagnostics none = {0};
    SCOPED(evaluator) Evaluator evaluator = {.model = warner->model, .diagnostics = &none};
    SCOPED(vec) FlatArcVec arcs = {0};
    evaluate_transition(&evaluator, warner_transition(warner, binding),
                        warner->model->binding_values.items[binding], &arcs);
    bool takes = false;
    bool returns = false;
    for (const FlatArc *flat = arcs.items; flat && flat < arcs.items + arcs.count; flat++) {
        if (place - flat->place.first < flat->place.count) {
            const ArcKind kind = flat->arc->kind;
            takes |= kind == ARC_INPUT || kind == ARC_ALTERNATIVE || kind == ARC_CLEAR;
            returns |= kind == ARC_OUTPUT;
        }
    }
    return takes && returns;
}

// One that also moves other tokens may only be borrowing a shared one, such as a bus.
static bool renews_all_of(const Warner *warner, uint32_t kick, const Binding *timeout) {
    SCOPED(vec) IndexVec taken = {0};
    binding_touches(timeout, TOUCH_REMOVES, &taken);
    bool renews = true;
    for (size_t i = 0; renews && i < taken.count; i++) {
        renews = taken.items[i] >= net_first_variable(warner->net) ||
                 takes_and_returns(warner, kick, taken.items[i]);
    }
    return renews;
}

static bool looks_like_a_kick(const Kicks *kicks, Watchdog dog) {
    const Warner *warner = kicks->warner;
    const Net *net = warner->net;
    const Binding *kick = &net->bindings[dog.kick];
    const Binding *timeout = &net->bindings[dog.timeout];
    // With one of these the timer is plainly no watchdog, or its author knows `restarts`.
    const bool is_understood =
        kicks->is_restarted[dog.timeout] || timeout->guarded || binding_tests_inputs(net, timeout);
    if (kick->choice != dog.kick || kick->delay_ms || binding_restarts(kick, dog.timeout) ||
        (is_understood && !does_nothing(warner, kick))) {
        return false;
    }
    const bool waits = !binding_is_unconditional(kick) || binding_tests_inputs(net, kick);
    if (dog.place >= net_first_variable(net)) {
        return waits;
    }
    if (!takes_and_returns(warner, dog.kick, dog.place)) {
        return kick->event_count == 1 && !kicks->event_acts[kick->events[0]];
    }
    const bool consumes = touches_tokens(net, kick, TOUCH_REMOVES);
    if (consumes && touches_tokens(net, kick, TOUCH_ADDS)) {
        return waits && renews_all_of(warner, dog.kick, timeout);
    }
    return waits || consumes;
}

// The kick comes at `time`, and leaves both the place and the timer as they were.
static bool kicks_in_vain(Run *run, Watchdog dog, int64_t time) {
    const int64_t started = run->state.started[dog.timeout];
    if (time > run->state.now && !run_until(run, time)) {
        return false;
    }
    const Tokens held = run->state.marking[dog.place];
    return run_fire(run, dog.kick, false) && run->state.marking[dog.place] == held &&
           run->state.started[dog.timeout] == started;
}

// The plainest story has the kick at the last moment. It may not be possible to wait that long.
static bool play(Run *run, Watchdog dog) {
    if (!run_enable(run, dog.timeout)) {
        return false;
    }
    const int64_t due =
        run->state.started[dog.timeout] + run->driver->machine.net->bindings[dog.timeout].delay_ms;
    SCOPED(run) Run at_once = run_copy(run);
    if (!kicks_in_vain(&at_once, dog, run->state.now + 1)) {
        run_free(&at_once);
        at_once = run_copy(run);
        if (!kicks_in_vain(&at_once, dog, run->state.now)) {
            return false;
        }
    }
    if (!kicks_in_vain(run, dog, due - 1) || !run_fire(run, dog.timeout, true)) {
        run_free(run);
        *run = run_copy(&at_once);
    }
    return true;
}

// "expire", or "expire(i)" where the kick has a parameter for each of the timeout's.
static const char *restart_target(Warner *warner, const Transition *kick,
                                  const Transition *timeout) {
    const char *name = name_to_write(warner, timeout->name, kick->scope);
    SCOPED(strbuf) StrBuf arguments = {0};
    for (size_t p = 0; p < timeout->parameters.count; p++) {
        if (p >= kick->parameters.count || kick->parameters.items[p].is_out ||
            timeout->parameters.items[p].is_out ||
            kick->parameters.items[p].colour->size != timeout->parameters.items[p].colour->size) {
            return name;
        }
        strbuf_printf(&arguments, "%s%s", p ? ", " : "", kick->parameters.items[p].name);
    }
    return arguments.length ? arena_printf(&warner->arena, "%s(%s)", name, strbuf_text(&arguments))
                            : name;
}

static void report(Warner *warner, const Topic *topic, Watchdog dog, const Run *run) {
    const Transition *kick = warner_transition(warner, dog.kick);
    const char *kick_name = warner_binding(warner, dog.kick);
    warn(warner, topic,
         "'%s' does not restart the timer of '%s', which fires after %s all the same", kick_name,
         warner_binding(warner, dog.timeout), warner_delay(warner, dog.timeout));
    warn_run(warner, run);
    const char *other_way =
        dog.place < net_first_variable(warner->net) &&
                takes_and_returns(warner, dog.kick, dog.place)
            ? arena_printf(&warner->arena,
                           "; or, if the timer is to run on, name '%s' after `reads` and not on "
                           "both sides of the arrow",
                           model_place_of(warner->model, dog.place)->name)
            : "";
    warn_help(warner, topic, "add `restarts %s` to '%s'%s",
              restart_target(warner, kick, warner_transition(warner, dog.timeout)), kick->name,
              other_way);
}

static void examine(const Kicks *kicks, Watchdog dog) {
    Warner *warner = kicks->warner;
    const Binding *bindings = warner->net->bindings;
    Topic topic = topic_of_transition(warner, WARNING_MISSED_KICK, bindings[dog.kick].transition);
    topic.transitions[topic.transition_count++] = bindings[dog.timeout].transition;
    if (!budget_spend(&warner->driver.budget, PAIR_WORK) || !looks_like_a_kick(kicks, dog) ||
        !warner_wants(warner, &topic)) {
        return;
    }
    const Tour *tour = &warner->tour;
    uint32_t tries = 0;
    for (size_t i = 0; i < tour->stops.count && tries < MOST_TRIES; i++) {
        const Run *start = &tour->stops.items[i].run;
        if ((start->state.marking[dog.place] || dog.place >= net_first_variable(warner->net)) &&
            driver_may_offer(&warner->driver, dog.timeout, start->state.marking) &&
            driver_may_offer(&warner->driver, dog.kick, start->state.marking)) {
            SCOPED(run) Run run = run_copy(start);
            if (play(&run, dog)) {
                report(warner, &topic, dog, &run);
                return;
            }
            tries++;
        }
    }
}

// The state that a timeout watches: the tokens that it takes, or else what it needs. One that
// changes nothing is a periodic task.
static void list_watched(const Net *net, const Binding *timeout, IndexVec *places) {
    binding_touches(timeout, TOUCH_ADDS | TOUCH_REMOVES, places);
    const bool changes = places->count > 0;
    const bool takes = touches_tokens(net, timeout, TOUCH_REMOVES);
    places->count = 0;
    if (changes) {
        binding_touches(timeout, takes ? TOUCH_REMOVES : TOUCH_NEEDS, places);
    }
    size_t kept = 0;
    for (size_t i = 0; i < places->count; i++) {
        if (places->items[i] < (takes ? net_first_variable(net) : net_first_input(net))) {
            places->items[kept++] = places->items[i];
        }
    }
    places->count = indices_sort_unique(places->items, kept);
}

static Kicks kicks_start(Warner *warner) {
    const Net *net = warner->net;
    Arena *arena = &warner->arena;
    const Kicks kicks = {warner, net_index_places(net, TOUCH_NEEDS | TOUCH_REMOVES, arena),
                         net_index_places(net, TOUCH_ADDS, arena),
                         arena_new(arena, bool, net->binding_count),
                         arena_new(arena, bool, warner->model->events.count)};
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        for (uint32_t i = 0; i < t->restart_count; i++) {
            kicks.is_restarted[t->restarts[i]] = true;
        }
        for (uint32_t i = 0; i < t->event_count; i++) {
            kicks.event_acts[t->events[i]] |= !does_nothing(warner, t);
        }
    }
    return kicks;
}

void warn_of_missed_kicks(Warner *warner) {
    const Net *net = warner->net;
    Kicks kicks = {0};
    warner_start_search(warner, SEARCH_WORK);
    for (uint32_t b = 0; b < net->binding_count && !warner->driver.budget.stop; b++) {
        const Binding *timeout = &net->bindings[b];
        if (!timeout->delay_ms || timeout->choice != b || timeout->event_count) {
            continue;
        }
        kicks = kicks.warner ? kicks : kicks_start(warner);
        SCOPED(vec) IndexVec watched = {0};
        list_watched(net, timeout, &watched);
        for (size_t i = 0; i < watched.count; i++) {
            const uint32_t place = watched.items[i];
            const PlaceIndex index =
                place < net_first_variable(net) ? kicks.needers : kicks.setters;
            for (uint32_t k = index.starts[place]; k < index.starts[place + 1]; k++) {
                examine(&kicks, (Watchdog){index.items[k], b, place});
            }
        }
    }
}
