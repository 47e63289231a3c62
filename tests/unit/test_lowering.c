// Nets that need lowering: the engines, the structure and the replay against the plain reference.
#include "analysis/engine/tuning.h"
#include "analysis/explicit/state_graph.h"
#include "analysis/lowering/free_inputs.h"
#include "analysis/preemption/precondition.h"
#include "analysis/preemption/timeouts.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/reference.h"
#include "tests/helpers/unit.h"

enum { ALL = WITH_EVERYTHING | WITH_SIGNALS, MOST_MARKINGS = 300 };

static void expect_share(const char *engine, uint32_t features, uint64_t first, uint32_t seeds,
                         uint32_t percent) {
    const Agreement tally =
        expect_agreement(engine ? engine_named(engine) : NULL, features, first, seed_count(seeds));
    assert_true(tally.asked > 0 && 100ULL * tally.decided >= (uint64_t)percent * tally.asked);
}

static void auto_agrees(void **state) {
    (void)state;
    expect_share(NULL, ALL, 0, 80, 100);
    expect_share(NULL, ALL & ~(WITH_PARTS | WITH_GROWTH), 100000, 200, 100);
}

static void the_search_agrees(void **state) {
    (void)state;
    expect_share("explicit", ALL, 200000, 150, 100);
}

static void the_diagrams_agree(void **state) {
    (void)state;
    expect_share("symbolic", ALL, 300000, 150, 97);
}

static void the_groebner_pass_agrees(void **state) {
    (void)state;
    expect_share("groebner", ALL, 400000, 50, 50);
    expect_share("groebner", ALL & ~(WITH_PARTS | WITH_GROWTH | WITH_QUEUES), 500000, 60, 85);
}

typedef void NetCheck(const Net *net, const Reference *reference, Random *random, Arena *arena);

static void check_random_nets(NetCheck *check, uint64_t first, uint32_t seeds) {
    for (uint64_t seed = first; seed < first + seed_count(seeds); seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {hash_mix(seed)};
        const Net net = random_net(&random, ALL, &arena);
        SCOPED(reference) Reference reference =
            reference_search(&net, seed % 2 ? GRAPH_NET : GRAPH_CONTROLLER, MOST_MARKINGS);
        check(&net, &reference, &random, &arena);
    }
}

static Tokens *with_random_inputs(const Net *net, const Tokens *marking, Random *random) {
    Tokens *copy = marking_copy(net, marking);
    for (uint32_t p = net_first_input(net); p < net->place_count; p++) {
        copy[p] = random_below(random, (uint32_t)net_highest_value(net, p) + 1);
    }
    return copy;
}

static void check_invariants(const Invariant *invariants, uint32_t count, const Tokens *marking) {
    for (uint32_t i = 0; i < count; i++) {
        const WideTokens sum = arcs_evaluate(invariants[i].terms, marking);
        assert_true(invariants[i].exact ? sum == invariants[i].total : sum <= invariants[i].total);
    }
}

static void check_structure(const Net *net, const Reference *reference, Random *random,
                            Arena *arena) {
    const Structure structure = structure_find(net, arena);
    for (uint32_t s = 0; s < reference->depths.count; s++) {
        SCOPED(memory) Tokens *marking =
            with_random_inputs(net, reference_marking(reference, s), random);
        for (uint32_t p = 0; p < net->place_count; p++) {
            assert_true(structure.bounds[p] == NO_BOUND || marking[p] <= structure.bounds[p]);
        }
        check_invariants(structure.flows, structure.flow_count, marking);
        check_invariants(structure.semiflows, structure.semiflow_count, marking);
        const uint32_t one = random_below(random, net->binding_count);
        for (uint32_t other = 0; firing_enabled(net, one, marking) && other < net->binding_count;
             other++) {
            assert_false(
                firing_enabled(net, other, marking) &&
                structure_excludes(&structure, &net->bindings[one], &net->bindings[other]));
        }
    }
}

static void the_structure_holds_in_every_marking(void **state) {
    (void)state;
    check_random_nets(check_structure, 600000, 600);
}

