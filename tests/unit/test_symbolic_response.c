// The bound on a response against a plain search whose every step is the machine's own.
#include <stdio.h>

#include "analysis/symbolic/order.h"
#include "analysis/symbolic/reaction.h"
#include "compiler/ir/machine.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/reference.h"
#include "tests/helpers/unit.h"

enum { EVENTS = 3, MOST_MARKINGS = 1500, LONGEST_DELAY = 3, CLAIMS_PER_NET = 6, RANDOM_STEPS = 60 };

#define UNBOUNDED UINT32_MAX
#define PLENTY ((size_t)256 << 20)

typedef struct {
    uint64_t seed;
    Machine machine;
    Structure structure;
    Reference reference;
    Trigger trigger;
    const Predicate *response;
} Case;

static void draw_waits(Random *random, Binding *binding, uint32_t rarity, Arena *arena) {
    uint32_t *events = arena_new(arena, uint32_t, EVENTS);
    EventWait *waits = arena_new(arena, EventWait, EVENTS);
    binding->guarded = random_below(random, rarity) == 0;
    binding->delay_ms = random_below(random, rarity) ? 0 : 1 + random_below(random, LONGEST_DELAY);
    binding->events = events;
    binding->event_count = 0;
    for (uint32_t event = 0; event < EVENTS; event++) {
        if (random_below(random, event ? rarity : 3) == 0) {
            waits[binding->event_count] = (EventWait){&events[binding->event_count], 1};
            events[binding->event_count++] = event;
        }
    }
    binding->waits = waits;
    binding->wait_count = binding->event_count;
    binding->shortest_delay_ms = binding->delay_ms;
}

// As random_net draws them, nearly every net could idle and few bindings would share an event.
static void redraw_waits(Random *random, Net *net, Arena *arena) {
    Binding *bindings = arena_copy(arena, net->bindings, net->binding_count, sizeof *bindings);
    const uint32_t rarity = 3 + random_below(random, 8);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        Random of_choice = {random->state + bindings[t].choice * HASH_GOLDEN * 64};
        draw_waits(&of_choice, &bindings[t], rarity, arena);
    }
    const bool has_timeouts = random_below(random, 2);
    for (uint32_t t = 0; has_timeouts && t < net->binding_count; t++) {
        uint32_t *preempters = arena_new(arena, uint32_t, net->binding_count);
        bindings[t].preempters = preempters;
        for (uint32_t rival = 0; rival < net->binding_count; rival++) {
            if (bindings[rival].choice == rival && bindings[rival].delay_ms &&
                bindings[rival].delay_ms < bindings[t].delay_ms) {
                preempters[bindings[t].preempter_count++] = rival;
            }
        }
    }
    net->bindings = bindings;
}

static Machine random_machine(Random *random, const Net *net, Arena *arena) {
    MachineEvent *events = arena_new(arena, MachineEvent, EVENTS);
    uint32_t *guards = arena_new(arena, uint32_t, net->binding_count);
    bool *has_body = arena_new(arena, bool, net->transition_count);
    for (uint32_t event = 0; event < EVENTS; event++) {
        events[event].transient = random_below(random, 2);
    }
    for (uint32_t t = 0; t < net->binding_count; t++) {
        guards[t] = net->bindings[t].guarded ? net->bindings[t].choice : NO_INDEX;
        has_body[net->bindings[t].transition] = random_below(random, 2);
    }
    return (Machine){net, {PACE_ANY, 0}, events, EVENTS, guards, .has_body = has_body};
}

// A state of the plain search: twice the number of a marking, plus one while the post waits.
static uint32_t state_of(const Case *test, const Tokens *marking, bool posted) {
    const size_t bytes = net_cell_count(test->machine.net) * sizeof *marking;
    const uint32_t number = map_find_bytes(&test->reference.markings, marking, bytes);
    assert_int_not_equal(number, NO_INDEX);
    return 2 * number + posted;
}

static const Tokens *marking_of(const Case *test, uint32_t state) {
    return reference_marking(&test->reference, state / 2);
}

