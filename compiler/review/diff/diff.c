#include "compiler/review/diff/diff.h"

#include "analysis/preemption/timeouts.h"
#include "compiler/gate/evidence.h"
#include "compiler/gate/gate.h"
#include "compiler/review/diff/meaning.h"
#include "compiler/review/statistics.h"

enum { USUAL_MOST_MARKINGS = 200000, LEAST_MARKINGS = 1000, MOST_CELLS_LISTED = 200000000 };

// The share of the time limit, in per cent, by which each stage has to end. Time that one leaves
// goes to the next, and no hard question keeps the later ones from being asked.
enum { MEANINGS_END = 10, GRAPHS_END = 30, EQUIVALENCE_END = 60, STAGE_SHARE = 10 };

static ResourceLimits limits_until(const ResourceLimits *limits, uint32_t per_cent) {
    ResourceLimits part = *limits;
    part.seconds *= per_cent / 100.0;
    return part;
}

// Lists one family of attributes, and returns the greatest impact of their differences.
static Impact compare_family(Diff *diff, Family family, void (*fill)(Attributes *)) {
    fill(&diff->old.attributes[family]);
    fill(&diff->new.attributes[family]);
    return attributes_compare(NULL, &diff->old.attributes[family], &diff->new.attributes[family]);
}

static uint32_t usual_most_markings(const Diff *diff) {
    const uint32_t cells = 1 + net_cell_count(&diff->old.net) + net_cell_count(&diff->new.net);
    const uint32_t most = LEAST_MARKINGS + MOST_CELLS_LISTED / cells;
    return MIN(most, USUAL_MOST_MARKINGS);
}

static void note_stop(Diff *diff, StopReason stop) {
    diff->stop = MAX(stop, diff->stop);
    diff->complete &= stop == STOP_NONE;
}

// Two graphs are held at once, so each gets half of the memory.
static StateGraph list_graph(Diff *diff, const Net *net, Graph which,
                             const ResourceLimits *limits) {
    Budget budget = budget_start(limits);
    budget.memory_limit /= 2;
    const StateGraph graph = state_graph_build(net, which, diff->most_markings, &budget);
    diff->complete &= graph.complete;
    note_stop(diff, budget.stop);
    return graph;
}

static void compare_graph(Diff *diff, Graph which, const Engine *engine,
                          const ResourceLimits *limits) {
    SCOPED(state_graph) StateGraph old = list_graph(diff, &diff->old.net, which, limits);
    SCOPED(state_graph) StateGraph new = list_graph(diff, &diff->new.net, which, limits);
    Budget budget = budget_start(limits);
    GraphComparison *result = &diff->graphs[which];
    result->compared = true;
    result->gained = graph_difference_find(&diff->new.matching, which, &new, &old, engine, &budget);
    result->lost = graph_difference_find(&diff->old.matching, which, &old, &new, engine, &budget);
    note_stop(diff, budget.stop);
}

static bool resolve_timeouts(Version *version, const ResourceLimits *limits, Arena *arena) {
    const Structure structure = structure_find(&version->model->net, arena);
    return timeouts_resolve(&version->model->net, &structure, limits, arena, &version->net);
}

static void compare_graphs(Diff *diff, const DiffOptions *options) {
    const ResourceLimits limits = limits_until(options->limits, GRAPHS_END);
    compare_graph(diff, GRAPH_NET, options->engine, &limits);
    if (!resolve_timeouts(&diff->old, &limits, &diff->arena) ||
        !resolve_timeouts(&diff->new, &limits, &diff->arena)) {
        // With time left, it is the engines that gave up on some timeout.
        const StopReason stop = limit_reached(&limits);
        note_stop(diff, MAX(stop, STOP_METHOD));
    } else if (graphs_may_differ(&diff->old.net) || graphs_may_differ(&diff->new.net)) {
        compare_graph(diff, GRAPH_CONTROLLER, options->engine, &limits);
    }
}

// `value` is NULL where it is undecided.
static void add_result(Attributes *list, const char *kind, const char *name, const char *value) {
    const char *text = value ? value : "undecided";
    attributes_add(list,
                   (Attribute){kind, name, NULL, text, text, IMPACT_CERTAIN, .undecided = !value});
}

