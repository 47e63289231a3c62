// Inputs are no part of a location. A step only collects what it needs of them, and branches where
// their values decide what the location keeps: which timers run, what is assigned, and whether the
// query's predicates hold. So its cost follows those, and not the number of inputs.
#include "analysis/engine/tuning.h"
#include "analysis/timed/lister.h"

// For one search for values of the inputs. Only a condition that is a hard puzzle comes near it.
#define INPUT_SEARCH_WORK (1000 * WORK_MILLISECOND)

static bool narrow(Lister *lister, InputBox box, const Predicate *predicate) {
    uint64_t work = INPUT_SEARCH_WORK;
    const bool found = input_box_satisfy(box, predicate, &work);
    if (!work) {
        budget_stop(lister->automaton->budget, STOP_METHOD);
    }
    return budget_spend(lister->automaton->budget, 20 + INPUT_SEARCH_WORK - work) && found;
}

static const Predicate *predicate_of(Lister *lister, InputFact fact) {
    return fact.value ? fact.predicate : predicate_not(&lister->scratch, fact.predicate);
}

// Starts from all values. If none will do, the box stays as it was.
static bool solve(Lister *lister) {
    const Net *net = lister->machine->net;
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        lister->spare_box.least[place] = 0;
        lister->spare_box.most[place] = net_highest_value(net, place);
    }
    const Predicate **parts = arena_new(&lister->scratch, const Predicate *, lister->assumed.count);
    for (size_t i = 0; i < lister->assumed.count; i++) {
        parts[i] = predicate_of(lister, lister->assumed.items[lister->assumed.count - 1 - i]);
    }
    const Predicate all = {PREDICATE_ALL, .parts = parts,
                           .part_count = (uint32_t)lister->assumed.count};
    const InputBox box = lister->spare_box;
    budget_spend(lister->automaton->budget,
                 2 * (uint64_t)net->input_count + 20 * lister->assumed.count);
    if (!narrow(lister, box, &all)) {
        return false;
    }
    lister->spare_box = lister->box;
    lister->box = box;
    return true;
}

// Taking a fact back leaves the box right, so most facts only narrow it further.
bool lister_assume(Lister *lister, const Predicate *on_inputs, bool value) {
    if (!on_inputs || on_inputs == predicate_constant(true)) {
        return value;
    }
    if (on_inputs == predicate_constant(false)) {
        return !value;
    }
    for (size_t i = 0; i < lister->assumed.count; i++) {
        if (lister->assumed.items[i].predicate == on_inputs) {
            return lister->assumed.items[i].value == value;
        }
    }
    const InputFact fact = {on_inputs, value};
    vec_push(&lister->assumed, fact);
    const bool holds = narrow(lister, lister->box, predicate_of(lister, fact)) || solve(lister);
    lister->assumed.count -= !holds;
    return holds;
}

static bool reads_only_inputs(const Net *net, const Predicate *predicate) {
    bool only =
        predicate->kind != PREDICATE_WORD &&
        (!predicate->terms.count || predicate->terms.items[0].place >= net_first_input(net));
    for (uint32_t i = 0; only && i < predicate->part_count; i++) {
        only = reads_only_inputs(net, predicate->parts[i]);
    }
    return only;
}

const Predicate *lister_on_inputs(Lister *lister, const Predicate *predicate,
                                  const Tokens *marking) {
    const Net *net = lister->machine->net;
    if (reads_only_inputs(net, predicate)) {
        return predicate;
    }
    budget_spend(lister->automaton->budget, 20 * predicate_size(predicate));
    return predicate_on_inputs(&lister->scratch, net, predicate, marking);
}

const Predicate *lister_condition(Lister *lister, uint32_t binding, const Tokens *marking) {
    if (!lister->automaton->tests_inputs[binding]) {
        return NULL;
    }
    const Predicate *condition = lister_on_inputs(
        lister, binding_condition(&lister->machine->net->bindings[binding]), marking);
    return condition == predicate_constant(true) ? NULL : condition;
}

// The box may be narrower than it need be, which would only make a story longer.
void lister_set_inputs(Lister *lister) {
    const Net *net = lister->machine->net;
    if (!lister->assumed.count || (lister->automaton->spec.tells_stories && !solve(lister))) {
        return;
    }
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        const Tokens least = lister->box.least[place];
        if (least || lister->box.most[place] < net_highest_value(net, place)) {
            const uint32_t step = input_change_step(net, (InputChange){place, least});
            vec_push(&lister->moves, (StoryMove){MOVE_INPUT, step, 0});
        }
    }
}