// One step in which the opponent provides what `fired` waits for and nothing else. Returns the next
// state, or NO_INDEX if the machine refuses. With `fired` NO_INDEX, the step is idle.
static uint32_t step_from(const Case *test, uint32_t from, uint32_t fired) {
    const Net *net = test->machine.net;
    const Binding *own = fired == NO_INDEX ? NULL : &net->bindings[fired];
    MachineState state = machine_state_start(&test->machine);
    memcpy(state.marking, marking_of(test, from), net_cell_count(net) * sizeof(Tokens));
    state.now = LONGEST_DELAY;
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const int64_t started = own && own->choice == t ? 0 : state.now;
        state.started[t] = firing_enabled(net, t, state.marking) ? started : NO_TIME;
    }
    state.posts[test->trigger.event] = from % 2;
    for (uint32_t i = 0; own && i < own->event_count; i++) {
        state.posts[own->events[i]] = 1;
    }
    const Refusal refusal = own ? machine_fire(&test->machine, &state, 0, fired)
                                : machine_idle(&test->machine, &state, 0);
    const uint32_t to =
        refusal.kind ? NO_INDEX : state_of(test, state.marking, state.posts[test->trigger.event]);
    machine_state_free(&state);
    return to;
}

static bool is_answered(const Case *test, uint32_t state) {
    return predicate_holds(test->response, marking_of(test, state));
}

static bool is_triggered(const Case *test, const Tokens *marking) {
    return !test->trigger.condition || predicate_holds(test->trigger.condition, marking);
}

// `known` is 0 for a state that is new, and UNBOUNDED while it is on the way here.
static uint32_t most_steps_from(const Case *test, uint32_t state, uint32_t *known) {
    if (is_answered(test, state) || known[state]) {
        return known[state];
    }
    known[state] = UNBOUNDED;
    uint32_t most = step_from(test, state, NO_INDEX) == NO_INDEX ? 0 : UNBOUNDED;
    for (uint32_t t = 0; t < test->machine.net->binding_count && most != UNBOUNDED; t++) {
        const bool enabled = firing_enabled(test->machine.net, t, marking_of(test, state));
        const uint32_t next = enabled ? step_from(test, state, t) : NO_INDEX;
        if (next != NO_INDEX) {
            const uint32_t rest = most_steps_from(test, next, known);
            most = rest == UNBOUNDED ? UNBOUNDED : MAX(most, rest + 1);
        }
    }
    known[state] = most;
    return most;
}

static uint32_t most_steps(const Case *test) {
    const size_t count = test->reference.depths.count;
    SCOPED(memory) uint32_t *known = memory_new(2 * count, sizeof *known);
    uint32_t most = 0;
    for (uint32_t state = !test->trigger.condition; state < 2 * count; state += 2) {
        if (is_triggered(test, marking_of(test, state))) {
            const uint32_t steps = most_steps_from(test, state, known);
            most = MAX(most, steps);
        }
    }
    return most;
}

typedef struct {
    uint32_t instant, bounded, long_ones, idle, endless;
} Tally;

static void expect_worst_run(const Case *test, const ResponseBound *bound, Tally *tally) {
    SCOPED(memory) Tokens *start = trace_end(&bound->lead_in, test->machine.net, GRAPH_CONTROLLER);
    assert_non_null(start);
    assert_true(is_triggered(test, start));
    SCOPED(vec) IndexVec steps = {0};
    trace_unfold(&bound->reaction, &steps);
    SCOPED(map) Map visited = {0}; // the markings
    uint32_t state = state_of(test, start, !test->trigger.condition);
    for (size_t i = 0; i < steps.count; i++) {
        assert_false(is_answered(test, state));
        map_add(&visited, &(uint32_t){state / 2}, sizeof state);
        state = step_from(test, state, steps.items[i]);
        assert_int_not_equal(state, NO_INDEX);
    }
    assert_int_equal(is_answered(test, state), bound->is_bounded == TRUTH_YES);
    if (bound->is_bounded == TRUTH_YES) {
        assert_int_equal(steps.count, bound->steps);
        tally->bounded++;
        tally->long_ones += steps.count > 2;
    } else if (step_from(test, state, NO_INDEX) != NO_INDEX) {
        tally->idle++;
    } else {
        assert_false(map_add(&visited, &(uint32_t){state / 2}, sizeof state));
        tally->endless++;
    }
}

// Posts, guards and time at random, and then whichever step the machine takes.
static void step_at_random(const Machine *machine, MachineState *state, Random *random) {
    const uint32_t count = machine->net->binding_count;
    while (random_below(random, 2)) {
        machine_post(machine, state, random_below(random, EVENTS));
    }
    for (uint32_t t = 0; t < count; t++) {
        state->guard_values[t] = random_below(random, 2);
    }
    const uint32_t wait = random_below(random, LONGEST_DELAY);
    bool stepped = !machine_idle(machine, state, wait).kind;
    for (uint32_t i = 0, first = random_below(random, count); i < count && !stepped; i++) {
        stepped = !machine_fire(machine, state, wait, (first + i) % count).kind;
    }
    assert_true(stepped);
}

