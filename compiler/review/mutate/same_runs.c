// An induction over the steps. Suppose that both controllers have the same marking, timers and
// posts. They have them after the next step too if, whatever the inputs, the same bindings contend
// for that step in the same order, and each leaves the same marking and timers behind. That is
// tested in each marking of the controller's graph, which has all those of the machine.
//
// Inputs are taken a box at a time. A test that is not settled all over the box asks for a cut, and
// the step is then compared again in each part.
#include "compiler/review/mutate/same_runs.h"

#include "analysis/net/serialise.h"

enum { TEST_WORK = 30, ATOM_WORK = 12, CELL_WORK = 2, FIRING_WORK = 150 };

typedef enum {
    ROLE_NONE,
    ROLE_LISTENS, // it is pre-empted, but keeps the post of a transient event from being dropped
    ROLE_MAY_FIRE,
} Role;

// The cells lie between these. Only inputs have more than one value.
typedef struct {
    Tokens *least, *most;
} Box;

typedef struct {
    const Model *model;
    const Net *net;
    uint8_t *roles;      // for each binding, in the step at hand
    IndexVec contenders; // those with a role, in order of turns
    bool may_idle;
    Tokens *fired; // the marking after a firing
} Side;

typedef struct {
    Side original, mutant;
    // For each of the original's bindings, the mutant's that has the same C and waits, or NO_INDEX.
    const uint32_t *twins;
    IndexVec timers; // the original's bindings that have a delay and a twin
    Box now, after;
    BoxCut cut; // its cell is NO_INDEX unless one is needed, and then no result counts
    Map markings;
    Budget *budget;
    Arena arena;
} Comparison;

static void add_text(StrBuf *key, const char *text) {
    strbuf_add_varint(key, text != NULL);
    strbuf_add_bytes(key, text ? text : "", text ? strlen(text) + 1 : 0);
}

static void add_numbers(StrBuf *key, const uint32_t *numbers, size_t count) {
    strbuf_add_varint(key, count);
    for (size_t i = 0; i < count; i++) {
        strbuf_add_varint(key, numbers[i]);
    }
}

// A delay without C counts only through the delay of the binding.
static void add_action(StrBuf *key, const Action *action) {
    const Delay delay = action->delay.value.text ? action->delay : (Delay){0};
    if (!action->guard.text && !action->body.text && !delay.value.text && !action->values.count) {
        return;
    }
    add_text(key, action->name);
    add_text(key, action->guard.text);
    add_text(key, action->body.text);
    add_text(key, delay.value.text);
    const uint32_t numbers[] = {delay.shortest_ms,
                                delay.longest_ms,
                                action->first_parameter,
                                action->parameter_count,
                                (uint32_t)action->values.count,
                                (uint32_t)action->posted.count};
    add_numbers(key, numbers, COUNT_OF(numbers));
    for (size_t i = 0; i < action->values.count; i++) {
        const CarriedValue *value = &action->values.items[i];
        const uint32_t ends[] = {value->from_place, value->from_position, value->to_place,
                                 value->to_position};
        add_text(key, value->name);
        add_numbers(key, ends, COUNT_OF(ends));
    }
    for (size_t i = 0; i < action->posted.count; i++) {
        add_text(key, action->posted.items[i].name);
        strbuf_add_varint(key, action->posted.items[i].event);
    }
}

// Numbers each binding by all that does not depend on the marking, apart from its turn.
static uint32_t *number_bindings(const Model *model, Map *transitions, Map *bindings) {
    uint32_t *numbers = memory_new(model->net.binding_count, sizeof *numbers);
    SCOPED(strbuf) StrBuf key = {0};
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        strbuf_truncate(&key, 0);
        add_text(&key, transition->name);
        for (size_t i = 0; i < transition->actions.count; i++) {
            add_action(&key, &transition->actions.items[i]);
        }
        const uint32_t number = map_number(transitions, key.bytes, key.length);
        for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
            const Binding *binding = &model->net.bindings[b];
            const uint32_t fixed[] = {number, binding->delay_ms, binding->shortest_delay_ms};
            strbuf_truncate(&key, 0);
            add_numbers(&key, fixed, COUNT_OF(fixed));
            add_numbers(&key, model->binding_values.items[b], transition->parameters.count);
            for (uint32_t i = 0; i < binding->wait_count; i++) {
                add_numbers(&key, binding->waits[i].events, binding->waits[i].count);
            }
            numbers[b] = map_number(bindings, key.bytes, key.length);
        }
    }
    return numbers;
}