static void add_worst_case(Attributes *list, const Check *check) {
    StrBuf text = {0};
    if (check_name_worst_case(&text, check)) {
        Attribute attribute = attribute_of_worst_case(list, check->claim);
        attribute.value = attribute.shown = strbuf_finish(&text, &list->arena);
        attribute.has_amount = check->worst.least == check->worst.most;
        attribute.undecided = !attribute.has_amount;
        attribute.amount = check->worst.most;
        attributes_add(list, attribute);
    }
}

static void add_verdicts(Version *version, const Engine *engine, ResourceLimits limits) {
    const Model *model = version->model;
    Attributes *results = &version->attributes[FAMILY_RESULTS];
    Attributes *claims = &version->attributes[FAMILY_CLAIMS];
    SCOPED(gate) Gate gate;
    gate_run(&gate, model, &(GateOptions){.engine = engine, .limits = &limits});
    add_result(results, "verdict", "",
               gate.verdict == TRUTH_UNKNOWN ? NULL : gate_verdict_word(&gate));
    for (const Check *check = gate.checks; check < gate.claims; check++) {
        add_result(results, "check", check->name,
                   check->passes == TRUTH_UNKNOWN ? NULL : check_outcome(check));
    }
    for (size_t i = 0; i < model->claims.count; i++) {
        Attribute attribute = attribute_of_claim(claims, &model->claims.items[i]);
        attribute.value = attribute.shown = check_outcome(&gate.claims[i]);
        attribute.undecided = gate.claims[i].passes == TRUTH_UNKNOWN;
        attributes_add(claims, attribute);
        add_worst_case(results, &gate.claims[i]);
    }
}

static void add_statistics(Version *version, const Engine *engine, ResourceLimits limits) {
    const Net *net = &version->model->net;
    Attributes *results = &version->attributes[FAMILY_RESULTS];
    const Structure structure = structure_find(net, &results->arena);
    const Statistics statistics = statistics_of(net, &structure, engine, &limits, &results->arena);
    add_result(results, "markings", "", statistics.markings);
    add_result(results, "firings", "", statistics.firings);
    for (uint32_t place = 0; place < net_first_variable(net); place++) {
        const char *bound = statistics.bounds[place];
        if (bound) {
            StrBuf name = {0};
            name_place(&name, version->model, place);
            attributes_add_detail(results, "bound", strbuf_finish(&name, &results->arena), bound,
                                  bound, IMPACT_CERTAIN);
        }
    }
}

const GraphDifference *diff_reordering(const Diff *diff) {
    const Graph which = diff->graphs[GRAPH_CONTROLLER].compared ? GRAPH_CONTROLLER : GRAPH_NET;
    return diff->graphs[which].gained.reordered ? &diff->graphs[which].gained : NULL;
}

static bool graph_differs(const GraphComparison *graph) {
    return graph->gained.firings || graph->lost.firings || graph->gained.markings ||
           graph->lost.markings;
}

static bool graphs_differ(const Diff *diff) {
    return graph_differs(&diff->graphs[GRAPH_NET]) ||
           graph_differs(&diff->graphs[GRAPH_CONTROLLER]) || diff_reordering(diff);
}

// For nets whose bindings all have counterparts.
static bool same_preempters(const Diff *diff) {
    const uint32_t *counterparts = diff->old.matching.bindings;
    bool same = true;
    for (uint32_t b = 0; b < diff->old.net.binding_count; b++) {
        const Binding *old = &diff->old.net.bindings[b];
        ASSERT(counterparts[b] != NO_INDEX);
        same &= old->preempter_count == diff->new.net.bindings[counterparts[b]].preempter_count;
        for (uint32_t i = 0; same && i < old->preempter_count; i++) {
            same = firing_preempts(&diff->new.net, GRAPH_CONTROLLER,
                                   counterparts[old->preempters[i]], counterparts[b]);
        }
    }
    return same;
}