// The plain search takes it that more posts, true guards and due timers never help the opponent.
static void expect_no_slower_run(const Case *test, uint64_t steps) {
    Random random = {test->seed};
    MachineState state = machine_state_start(&test->machine);
    uint64_t waited = 0;
    for (uint32_t i = 0; i < RANDOM_STEPS; i++) {
        if (!test->trigger.condition && !waited) {
            machine_post(&test->machine, &state, test->trigger.event);
        }
        const bool counts = waited || is_triggered(test, state.marking);
        waited = counts && !predicate_holds(test->response, state.marking) ? waited + 1 : 0;
        assert_true(waited <= steps);
        step_at_random(&test->machine, &state, &random);
        waited = predicate_holds(test->response, state.marking) ? 0 : waited;
    }
    machine_state_free(&state);
}

typedef ResponseBound Method(const Case *test, Budget *budget);

static void expect_exact(const Case *test, Method *method, Tally *tally) {
    const ResourceLimits limits = limits_start(3600, PLENTY);
    Budget budget = budget_start(&limits);
    ResponseBound bound = method(test, &budget);
    assert_int_equal(budget.memory, 0);
    assert_int_not_equal(bound.is_bounded, TRUTH_UNKNOWN);
    const uint32_t found = bound.is_bounded == TRUTH_YES ? (uint32_t)bound.steps : UNBOUNDED;
    const uint32_t expected = most_steps(test);
    if (found != expected) {
        fail_msg("seed %llu: %u steps, not %u", (unsigned long long)test->seed, found, expected);
    }
    if (found) {
        expect_worst_run(test, &bound, tally);
    }
    if (bound.is_bounded == TRUTH_YES && found) {
        expect_no_slower_run(test, found);
    }
    tally->instant += !found;
    trace_free(&bound.lead_in);
    trace_free(&bound.reaction);
}

// A response that also holds wherever the machine can idle gives long runs and cycles.
static const Predicate *draw_response(Random *random, const Case *test, Arena *arena) {
    const Net *net = test->machine.net;
    const Predicate *response = random_predicate(random, net, arena);
    const Predicate *idle = predicate_constant(random_below(random, 3) != 0);
    const bool counts_post = !test->trigger.condition && random_below(random, 2);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const Binding *binding = &net->bindings[t];
        if (binding_is_unconditional(binding) ||
            (counts_post && binding_waits_only_for_events(binding) && binding->event_count == 1 &&
             binding->events[0] == test->trigger.event)) {
            idle =
                predicate_and(arena, idle, predicate_not(arena, predicate_enabled(arena, binding)));
        }
    }
    return predicate_or(arena, response, idle);
}

static Tally try_nets(Method *method, uint32_t features, uint32_t seeds) {
    Tally tally = {0};
    for (uint64_t seed = 1; seed <= seed_count(seeds); seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {hash_mix(seed + ((uint64_t)features << 32))};
        Net net = random_net(&random, features, &arena);
        redraw_waits(&random, &net, &arena);
        Case test = {seed, random_machine(&random, &net, &arena), structure_find(&net, &arena),
                     .reference = reference_search(&net, GRAPH_CONTROLLER, MOST_MARKINGS)};
        for (uint32_t i = 0; i < CLAIMS_PER_NET && test.reference.complete; i++) {
            test.trigger =
                (Trigger){i % 3 ? NULL : random_predicate(&random, &net, &arena), i == 1};
            test.response = draw_response(&random, &test, &arena);
            expect_exact(&test, method, &tally);
        }
        reference_free(&test.reference);
    }
    return tally;
}

static void expect_variety(Tally tally) {
    assert_true(tally.instant > 20 && tally.bounded > 20 && tally.long_ones > 20);
    assert_true(tally.idle > 20 && tally.endless > 20);
}

static ResponseBound as_it_is(const Case *test, Budget *budget) {
    return symbolic_response_bound(&test->machine, &test->structure, test->trigger, test->response,
                                   budget);
}

static void equals_the_plain_search(void **state) {
    (void)state;
    expect_variety(try_nets(as_it_is, WITH_EVERYTHING, 600));
    expect_variety(try_nets(as_it_is, WITH_EVERYTHING & ~WITH_GROWTH, 600));
    expect_variety(try_nets(as_it_is, WITH_PRIORITIES | WITH_CONDITIONS, 600));
}