static void find_twins(Comparison *comparison) {
    const Net *net = comparison->original.net;
    SCOPED(map) Map transitions = {0};
    SCOPED(map) Map bindings = {0};
    SCOPED(memory)
    uint32_t *theirs = number_bindings(comparison->mutant.model, &transitions, &bindings);
    SCOPED(memory)
    uint32_t *ours = number_bindings(comparison->original.model, &transitions, &bindings);
    const uint32_t their_count = comparison->mutant.net->binding_count;
    ASSERT(!their_count || theirs[their_count - 1] == their_count - 1); // no two are alike
    uint32_t *twins = arena_new(&comparison->arena, uint32_t, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        twins[b] = ours[b] < their_count ? ours[b] : NO_INDEX;
        if (twins[b] != NO_INDEX && net->bindings[b].delay_ms) {
            vec_push(&comparison->timers, b);
        }
    }
    comparison->twins = twins;
}

static void serialise(const Side *side, StrBuf *out) {
    net_serialise(side->net, out);
    for (size_t i = 0; i < side->model->outputs.count; i++) {
        predicate_serialise(side->model->outputs.items[i].condition, out);
    }
}

// This needs no search, so it holds for a net of any size.
static bool are_identical(const Comparison *comparison) {
    for (uint32_t b = 0; b < comparison->original.net->binding_count; b++) {
        if (comparison->twins[b] != b) {
            return false;
        }
    }
    SCOPED(strbuf) StrBuf ours = {0};
    SCOPED(strbuf) StrBuf theirs = {0};
    serialise(&comparison->original, &ours);
    serialise(&comparison->mutant, &theirs);
    return ours.length == theirs.length && memcmp(ours.bytes, theirs.bytes, ours.length) == 0;
}

static bool needs_cut(const Comparison *comparison) {
    return comparison->cut.cell != NO_INDEX;
}

static bool is_enabled(Comparison *comparison, const Net *net, uint32_t binding, Box box) {
    budget_spend(comparison->budget, TEST_WORK);
    if (needs_cut(comparison) || !binding_is_enabled_but_for_inputs(net, binding, box.least)) {
        return false;
    }
    if (!binding_tests_inputs(net, &net->bindings[binding])) {
        return true;
    }
    const Predicate *condition = binding_condition(&net->bindings[binding]);
    budget_spend(comparison->budget, ATOM_WORK * predicate_size(condition));
    if (predicate_is_certain(condition, true, box.least, box.most)) {
        return true;
    }
    if (!predicate_is_certain(condition, false, box.least, box.most)) {
        comparison->cut = predicate_cut(condition, box.least, box.most);
    }
    return false;
}

static bool waits_for_transient(const Model *model, const Binding *binding) {
    bool waits = false;
    for (uint32_t i = 0; !waits && i < binding->event_count; i++) {
        waits = model->events.items[binding->events[i]].transient;
    }
    return waits;
}

static Role role_of(Comparison *comparison, const Side *side, uint32_t index) {
    const Binding *binding = &side->net->bindings[index];
    bool loses = false;
    for (size_t i = 0; !loses && i < side->contenders.count; i++) {
        loses = firing_preempts(side->net, GRAPH_CONTROLLER, side->contenders.items[i], index);
    }
    budget_spend(comparison->budget, ATOM_WORK * side->contenders.count);
    if ((loses && !waits_for_transient(side->model, binding)) ||
        !is_enabled(comparison, side->net, index, comparison->now)) {
        return ROLE_NONE;
    }
    for (uint32_t i = 0; i < binding->preempter_count; i++) {
        if (is_enabled(comparison, side->net, binding->preempters[i], comparison->now)) {
            return ROLE_NONE;
        }
    }
    return loses ? ROLE_LISTENS : ROLE_MAY_FIRE;
}

static void list_contenders(Comparison *comparison, Side *side) {
    while (side->contenders.count) {
        side->roles[vec_pop(&side->contenders)] = ROLE_NONE;
    }
    side->may_idle = true;
    for (uint32_t i = 0;
         i < side->net->binding_count && !needs_cut(comparison) && !comparison->budget->stop; i++) {
        const uint32_t binding = side->net->turns[i];
        side->roles[binding] = (uint8_t)role_of(comparison, side, binding);
        if (side->roles[binding] != ROLE_NONE) {
            vec_push(&side->contenders, binding);
            side->may_idle &= !binding_is_unconditional(&side->net->bindings[binding]);
        }
    }
}

// An inbox offers one post at a time.
static bool waits_exclude(const Model *model, EventWait one, EventWait other) {
    const uint32_t inbox = model_inbox_of(model, one.events[0]);
    bool exclude = inbox != NO_INDEX;
    for (const uint32_t *a = one.events; exclude && a < one.events + one.count; a++) {
        for (const uint32_t *b = other.events; exclude && b < other.events + other.count; b++) {
            exclude = *a != *b && model_inbox_of(model, *a) == inbox &&
                      model_inbox_of(model, *b) == inbox;
        }
    }
    return exclude;
}