static void check_graph(const Net *net, const Reference *reference, Random *random, Arena *arena) {
    (void)arena;
    const ResourceLimits limits = limits_start(3600, (size_t)256 << 20);
    Budget budget = budget_start(&limits);
    SCOPED(state_graph) StateGraph graph =
        state_graph_build(net, reference->graph, MOST_MARKINGS, &budget);
    assert_int_equal(graph.complete, reference->complete);
    if (graph.complete) {
        assert_int_equal(graph.states.count, reference->depths.count);
        assert_int_equal(graph.edges.count, reference->edges.count);
    }
    const uint32_t s = random_below(random, (uint32_t)graph.states.count);
    SCOPED(trace) Trace path = state_graph_path(&graph, s);
    SCOPED(memory) Tokens *end = trace_end(&path, net, reference->graph);
    assert_non_null(end);
    assert_int_equal(state_graph_find(&graph, end), s);
    for (uint32_t i = 0; i < graph.states.items[s].edge_count; i++) {
        const StateEdge edge = graph.edges.items[graph.states.items[s].first_edge + i];
        SCOPED(memory) Tokens *marking = with_random_inputs(net, end, random);
        state_graph_set_inputs(&graph, edge, marking);
        assert_true(firing_allowed(net, reference->graph, edge.binding, marking));
        assert_true(firing_apply(net, edge.binding, marking));
        assert_true(edge.target == NO_INDEX || state_graph_find(&graph, marking) == edge.target);
    }
}

static void the_state_graph_has_the_same_markings_and_edges(void **state) {
    (void)state;
    check_random_nets(check_graph, 700000, 300);
}

// The search on the net as it is, which stands in for a lowering that would be too large.
static void check_unlowered_search(const Net *net, const Reference *reference, Random *random,
                                   Arena *arena) {
    const ResourceLimits limits = limits_start(3600, (size_t)256 << 20);
    Budget budget = budget_start(&limits);
    const Predicate *condition = random_predicate(random, net, arena);
    const Predicate *some = predicate_for_some_inputs(arena, net, condition, &budget);
    Question questions[] = {{ASK_REACHABLE, some}, {ASK_HOME, some},         {ASK_BOUNDED, NULL},
                            {ASK_COUNTS, NULL},    {ASK_IN_RANGE, NULL},     {ASK_REVERSIBLE, NULL},
                            {ASK_ALL_FIRE, NULL},  {ASK_DEADLOCK_FREE, NULL}};
    Answer answers[COUNT_OF(questions)] = {0};
    const Structure structure = structure_find(net, arena);
    const Problem problem = {net, reference->graph, &structure, questions, COUNT_OF(questions), 0};
    budget.work_limit = (reference->complete ? 200 : 2) * WORK_MILLISECOND;
    explicit_run(&problem, answers, &budget);
    assert_true(!reference->complete || problem_is_settled(&problem, answers));
    for (size_t q = 0; q < COUNT_OF(questions); q++) {
        const char *objection = reference_objection(reference, &questions[q], &answers[q]);
        assert_string_equal(objection ? objection : "", "");
        answer_free(&answers[q]);
    }
}

static void the_search_takes_a_net_as_it_is(void **state) {
    (void)state;
    check_random_nets(check_unlowered_search, 800000, 200);
}

// A step that some inputs allow, or a change of one.
static uint32_t random_step(const Net *net, Graph graph, const Tokens *marking, Random *random) {
    SCOPED(memory) uint32_t *fireable = memory_new(net->binding_count, sizeof *fireable);
    const uint32_t count = firing_list(net, graph, marking, fireable);
    if (net->input_count && (!count || random_below(random, 4) == 0)) {
        const uint32_t place = net_first_input(net) + random_below(random, net->input_count);
        const Tokens value = random_below(random, (uint32_t)net_highest_value(net, place) + 1);
        return input_change_step(net, (InputChange){place, value});
    }
    return count ? fireable[random_below(random, count)] : 0;
}

static void check_repeats(const Net *net, const Reference *reference, Random *random,
                          Arena *arena) {
    (void)arena;
    const Graph graph = reference->graph;
    for (int tries = 0; tries < 20; tries++) {
        const uint32_t from = random_below(random, (uint32_t)reference->depths.count);
        SCOPED(memory) Tokens *start =
            with_random_inputs(net, reference_marking(reference, from), random);
        SCOPED(memory) Tokens *slow = marking_copy(net, start);
        SCOPED(trace) Trace round = {0};
        bool fires = true;
        for (uint32_t length = 1 + random_below(random, 3); fires && length > 0; length--) {
            trace_add(&round, random_step(net, graph, slow, random));
            SCOPED(trace) Trace step = trace_of_steps(&vec_last(&round.steps), 1);
            fires = trace_replay(&step, net, graph, slow);
        }
        const bool pumps = trace_pumps(&round, net, graph, start);
        const Tokens repeats = 5 + random_below(random, 40);
        for (Tokens i = 1; fires && i < repeats; i++) {
            fires = trace_replay(&round, net, graph, slow);
        }
        assert_true(fires || !pumps);
        SCOPED(trace) Trace run = {0};
        trace_add_run(&run, round.steps.items, round.steps.count, repeats);
        assert_int_equal(trace_replay(&run, net, graph, start), fires);
        assert_true(!fires || marking_equal(net, start, slow));
    }
}