// In any order and with any options, and cut off again and again.
static ResponseBound by_fits_and_starts(const Case *test, Budget *budget) {
    SCOPED(arena) Arena arena = {0};
    const Problem problem = {test->machine.net, GRAPH_CONTROLLER, .structure = &test->structure};
    const EncodingOptions options = {test->seed & 1, test->seed & 2};
    const Encoding encoding = encoding_make(&problem, options, &arena, budget);
    Trial trial = {.order = arena_new(&arena, uint32_t, encoding.variable_count)};
    order_by_first_use(&encoding, 0, trial.order);
    order_shuffle(trial.order, encoding.variable_count, &(Random){test->seed});
    ResponseQuestion question = {&test->machine, test->trigger, test->response, .bound = {0}};
    Task task = {&problem, &encoding, reading_of_response(&question), budget, false};
    for (uint64_t work = 20; task_goes_on(&task); work += work / 4) {
        trial_run(&trial, &task, work);
    }
    trial_drop(&trial);
    return question.bound;
}

static void equals_it_in_any_order_however_often_it_is_cut_off(void **state) {
    (void)state;
    expect_variety(try_nets(by_fits_and_starts, WITH_EVERYTHING, 600));
}

typedef struct {
    uint64_t work;
    size_t memory;
    Truth is_bounded;
    uint64_t steps;
    Tokens lead_in, reaction; // their lengths
    StopReason stop;
} Outcome;

// Of the first claim, within so much work and memory.
static Outcome bound_text(const char *text, uint64_t work, size_t memory) {
    Model model = {0};
    pn_read(&model, text, NULL);
    SCOPED(arena) Arena arena = {0};
    const Structure structure = structure_find(&model.net, &arena);
    const Machine machine = model_machine(&model, &model.net, &arena);
    const Claim *claim = &model.claims.items[0];
    const ResourceLimits limits = limits_start(3600, memory);
    Budget budget = budget_start(&limits);
    budget.work_limit = work;
    ResponseBound bound =
        symbolic_response_bound(&machine, &structure, claim->trigger, claim->condition, &budget);
    const Outcome outcome = {budget.work,
                             budget.memory,
                             bound.is_bounded,
                             bound.steps,
                             trace_length(&bound.lead_in),
                             trace_length(&bound.reaction),
                             budget.stop};
    assert_int_equal(outcome.memory, 0);
    SCOPED(memory) Tokens *marking = trace_end(&bound.lead_in, &model.net, GRAPH_CONTROLLER);
    assert_true(marking && trace_replay(&bound.reaction, &model.net, GRAPH_CONTROLLER, marking));
    assert_true(!bound.steps || predicate_holds(claim->condition, marking));
    trace_free(&bound.lead_in);
    trace_free(&bound.reaction);
    model_free(&model);
    return outcome;
}

typedef struct {
    const char *brake, *rest; // a joint's way from `moving` to `rest`, and the rest of the net
    uint64_t steps;           // or UNBOUNDED
} Arm;

#define BRAKE "transition brake: moving -> rest reads halted priority 5;"
#define TWO_STAGES                                                                                 \
    "place slow; transition brake: moving -> slow reads halted priority 5; transition hold: slow " \
    "-> rest priority 4;"
#define ON_STOP "whenever on estop then m[all].rest == N within 1 step;"

static Outcome bound_arm(Arm arm, uint32_t joints, uint64_t work, size_t memory) {
    char text[1500];
    snprintf(text, sizeof text,
             "const N = %u;"
             "module Joint(const I, place bus, place halted) {"
             "  event go; place rest = 1; place sending, moving; %s"
             "  transition cancel: sending -> rest + bus reads halted priority 5;"
             "  transition begin: rest + bus -> sending on go unless halted;"
             "  transition write: sending -> moving + bus after 2ms;"
             "  transition arrive: moving -> rest when (there());"
             "}"
             "event estop, resume; place bus = 1; place halted capacity 1;"
             "transition trip: 0 -> halted on estop priority 9;"
             "transition clear: halted -> 0 on resume;"
             "instance m[i: N] = Joint(i, bus, halted); %s",
             joints, arm.brake, arm.rest);
    return bound_text(text, work, memory);
}

static void stops_sixty_joints_with_little_work(void **state) {
    (void)state;
    static const Arm ARMS[] = {
        {BRAKE, ON_STOP, 61},
        {BRAKE, "schedule random;" ON_STOP, 61},
        {BRAKE, "whenever halted then m[all].rest == N within 1 step;", 60},
        {"transition brake: moving -> rest reads halted priority 1 + I * 37 % 8;", ON_STOP, 61},
        {TWO_STAGES, ON_STOP, 121},
        {"transition brake: moving -> rest reads halted when (ok()) priority 5;", ON_STOP,
         UNBOUNDED},
        {BRAKE, "transition spin: halted -> halted when (ok()) priority 7;" ON_STOP, UNBOUNDED},
    };
    for (size_t i = 0; i < COUNT_OF(ARMS); i++) {
        const Outcome outcome = bound_arm(ARMS[i], 60, 500 * WORK_MILLISECOND, PLENTY);
        assert_int_equal(outcome.is_bounded, truth_of(ARMS[i].steps != UNBOUNDED));
        if (outcome.is_bounded == TRUTH_YES) {
            assert_int_equal(outcome.steps, ARMS[i].steps);
            assert_int_equal(outcome.reaction, ARMS[i].steps);
        }
        assert_in_range(outcome.lead_in, 1, outcome.is_bounded == TRUTH_YES ? 121 : 3);
    }
}