static const Predicate *timer_runs(Lister *lister, uint32_t timer, const Tokens *marking) {
    return automaton_enables(lister->automaton, timer, marking)
               ? lister_condition(lister, timer, marking)
               : predicate_constant(false);
}

// A delay that had not run out at the last step does so in this one only if some time has passed.
static void read_delay_range(Lister *lister, size_t slot, uint8_t phase) {
    const uint32_t timer = lister->automaton->phased.items[slot];
    const Binding *binding = &lister->machine->net->bindings[timer];
    const uint8_t starts = phase & CLOCK_STARTS;
    const uint32_t clock = starts ? 0 : location_clock(lister->location, timer);
    const StepMark mark = lister_mark(lister);
    if (clock) {
        vec_push(&lister->tests, (ClockTest){clock, true, (Bound)binding->delay_ms - 1});
    }
    lister->phases[slot] = CLOCK_PENDING | starts;
    lister_read_timers(lister, slot + 1);
    lister_undo(lister, mark);
    if (clock || !binding->shortest_delay_ms) {
        if (clock && binding->shortest_delay_ms) {
            vec_push(&lister->tests, (ClockTest){clock, false, binding->shortest_delay_ms});
        }
        lister->shortest_wait |= phase == CLOCK_PENDING;
        vec_push(&lister->moves, (StoryMove){MOVE_EXPIRE, timer, 0});
        lister->phases[slot] = CLOCK_DUE | starts;
        lister_read_timers(lister, slot + 1);
        lister_undo(lister, mark);
    }
}

void lister_read_timers(Lister *lister, size_t first_slot) {
    const Automaton *automaton = lister->automaton;
    if (!budget_spend(automaton->budget, 20)) {
        return;
    }
    if (first_slot == automaton->phased.count) {
        lister_add_steps(lister);
        return;
    }
    const uint32_t timer = automaton->phased.items[first_slot];
    const uint8_t before = lister->location->state.phases[first_slot];
    const Predicate *condition = timer_runs(lister, timer, lister->marking);
    for (int changes = 0; changes <= 1; changes++) {
        const bool runs = (before != CLOCK_STOPPED) != changes;
        const uint8_t phase = !runs     ? CLOCK_STOPPED
                              : changes ? automaton_first_phase(automaton, timer) | CLOCK_STARTS
                                        : before;
        const StepMark mark = lister_mark(lister);
        const bool may = lister_assume(lister, condition, runs);
        if (may && runs && phase != CLOCK_DUE && automaton_keeps_range(automaton, timer)) {
            read_delay_range(lister, first_slot, phase);
        } else if (may) {
            lister->phases[first_slot] = phase;
            lister_read_timers(lister, first_slot + 1);
        }
        lister_undo(lister, mark);
    }
}

typedef struct {
    Lister *lister;
    RouteStep step;
    const Binding *fired;  // or NULL
    const Tokens *marking; // after the step
    uint8_t *phases;
    LocationState target;
} StepEnd;

// One that changes nothing but the time can be repeated, and so can wait for any time, unless
// each step counts against a lapse.
static void add_step_edge(const StepEnd *end) {
    Lister *lister = end->lister;
    const LocationState *source = &lister->location->state;
    const uint64_t wait = machine_longest_wait(lister->machine, source->idle);
    const bool repeats =
        wait && !(source->watching && lister->automaton->spec.query->kind == QUERY_LAPSE_STEPS) &&
        !end->fired && automaton_states_equal(lister->automaton, source, &end->target);
    const StepMark mark = lister_mark(lister);
    lister_set_inputs(lister);
    lister_add_edge(lister, end->step, repeats || wait == FOR_EVER ? UNBOUNDED : (Bound)wait,
                    &end->target);
    lister_undo(lister, mark);
}

// Before the trigger, only whether a watch can start matters, and after it only the condition.
static void watch_inputs(StepEnd *end) {
    Lister *lister = end->lister;
    const Automaton *automaton = lister->automaton;
    const bool awaits_trigger = query_has_trigger(automaton->spec.query) && !end->target.watching;
    if (!automaton->watches_inputs || (automaton->spec.query->kind == QUERY_IDLE && end->fired)) {
        add_step_edge(end);
        return;
    }
    const Predicate *watched = lister_on_inputs(
        lister, awaits_trigger ? automaton->starts_watch : automaton->spec.query->condition,
        end->marking);
    for (int holds = 0; holds <= 1; holds++) {
        const StepMark mark = lister_mark(lister);
        if (lister_assume(lister, watched, holds)) {
            end->target.inputs_hold = holds;
            add_step_edge(end);
        }
        lister_undo(lister, mark);
    }
}