// Returns whether it has proved that neither net's graph has anything of its own.
static bool prove_equivalent(Diff *diff, const DiffOptions *options) {
    GraphComparison *graph = &diff->graphs[GRAPH_NET];
    const NameMatching *forth = &diff->old.matching;
    const NameMatching *back = &diff->new.matching;
    const ResourceLimits first = limits_until(options->limits, (GRAPHS_END + EQUIVALENCE_END) / 2);
    const ResourceLimits second = limits_until(options->limits, EQUIVALENCE_END);
    const Truth gains = equivalence_refute(&graph->gained, back, forth, options->engine, &first);
    const Truth losses = equivalence_refute(&graph->lost, forth, back, options->engine, &second);
    return gains == TRUTH_NO && losses == TRUTH_NO;
}

// Returns whether the flat nets differ.
static bool compare_nets(Diff *diff, const DiffOptions *options) {
    Attributes *old = &diff->old.attributes[FAMILY_NET];
    Attributes *new = &diff->new.attributes[FAMILY_NET];
    attributes_of_net(old);
    attributes_of_net(new);
    const ResourceLimits limits = limits_until(options->limits, MEANINGS_END);
    meanings_compare(old, new, &diff->old.matching, &diff->new.matching, options->engine, &limits);
    const Impact impact = attributes_compare(NULL, old, new);
    const bool same_turns =
        impact < IMPACT_CERTAIN && matching_keeps_all_turns(&diff->old.matching, options->limits);
    const bool differ = impact > IMPACT_NONE || !same_turns;
    if (differ) {
        compare_graphs(diff, options);
    }
    if (!diff->complete && !graphs_differ(diff)) {
        diff->complete = prove_equivalent(diff, options) && same_turns && diff->stop == STOP_NONE &&
                         same_preempters(diff);
    }
    return differ;
}

static Version version_of(const Model *model, const Model *other, Arena *arena) {
    Version version = {model, model->net, .matching = matching_by_name(model, other, arena)};
    for (size_t i = 0; i < FAMILY_COUNT; i++) {
        version.attributes[i].model = model;
        version.attributes[i].other = other;
    }
    return version;
}

Diff diff_run(const Model *old_model, const Model *new_model, const DiffOptions *options) {
    Diff diff = {.complete = true};
    diff.old = version_of(old_model, new_model, &diff.arena);
    diff.new = version_of(new_model, old_model, &diff.arena);
    diff.most_markings =
        options->most_markings ? options->most_markings : usual_most_markings(&diff);
    const bool nets_differ = compare_nets(&diff, options);
    compare_family(&diff, FAMILY_C, attributes_of_c);
    const Impact of_claims = compare_family(&diff, FAMILY_CLAIMS, attributes_of_claims);
    const Engine *engine = options->engine;
    const ResourceLimits *limits = options->limits;
    if (nets_differ) {
        add_statistics(&diff.old, engine, limits_until(limits, EQUIVALENCE_END + STAGE_SHARE));
        add_statistics(&diff.new, engine, limits_until(limits, EQUIVALENCE_END + 2 * STAGE_SHARE));
    }
    if (nets_differ || of_claims > IMPACT_NONE) {
        add_verdicts(&diff.old, engine, limits_until(limits, EQUIVALENCE_END + 3 * STAGE_SHARE));
        add_verdicts(&diff.new, engine, *limits);
    }
    if (limit_reached(limits) == STOP_INTERRUPT) {
        note_stop(&diff, STOP_INTERRUPT);
    }
    bool changed = graphs_differ(&diff);
    for (size_t i = 0; i < FAMILY_COUNT; i++) {
        changed |= attributes_compare(&diff.changes, &diff.old.attributes[i],
                                      &diff.new.attributes[i]) == IMPACT_CERTAIN;
    }
    diff.changed = changed ? TRUTH_YES : diff.complete ? TRUTH_NO : TRUTH_UNKNOWN;
    return diff;
}

void diff_free(Diff *diff) {
    for (size_t i = 0; i < COUNT_OF(diff->graphs); i++) {
        graph_difference_free(&diff->graphs[i].gained);
        graph_difference_free(&diff->graphs[i].lost);
    }
    vec_free(&diff->changes);
    for (size_t i = 0; i < FAMILY_COUNT; i++) {
        attributes_free(&diff->old.attributes[i]);
        attributes_free(&diff->new.attributes[i]);
    }
    arena_free(&diff->arena);
}