static bool may_be_ready_together(const Model *model, const Binding *one, const Binding *other) {
    for (uint32_t i = 0; i < one->wait_count; i++) {
        for (uint32_t k = 0; k < other->wait_count; k++) {
            if (waits_exclude(model, one->waits[i], other->waits[k])) {
                return false;
            }
        }
    }
    return true;
}

static bool same_order(const Comparison *comparison, uint32_t one, uint32_t other) {
    const Side *ours = &comparison->original;
    const Net *theirs = comparison->mutant.net;
    const Binding *first = &ours->net->bindings[one];
    const Binding *second = &ours->net->bindings[other];
    return ours->roles[one] != ROLE_MAY_FIRE || ours->roles[other] != ROLE_MAY_FIRE ||
           firing_comes_first(ours->net, first, second) ==
               firing_comes_first(theirs, &theirs->bindings[comparison->twins[one]],
                                  &theirs->bindings[comparison->twins[other]]) ||
           !may_be_ready_together(ours->model, first, second);
}

static bool same_contenders(Comparison *comparison) {
    const IndexVec *ours = &comparison->original.contenders;
    list_contenders(comparison, &comparison->original);
    list_contenders(comparison, &comparison->mutant);
    bool same = !needs_cut(comparison) && ours->count == comparison->mutant.contenders.count;
    for (size_t i = 0; same && i < ours->count; i++) {
        const uint32_t twin = comparison->twins[ours->items[i]];
        same = twin != NO_INDEX &&
               comparison->mutant.roles[twin] == comparison->original.roles[ours->items[i]];
    }
    for (size_t i = 0; same && i < ours->count * ours->count; i++) {
        same = budget_spend(comparison->budget, ATOM_WORK) &&
               same_order(comparison, ours->items[i / ours->count], ours->items[i % ours->count]);
    }
    return same;
}

static bool same_timers_run(Comparison *comparison, Box box) {
    bool same = true;
    for (size_t i = 0; same && i < comparison->timers.count; i++) {
        const uint32_t timer = comparison->timers.items[i];
        const bool runs = is_enabled(comparison, comparison->original.net, timer, box);
        same =
            runs == is_enabled(comparison, comparison->mutant.net, comparison->twins[timer], box);
    }
    return same;
}

typedef enum { TIMER_STOPS, TIMER_STARTS, TIMER_GOES_ON } TimerFate;

static TimerFate fate_of(Comparison *comparison, const Net *net, uint32_t timer, uint32_t fired) {
    if (!is_enabled(comparison, net, timer, comparison->after)) {
        return TIMER_STOPS;
    }
    return !binding_restarts(&net->bindings[fired], net->bindings[timer].choice) &&
                   is_enabled(comparison, net, timer, comparison->now)
               ? TIMER_GOES_ON
               : TIMER_STARTS;
}

// False if a value leaves its range, or depends on an input that the box leaves open.
static bool fire(Comparison *comparison, const Side *side, uint32_t index) {
    const Binding *binding = &side->net->bindings[index];
    const Box now = comparison->now;
    SCOPED(vec) IndexVec read = {0};
    bool stays_in_range = true;
    for (const Effect *effect = binding->effects; effect < binding->effects + binding->effect_count;
         effect++) {
        if (effect->kind == EFFECT_SET) {
            assignment_reads(effect->assignment, &read);
            stays_in_range &= firing_stays_in_range(side->net, &effect->assignment, now.least);
        }
    }
    for (const uint32_t *cell = read.items; read.count && cell < read.items + read.count; cell++) {
        if (now.least[*cell] < now.most[*cell]) {
            comparison->cut = (BoxCut){*cell, (now.least[*cell] + now.most[*cell]) / 2};
            return false;
        }
    }
    memcpy(side->fired, now.least, net_cell_count(side->net) * sizeof(Tokens));
    return stays_in_range && firing_apply(side->net, index, side->fired);
}

// Takes all cells but the inputs from `marking`, and those from `inputs`.
static void merge_cells(const Net *net, const Tokens *marking, const Tokens *inputs, Tokens *out) {
    const uint32_t first = net_first_input(net);
    memcpy(out, marking, net_cell_count(net) * sizeof *out);
    memcpy(out + first, inputs + first, net->input_count * sizeof *out);
}

