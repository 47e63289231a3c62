#include "compiler/review/diff/graph_difference.h"

#include "analysis/lowering/free_inputs.h"

// Besides the number of a state in the other graph.
#define ABSENT NO_INDEX
#define UNLISTED (NO_INDEX - 1)   // it may lie beyond what that graph lists
#define UNEXAMINED (NO_INDEX - 2) // the budget stopped first

enum { MOST_ASKED = 4, STATE_WORK = 200, CELL_WORK = 3, EDGE_WORK = 20 };

typedef struct {
    const NameMatching *matching;
    Graph which;
    const StateGraph *own, *others;
    uint32_t *matches; // for each own state
    // For each of the other net's bindings: its first edge from the state in hand, or NULL.
    // It has several, side by side, if what it sets depends on inputs.
    const StateEdge **their_edges;
    IndexVec suspects; // unlisted states that an extra firing leads to
    IndexVec shared;   // earlier bindings that can fire from the state in hand in both graphs
    Tokens *marking, *translated;
    GraphDifference difference;
} Search;

static bool translate(Search *search, uint32_t state) {
    state_graph_marking(search->own, state, search->marking);
    return matching_translate(search->matching, search->marking, search->translated);
}

static void match_states(Search *search, Budget *budget) {
    const uint64_t work = STATE_WORK + CELL_WORK * (uint64_t)net_cell_count(search->own->net);
    for (uint32_t state = 0; state < search->own->states.count; state++) {
        if (!budget_spend(budget, work)) {
            search->matches[state] = UNEXAMINED;
        } else if (!translate(search, state)) {
            search->matches[state] = ABSENT;
        } else {
            const uint32_t found = state_graph_find(search->others, search->translated);
            search->matches[state] =
                found == NO_INDEX && !search->others->complete ? UNLISTED : found;
        }
    }
}

static const Predicate *both_enabled(const Net *net, uint32_t one, uint32_t other, Arena *arena) {
    return predicate_and(arena, predicate_enabled(arena, &net->bindings[one]),
                         predicate_enabled(arena, &net->bindings[other]));
}

// A way to a state and on along one of its edges, with the changes of inputs that this needs.
static Trace path_through(const Search *search, uint32_t state, StateEdge edge) {
    const Net *net = search->own->net;
    Trace path = state_graph_path(search->own, state);
    if (net->input_count) {
        SCOPED(memory) Tokens *before = trace_end(&path, net, search->which);
        ASSERT(before);
        SCOPED(memory) Tokens *inputs = marking_copy(net, before);
        state_graph_set_inputs(search->own, edge, inputs);
        trace_add_input_changes(&path, net, before, inputs);
    }
    trace_add(&path, edge.binding);
    return path;
}

// A way to a state that ends with inputs that enable both bindings.
static Trace path_to_rivalry(const Search *search, uint32_t state, uint32_t one, uint32_t other) {
    const Net *net = search->own->net;
    Trace path = state_graph_path(search->own, state);
    SCOPED(arena) Arena arena = {0};
    SCOPED(memory) Tokens *before = trace_end(&path, net, search->which);
    ASSERT(before);
    SCOPED(memory) Tokens *inputs = marking_copy(net, before);
    inputs_satisfy(net, both_enabled(net, one, other, &arena), inputs);
    trace_add_input_changes(&path, net, before, inputs);
    return path;
}

static void count_firing(Search *search, uint32_t state, StateEdge edge) {
    GraphDifference *difference = &search->difference;
    difference->firings++;
    if (edge.target != NO_INDEX && search->matches[edge.target] == UNLISTED &&
        search->suspects.count < MOST_ASKED) {
        vec_push(&search->suspects, edge.target);
    }
    const uint32_t transition = search->own->net->bindings[edge.binding].transition;
    for (size_t i = 0; i < difference->transitions.count; i++) {
        if (difference->transitions.items[i].transition == transition) {
            difference->transitions.items[i].count++;
            return;
        }
    }
    if (difference->transitions.count < DIFFERENCE_MOST_TRANSITIONS) {
        vec_push(&difference->transitions,
                 (ExtraFirings){transition, 1, path_through(search, state, edge)});
    }
}

static void index_their_edges(Search *search, uint32_t match, bool present) {
    const State *state = &search->others->states.items[match];
    for (uint32_t i = state->edge_count; i-- > 0;) {
        const StateEdge *edge = &search->others->edges.items[state->first_edge + i];
        search->their_edges[edge->binding] = present ? edge : NULL;
    }
}

static bool lead_apart(const Search *search, StateEdge own, StateEdge theirs) {
    if (own.target == NO_INDEX) {
        return false;
    }
    const uint32_t match = search->matches[own.target];
    if (match == UNLISTED) {
        return theirs.target != NO_INDEX;
    }
    return match == ABSENT || (match != UNEXAMINED && match != theirs.target);
}