static void is_right_or_unknown_whatever_it_is_given(void **state) {
    (void)state;
    const Arm arm = {TWO_STAGES, ON_STOP, 25};
    const Outcome full = bound_arm(arm, 12, WORK_UNLIMITED, PLENTY);
    assert_int_equal(full.work, bound_arm(arm, 12, WORK_UNLIMITED, PLENTY).work);
    for (uint64_t work = 1; work < full.work * 9 / 10; work += work / 2 + 1) {
        const Outcome outcome = bound_arm(arm, 12, work, PLENTY);
        assert_int_equal(outcome.is_bounded, TRUTH_UNKNOWN);
        assert_int_equal(outcome.stop, STOP_WORK);
        assert_int_equal(outcome.lead_in + outcome.reaction, 0);
        assert_true(outcome.work < work + WORK_MILLISECOND);
    }
    uint32_t decided = 0;
    uint32_t tried = 0;
    for (size_t memory = 1 << 15; memory < 1 << 22; memory += memory / 8, tried++) {
        const Outcome outcome = bound_arm(arm, 12, 10 * full.work, memory);
        decided += outcome.is_bounded == TRUTH_YES;
        assert_int_not_equal(outcome.is_bounded, TRUTH_NO);
        assert_int_equal(outcome.steps, outcome.is_bounded == TRUTH_YES ? arm.steps : 0);
    }
    assert_in_range(decided, 1, tried - 1);
}

// Each layer makes wide nodes that it does not keep.
static void collects_garbage_between_layers(void **state) {
    (void)state;
    const char *text = "place a = 60, b, c, d; place halted capacity 1; event stop;"
                       "transition halt: 0 -> halted on stop priority 2;"
                       "transition ab: a -> b reads halted;"
                       "transition bc: b -> c reads halted;"
                       "transition cd: c -> d reads halted;"
                       "schedule random; whenever on stop then d == 60 within 1 step;";
    const Outcome outcome = bound_text(text, 4000 * WORK_MILLISECOND, (size_t)6 << 20);
    assert_int_equal(outcome.is_bounded, TRUTH_YES);
    assert_int_equal(outcome.steps, 181);
}

// While `first` fires, only `both` keeps the post, and only until `other` is consumed.
#define KEPT_BY_TWO_EVENTS(body)                                                                   \
    "event stop transient; event other; place start = 1, half, done;"                              \
    "transition first: start -> half on other priority 2 " body                                    \
    "transition both: start -> done on stop & other priority 1;"                                   \
    "transition plain: start -> done;"                                                             \
    "transition finish: half -> done on stop;"                                                     \
    "whenever on stop then done within 1 step;"

static void a_body_can_cost_a_transient_post(void **state) {
    (void)state;
    assert_int_equal(bound_text(KEPT_BY_TWO_EVENTS(";"), WORK_UNLIMITED, PLENTY).steps, 2);
    const Outcome outcome = bound_text(KEPT_BY_TWO_EVENTS("{ work(); }"), WORK_UNLIMITED, PLENTY);
    assert_int_equal(outcome.is_bounded, TRUTH_NO);
}

static void says_nothing_of_an_unbounded_net(void **state) {
    (void)state;
    const Outcome outcome = bound_text("place jobs; transition add: 0 -> jobs when (more());"
                                       "transition run: jobs -> 0 when (free());"
                                       "whenever jobs then !jobs within 1 step;",
                                       20 * WORK_MILLISECOND, PLENTY);
    assert_int_equal(outcome.is_bounded, TRUTH_UNKNOWN);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_the_plain_search),
        cmocka_unit_test(equals_it_in_any_order_however_often_it_is_cut_off),
        cmocka_unit_test(stops_sixty_joints_with_little_work),
        cmocka_unit_test(is_right_or_unknown_whatever_it_is_given),
        cmocka_unit_test(collects_garbage_between_layers),
        cmocka_unit_test(a_body_can_cost_a_transient_post),
        cmocka_unit_test(says_nothing_of_an_unbounded_net),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