static bool same_firing(Comparison *comparison, uint32_t binding) {
    const Side *ours = &comparison->original;
    const Side *theirs = &comparison->mutant;
    const uint32_t cells = net_cell_count(ours->net);
    const uint32_t twin = comparison->twins[binding];
    if (!budget_spend(comparison->budget, FIRING_WORK + (uint64_t)CELL_WORK * cells) ||
        !fire(comparison, ours, binding) || !fire(comparison, theirs, twin) ||
        !marking_equal(ours->net, ours->fired, theirs->fired)) {
        return false;
    }
    merge_cells(ours->net, ours->fired, comparison->now.least, comparison->after.least);
    merge_cells(ours->net, ours->fired, comparison->now.most, comparison->after.most);
    for (size_t i = 0; i < comparison->timers.count; i++) {
        const uint32_t timer = comparison->timers.items[i];
        const TimerFate fate = fate_of(comparison, ours->net, timer, binding);
        if (fate != fate_of(comparison, theirs->net, comparison->twins[timer], twin) ||
            needs_cut(comparison)) {
            return false;
        }
    }
    merge_cells(ours->net, ours->fired, ours->net->initial, theirs->fired);
    map_add(&comparison->markings, theirs->fired, cells * sizeof(Tokens));
    return true;
}

static bool same_step(Comparison *comparison) {
    const Side *ours = &comparison->original;
    bool same = same_contenders(comparison) &&
                (!ours->may_idle || same_timers_run(comparison, comparison->now));
    for (size_t i = 0; same && !needs_cut(comparison) && i < ours->contenders.count; i++) {
        const uint32_t binding = ours->contenders.items[i];
        same = ours->roles[binding] != ROLE_MAY_FIRE || same_firing(comparison, binding);
    }
    return same;
}

// Leaves the box as it found it.
static bool same_step_all_over_box(Comparison *comparison) {
    comparison->cut.cell = NO_INDEX;
    const bool same = same_step(comparison);
    if (comparison->budget->stop || !needs_cut(comparison)) {
        return same && !comparison->budget->stop;
    }
    const BoxCut cut = comparison->cut;
    bool both = true;
    for (int is_upper = 0; both && is_upper < 2; is_upper++) {
        Tokens *end = is_upper ? &comparison->now.least[cut.cell] : &comparison->now.most[cut.cell];
        const Tokens before = *end;
        *end = cut.last + is_upper;
        both = same_step_all_over_box(comparison);
        *end = before;
    }
    return both;
}

static bool same_in_marking(Comparison *comparison, const Tokens *marking) {
    const Net *net = comparison->original.net;
    const Model *ours = comparison->original.model;
    const Model *theirs = comparison->mutant.model;
    for (size_t i = 0; i < ours->outputs.count; i++) {
        if (predicate_holds(ours->outputs.items[i].condition, marking) !=
            predicate_holds(theirs->outputs.items[i].condition, marking)) {
            return false;
        }
    }
    memcpy(comparison->now.least, marking, net_cell_count(net) * sizeof *marking);
    memcpy(comparison->now.most, marking, net_cell_count(net) * sizeof *marking);
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        comparison->now.least[place] = 0;
        comparison->now.most[place] = net_highest_value(net, place);
    }
    return budget_spend(comparison->budget, TEST_WORK * (1 + ours->outputs.count)) &&
           same_step_all_over_box(comparison);
}

static bool same_in_all_markings(Comparison *comparison) {
    const Net *net = comparison->original.net;
    Map *markings = &comparison->markings;
    SCOPED(memory) Tokens *initial = marking_copy(net, net->initial);
    bool same = same_timers_run(comparison, (Box){initial, initial});
    map_add(markings, initial, net_cell_count(net) * sizeof *initial);
    size_t held = 0;
    for (size_t i = 0; same && i < markings->entries.count; i++) {
        same = budget_hold(comparison->budget, &held, map_bytes(markings)) &&
               same_in_marking(comparison, (const void *)markings->entries.items[i].key);
    }
    budget_release(comparison->budget, held);
    return same;
}

static Side side_of(Controller controller, Arena *arena) {
    return (Side){controller.model, controller.net,
                  .roles = arena_new(arena, uint8_t, controller.net->binding_count),
                  .fired = arena_new(arena, Tokens, net_cell_count(controller.net))};
}

Truth controllers_run_alike(Controller original, Controller mutant, Budget *budget) {
    const uint32_t cells = net_cell_count(original.net);
    ASSERT(cells == net_cell_count(mutant.net) &&
           original.model->outputs.count == mutant.model->outputs.count);
    Comparison comparison = {.cut.cell = NO_INDEX, .budget = budget};
    Arena *arena = &comparison.arena;
    comparison.original = side_of(original, arena);
    comparison.mutant = side_of(mutant, arena);
    comparison.now = (Box){arena_new(arena, Tokens, cells), arena_new(arena, Tokens, cells)};
    comparison.after = (Box){arena_new(arena, Tokens, cells), arena_new(arena, Tokens, cells)};
    find_twins(&comparison);
    const bool same = are_identical(&comparison) || same_in_all_markings(&comparison);
    vec_free(&comparison.original.contenders);
    vec_free(&comparison.mutant.contenders);
    vec_free(&comparison.timers);
    map_free(&comparison.markings);
    arena_free(arena);
    return !same && budget->stop ? TRUTH_UNKNOWN : truth_of(same);
}