// Whether no edge of the counterpart, from `theirs` on, may lead where this one does.
static bool is_extra(const Search *search, StateEdge own, uint32_t match, const StateEdge *theirs) {
    const State *state = &search->others->states.items[match];
    const StateEdge *end = search->others->edges.items + state->first_edge + state->edge_count;
    bool extra = true;
    for (const StateEdge *edge = theirs; extra && edge < end && edge->binding == theirs->binding;
         edge++) {
        extra = lead_apart(search, own, *edge);
    }
    return extra;
}

// Two that can each fire in a state are rivals only if the same inputs enable both.
static bool are_rivals(Search *search, uint32_t state, uint32_t one, uint32_t other) {
    const Net *net = search->own->net;
    SCOPED(arena) Arena arena = {0};
    state_graph_marking(search->own, state, search->marking);
    return inputs_satisfy(net, both_enabled(net, one, other, &arena), search->marking);
}

static void note_order(Search *search, uint32_t state, uint32_t one, uint32_t other) {
    GraphDifference *difference = &search->difference;
    if (!difference->reordered && !matching_keeps_order(search->matching, one, other) &&
        are_rivals(search, state, one, other)) {
        difference->reordered = true;
        difference->one = one;
        difference->other = other;
        difference->to_reordering = path_to_rivalry(search, state, one, other);
    }
}

static void compare_firings(Search *search, uint32_t index) {
    const uint32_t match = search->matches[index];
    const bool comparable = match < UNEXAMINED && search->others->states.items[match].expanded;
    if (comparable) {
        index_their_edges(search, match, true);
    }
    const State *state = &search->own->states.items[index];
    search->shared.count = 0;
    for (uint32_t i = 0; i < state->edge_count; i++) {
        const StateEdge edge = search->own->edges.items[state->first_edge + i];
        const uint32_t counterpart = search->matching->bindings[edge.binding];
        const StateEdge *theirs = counterpart == NO_INDEX ? NULL : search->their_edges[counterpart];
        if (match == ABSENT || counterpart == NO_INDEX ||
            (comparable && (!theirs || is_extra(search, edge, match, theirs)))) {
            count_firing(search, index, edge);
        }
        if (theirs) {
            for (size_t k = 0; k < search->shared.count; k++) {
                note_order(search, index, search->shared.items[k], edge.binding);
            }
            // With no inputs all are rivals, so it is enough that neighbours keep their order.
            search->shared.count = search->own->net->input_count ? search->shared.count : 0;
            vec_push(&search->shared, edge.binding);
        }
    }
    if (comparable) {
        index_their_edges(search, match, false);
    }
}

static void ask_about_suspects(Search *search, Graph which, const Engine *engine,
                               const ResourceLimits *limits) {
    const Net *net = search->others->net;
    const uint32_t count = (uint32_t)search->suspects.count;
    SCOPED(arena) Arena arena = {0};
    Question questions[MOST_ASKED];
    Answer answers[MOST_ASKED] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const bool expressible = translate(search, search->suspects.items[i]);
        ASSERT(expressible); // or it would be absent, and not unlisted
        questions[i] =
            (Question){ASK_REACHABLE, predicate_marking(&arena, net, search->translated)};
    }
    const Structure structure = structure_find(net, &arena);
    analysis_run(
        &(Inquiry){net, which, &structure, questions, count, engine, limits, .brief = true},
        answers);
    for (uint32_t i = 0; i < count; i++) {
        if (answers[i].holds == TRUTH_NO) {
            search->matches[search->suspects.items[i]] = ABSENT;
        }
        answer_free(&answers[i]);
    }
}

GraphDifference graph_difference_find(const NameMatching *matching, Graph which,
                                      const StateGraph *own, const StateGraph *others,
                                      const Engine *engine, Budget *budget) {
    ASSERT(own->net->binding_count == matching->from->net.binding_count);
    ASSERT(others->net->binding_count == matching->to->net.binding_count);
    SCOPED(arena) Arena arena = {0};
    Search search = {
        .matching = matching,
        .which = which,
        .own = own,
        .others = others,
        .matches = arena_new(&arena, uint32_t, own->states.count),
        .their_edges = arena_new(&arena, const StateEdge *, others->net->binding_count),
        .marking = arena_new(&arena, Tokens, net_cell_count(own->net)),
        .translated = arena_new(&arena, Tokens, net_cell_count(others->net)),
    };
    match_states(&search, budget);
    for (uint32_t state = 0; state < own->states.count; state++) {
        budget_spend(budget, (uint64_t)own->states.items[state].edge_count * EDGE_WORK);
        compare_firings(&search, state);
    }
    if (search.suspects.count) {
        ask_about_suspects(&search, which, engine, budget->limits);
    }
    for (uint32_t state = 0; state < own->states.count; state++) {
        if (search.matches[state] == ABSENT && !search.difference.markings++) {
            search.difference.to_marking = state_graph_path(own, state);
        }
    }
    vec_free(&search.suspects);
    vec_free(&search.shared);
    return search.difference;
}

void graph_difference_free(GraphDifference *difference) {
    for (size_t i = 0; i < difference->transitions.count; i++) {
        trace_free(&difference->transitions.items[i].example);
    }
    vec_free(&difference->transitions);
    trace_free(&difference->to_marking);
    trace_free(&difference->to_reordering);
}