static void a_repeat_does_what_its_rounds_do(void **state) {
    (void)state;
    check_random_nets(check_repeats, 900000, 400);
}

static void check_preconditions(const Net *net, const Reference *reference, Random *random,
                                Arena *arena) {
    for (size_t e = 0; e < reference->edges.count && e < 100; e++) {
        const ReferenceEdge edge = reference->edges.items[e];
        SCOPED(memory) Tokens *marking =
            with_random_inputs(net, reference_marking(reference, edge.from), random);
        const Binding *tested = &net->bindings[random_below(random, net->binding_count)];
        const Predicate *before =
            may_be_enabled_after(arena, net, tested, &net->bindings[edge.binding]);
        const bool foreseen = predicate_holds(before, marking);
        if (firing_enabled(net, edge.binding, marking) &&
            firing_apply(net, edge.binding, marking)) {
            assert_int_equal(foreseen, predicate_holds(predicate_enabled(arena, tested), marking));
        }
    }
}

static void a_precondition_foresees_the_firing(void **state) {
    (void)state;
    check_random_nets(check_preconditions, 1000000, 400);
}

// The winner's timer is not to start while the loser's runs, and its firing is to stop that.
static void check_pair(const Net *net, uint32_t winner, uint32_t loser, const Tokens *marking,
                       Random *random) {
    const bool both = firing_enabled(net, winner, marking);
    SCOPED(memory) Tokens *changed = with_random_inputs(net, marking, random);
    assert_false(!both && firing_enabled(net, winner, changed) &&
                 firing_enabled(net, loser, changed));
    for (uint32_t b = 0; b < net->binding_count; b++) {
        SCOPED(memory) Tokens *next = marking_copy(net, marking);
        const uint32_t choice = net->bindings[b].choice;
        if (choice != loser && firing_enabled(net, b, next) && firing_apply(net, b, next) &&
            firing_enabled(net, loser, next)) {
            assert_int_not_equal(choice, winner);
            assert_true(both || !firing_enabled(net, winner, next));
        }
    }
}

static void a_timeout_loses_only_to_one_that_is_always_due_first(void **state) {
    (void)state;
    const ResourceLimits limits = limits_start(3600, (size_t)256 << 20);
    uint32_t checked = 0;
    for (uint64_t seed = 0; seed < seed_count(500); seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {hash_mix(seed)};
        Net net = random_net(&random, ALL & ~(WITH_PARTS | WITH_GROWTH), &arena);
        Binding *timed = arena_copy(&arena, net.bindings, net.binding_count, sizeof *timed);
        for (uint32_t b = 0; b < net.binding_count; b++) {
            timed[b].delay_ms = timed[b].shortest_delay_ms = 1 + timed[b].choice % 5;
        }
        net.bindings = timed;
        SCOPED(reference) Reference reference = reference_search(&net, GRAPH_NET, MOST_MARKINGS);
        const Structure structure = structure_find(&net, &arena);
        Net resolved = net;
        assert_true(!reference.complete ||
                    timeouts_resolve(&net, &structure, &limits, &arena, &resolved));
        for (uint32_t s = 0; s < reference.depths.count; s++) {
            SCOPED(memory) Tokens *marking =
                with_random_inputs(&net, reference_marking(&reference, s), &random);
            for (uint32_t b = 0; b < net.binding_count; b++) {
                const Binding *loser = &resolved.bindings[b];
                for (uint32_t i = 0; i < loser->preempter_count && firing_enabled(&net, b, marking);
                     i++) {
                    check_pair(&net, loser->preempters[i], loser->choice, marking, &random);
                    checked++;
                }
            }
        }
    }
    assert_true(checked > 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_structure_holds_in_every_marking),
        cmocka_unit_test(the_state_graph_has_the_same_markings_and_edges),
        cmocka_unit_test(the_search_takes_a_net_as_it_is),
        cmocka_unit_test(a_repeat_does_what_its_rounds_do),
        cmocka_unit_test(a_precondition_foresees_the_firing),
        cmocka_unit_test(a_timeout_loses_only_to_one_that_is_always_due_first),
        cmocka_unit_test(auto_agrees),
        cmocka_unit_test(the_search_agrees),
        cmocka_unit_test(the_diagrams_agree),
        cmocka_unit_test(the_groebner_pass_agrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
