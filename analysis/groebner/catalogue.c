#include "analysis/groebner/catalogue.h"

#include "analysis/groebner/members.h"
#include "analysis/state_graph.h"

enum { SEARCHED_PAST_LIMIT = 20000 };

// A class has no end exactly when it holds a proper multiple of its normal form.
static bool list_members(Catalogue *catalogue, Ideal *ideal, const Monomial *normal_forms,
                         size_t count, size_t limit, Arena *arena) {
    Members members;
    members_start(&members, ideal, normal_forms, count, true);
    MonomialVec listed = {0};
    Monomial member;
    while (listed.count < limit && members_next(&members, &member)) {
        catalogue->endless |= listed.count && tally_covers(&members.current, listed.items[0]);
        if (catalogue->endless && limit == CATALOGUE_NO_LIMIT) {
            budget_stop(ideal->budget, STOP_METHOD);
        }
        vec_push(&listed, member);
    }
    const bool done = ideal->budget->stop == STOP_NONE;
    for (size_t i = 0; done && i < listed.count; i++) {
        listed.items[i] = monomial_copy(arena, listed.items[i]);
    }
    catalogue->count = listed.count = done ? listed.count : 0;
    catalogue->markings = arena_copy_vec(arena, &listed);
    catalogue->complete = members.listed == members.seen.members.count;
    catalogue->smallest = true;
    vec_free(&listed);
    members_free(&members);
    return done;
}

bool catalogue_of_class(Catalogue *catalogue, const Net *net, TermOrder order, size_t limit,
                        Budget *budget, Arena *arena) {
    *catalogue = (Catalogue){0};
    Ideal ideal = ideal_new(net->place_count, order, budget);
    for (uint32_t t = 0; t < net->transition_count && budget->stop == STOP_NONE; t++) {
        ideal_add(&ideal, net->transitions[t].pre, net->transitions[t].post);
    }
    tally_set(&ideal.left, monomial_of_counts(arena, net->initial, net->place_count));
    Monomial initial = {0};
    if (ideal_complete(&ideal)) {
        tally_set(&ideal.left, monomial_of_counts(arena, net->initial, net->place_count));
        ideal_reduce(&ideal, &ideal.left, NULL);
        initial = tally_read(&ideal.left);
    }
    const bool done =
        budget->stop == STOP_NONE && list_members(catalogue, &ideal, &initial, 1, limit, arena);
    ideal_free(&ideal);
    return done;
}

typedef struct {
    TermOrder order;
    const Monomial *markings;
} Sorting;

static int compare_markings(const void *context, uint32_t left, uint32_t right) {
    const Sorting *sorting = context;
    return monomial_compare(&sorting->order, sorting->markings[left], sorting->markings[right]);
}

bool catalogue_of_net(Catalogue *catalogue, const Net *net, const Structure *structure,
                      TermOrder order, size_t limit, Budget *budget, Arena *arena) {
    (void)structure;
    const size_t most =
        limit < NO_INDEX - SEARCHED_PAST_LIMIT ? limit + SEARCHED_PAST_LIMIT : NO_INDEX - 1;
    StateGraph graph = state_graph_build(net, GRAPH_NET, (uint32_t)most, budget);
    *catalogue = (Catalogue){.smallest = graph.complete,
                             .complete = graph.complete && graph.states.count <= limit};
    const size_t count = graph.complete || graph.states.count < limit ? graph.states.count : limit;
    Monomial *markings = arena_new(arena, Monomial, count);
    Tokens *cells = arena_new(arena, Tokens, net_cell_count(net));
    order.minor_from = net->place_count;
    Heap heap = {.compare = compare_markings, .context = &(Sorting){order, markings}};
    for (uint32_t i = 0; i < count && budget->stop == STOP_NONE; i++) {
        state_graph_marking(&graph, i, cells);
        markings[i] = monomial_of_counts(arena, cells, net_cell_count(net));
        heap_push(&heap, (HeapEntry){.first = i});
    }
    Monomial *sorted = arena_new(arena, Monomial, count < limit ? count : limit);
    while (heap.entries.count && catalogue->count < limit) {
        sorted[catalogue->count++] = markings[heap_pop(&heap).first];
    }
    catalogue->markings = sorted;
    vec_free(&heap.entries);
    state_graph_free(&graph);
    return budget->stop == STOP_NONE;
}