static void follow_timers(StepEnd *end, size_t slot) {
    Lister *lister = end->lister;
    const Automaton *automaton = lister->automaton;
    if (!budget_spend(automaton->budget, 20)) {
        return;
    }
    if (slot == automaton->phased.count) {
        watch_inputs(end);
        return;
    }
    const uint32_t timer = automaton->phased.items[slot];
    const uint8_t read = lister->phases[slot];
    const Predicate *condition = timer_runs(lister, timer, end->marking);
    for (int runs = 0; runs <= 1; runs++) {
        const StepMark mark = lister_mark(lister);
        if (lister_assume(lister, condition, runs)) {
            const bool starts = read == CLOCK_STOPPED || binding_restarts(end->fired, timer);
            end->phases[slot] = !runs    ? CLOCK_STOPPED
                                : starts ? automaton_first_phase(automaton, timer) | CLOCK_STARTS
                                         : read;
            follow_timers(end, slot + 1);
        }
        lister_undo(lister, mark);
    }
}

// All that the assignments read of the inputs has been settled.
static void fire_and_follow(StepEnd *end) {
    Lister *lister = end->lister;
    const Net *net = lister->machine->net;
    SCOPED(memory) Tokens *marking = marking_copy(net, lister->marking);
    if (lister->automaton->assigns_inputs[end->step.subject]) {
        const uint32_t first = net_first_input(net);
        memcpy(marking + first, lister->box.least + first, net->input_count * sizeof *marking);
    }
    budget_spend(lister->automaton->budget, 100 + 2 * (uint64_t)net_cell_count(net));
    if (automaton_fire(lister->automaton, end->step.subject, marking)) {
        end->marking = marking;
        follow_timers(end, 0);
    }
}

static void settle_assignments(StepEnd *end, uint32_t effect);

// The inputs come last among a piece's terms.
static void settle_terms(StepEnd *end, uint32_t effect, Arcs terms) {
    Lister *lister = end->lister;
    const Net *net = lister->machine->net;
    if (!terms.count || terms.items[terms.count - 1].place < net_first_input(net)) {
        settle_assignments(end, effect + 1);
        return;
    }
    const Arc input = {terms.items[--terms.count].place, 1};
    for (Tokens value = 0;
         value <= net_highest_value(net, input.place) && !lister->automaton->budget->stop;
         value++) {
        const StepMark mark = lister_mark(lister);
        if (lister_assume(lister, predicate_equals(&lister->scratch, (Arcs){&input, 1}, value),
                          true)) {
            settle_terms(end, effect, terms);
        }
        lister_undo(lister, mark);
    }
}

static void settle_assignments(StepEnd *end, uint32_t effect) {
    Lister *lister = end->lister;
    const Effect *effects = end->fired->effects;
    while (effect < end->fired->effect_count &&
           (effects[effect].kind != EFFECT_SET ||
            !lister->automaton->spec.abstraction->cells[effects[effect].assignment.place])) {
        effect++;
    }
    if (effect == end->fired->effect_count) {
        fire_and_follow(end);
        return;
    }
    const Assignment assignment = effects[effect].assignment;
    const StepMark start = lister_mark(lister);
    bool may_go_on = true;
    for (uint32_t i = 0; may_go_on && i < assignment.piece_count; i++) {
        const Predicate *applies =
            i + 1 < assignment.piece_count
                ? lister_on_inputs(lister, assignment.pieces[i].condition, lister->marking)
                : NULL;
        const StepMark mark = lister_mark(lister);
        if (lister_assume(lister, applies, true)) {
            settle_terms(end, effect, assignment.pieces[i].terms);
        }
        lister_undo(lister, mark);
        may_go_on = lister_assume(lister, applies, false);
    }
    lister_undo(lister, start);
}

void lister_end_step(Lister *lister, RouteStep step, const uint8_t *posts) {
    const Automaton *automaton = lister->automaton;
    const bool fires = step.kind == ROUTE_FIRE;
    StepEnd end = {
        lister, step, fires ? &lister->machine->net->bindings[step.subject] : NULL, lister->marking,
        .phases = arena_copy(&lister->scratch, lister->phases, automaton->phased.count, 1)};
    end.target = (LocationState){.idle = !fires && lister->machine->pace.kind == PACE_IDLE,
                                 .watching = lister->location->state.watching,
                                 .posts = posts,
                                 .phases = end.phases};
    if (!fires) {
        watch_inputs(&end);
    } else if (automaton->assigns_inputs[step.subject]) {
        settle_assignments(&end, 0);
    } else if (automaton->phased.count || automaton->watches_inputs) {
        fire_and_follow(&end);
    } else {
        add_step_edge(&end);
    }
}
