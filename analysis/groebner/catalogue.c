// A class is listed from its normal form upwards. The reachable markings are searched and sorted
// if they are few, and otherwise listed as the classes of the mutual ideal where that can be done.
#include "analysis/groebner/basis.h"

#include "analysis/explicit/state_graph.h"
#include "analysis/groebner/classes.h"
#include "analysis/groebner/quotient.h"

typedef struct {
    Catalogue *catalogue;
    const Net *net;
    TermOrder order;
    size_t limit;
    Arena *arena;
} Request;

static void keep(const Request *request, const Monomial *markings, size_t count) {
    Monomial *kept = arena_new(request->arena, Monomial, count);
    for (size_t i = 0; i < count; i++) {
        kept[i] = arcs_copy(request->arena, markings[i]);
    }
    request->catalogue->markings = kept;
    request->catalogue->count = count;
}

// Lists the classes of these markings. One has no end exactly when it holds a proper multiple of
// its normal form.
static bool list_classes(const Request *request, Ideal *ideal, const Monomial *markings,
                         size_t count) {
    Catalogue *catalogue = request->catalogue;
    SCOPED(monomial_set) MonomialSet set = {0};
    for (size_t i = 0; i < count && ideal_complete(ideal); i++) {
        monomial_set_add(&set, ideal_normal_form(ideal, markings[i]));
    }
    if (ideal->budget->stop != STOP_NONE) {
        return false;
    }
    const MonomialVec *forms = &set.members;
    SCOPED(members) Members members;
    members_start(&members, ideal, forms->items, forms->count, true);
    SCOPED(vec) MonomialVec listed = {0};
    for (Monomial member; listed.count < request->limit && members_next(&members, &member);) {
        catalogue->endless |=
            listed.count && forms->count == 1 && dense_covers(&members.current, forms->items[0]);
        if (catalogue->endless && request->limit == CATALOGUE_NO_LIMIT) {
            budget_stop(ideal->budget, STOP_METHOD);
        }
        vec_push(&listed, monomial_below(member, request->net->place_count));
    }
    if (ideal->budget->stop == STOP_NONE) {
        keep(request, listed.items, listed.count);
        catalogue->complete = members.listed == members.seen.members.count;
        catalogue->smallest = true;
    }
    return ideal->budget->stop == STOP_NONE;
}

bool catalogue_of_class(Catalogue *catalogue, const Net *net, TermOrder order, size_t limit,
                        Budget *budget, Arena *arena) {
    *catalogue = (Catalogue){0};
    const Request request = {catalogue, net, order, limit, arena};
    const Monomial initial = monomial_of_counts(arena, net->initial, net->place_count);
    SCOPED(ideal) Ideal ideal = ideal_of_net(net, order, budget);
    return list_classes(&request, &ideal, &initial, 1);
}

static void list_by_algebra(const Request *request, const Structure *structure, Budget *budget) {
    SCOPED(monotone) Monotone system;
    if (!monotone_build(&system, request->net, GRAPH_NET, structure, budget) || !system.exact) {
        return;
    }
    SCOPED(quotient) Quotient quotient;
    quotient_start(&quotient, &system, budget);
    if (quotient_finish(&quotient) == FOUND_ALL) {
        const MonomialVec *forms = &quotient.classes.members;
        SCOPED(ideal) Ideal ideal = ideal_reordered(&quotient.mutual.ideal, request->order);
        list_classes(request, &ideal, forms->items, forms->count);
    }
}

static int compare_markings(const void *left, const void *right, void *order) {
    return monomial_compare(order, *(const Monomial *)left, *(const Monomial *)right);
}

// Keeps the smallest of the first `count` states.
static bool sort_states(const Request *request, const StateGraph *graph, size_t count,
                        Budget *budget) {
    SCOPED(arena) Arena scratch = {0};
    size_t held = 0;
    Monomial *markings = arena_new(&scratch, Monomial, count);
    Tokens *cells = arena_new(&scratch, Tokens, net_cell_count(request->net));
    SCOPED(vec) IndexVec marked = {0};
    for (uint32_t state = 0; state < count && budget_spend(budget, 1000); state++) {
        state_graph_move(graph, state, cells, &marked);
        Arc *factors = arena_new(&scratch, Arc, marked.count);
        for (size_t i = 0; i < marked.count; i++) {
            factors[i] = (Arc){marked.items[i], cells[marked.items[i]]};
        }
        markings[state] = (Monomial){factors, (uint32_t)marked.count};
        budget_hold(budget, &held, 2 * scratch.bytes);
    }
    const bool done = budget->stop == STOP_NONE;
    if (done) {
        TermOrder order = request->order;
        qsort_r(markings, count, sizeof *markings, compare_markings, &order);
        keep(request, markings, MIN(count, request->limit));
    }
    budget_release(budget, held);
    return done;
}

// Searches up to `more` markings past the limit. If there are more still, it keeps the nearest,
// but only if it has to `settle`.
static void list_by_search(const Request *request, uint32_t more, bool settle, Budget *budget) {
    const size_t limit = request->limit;
    const uint32_t most = limit < NO_INDEX - more ? (uint32_t)limit + more : NO_INDEX - 1;
    SCOPED(state_graph) StateGraph graph = state_graph_build(request->net, GRAPH_NET, most, budget);
    const size_t found = graph.states.count;
    if ((graph.complete || settle) &&
        sort_states(request, &graph, graph.complete ? found : MIN(found, limit), budget)) {
        request->catalogue->smallest = graph.complete;
        request->catalogue->complete = graph.complete && found <= limit;
    }
}

static Budget share_of(Budget *budget, uint64_t work) {
    const uint64_t most = (budget->work_limit - budget->work) / CATALOGUE_BUDGET_PART;
    return budget_share(budget, MIN(work, most));
}

bool catalogue_of_net(Catalogue *catalogue, const Net *net, const Structure *structure,
                      TermOrder order, size_t limit, Budget *budget, Arena *arena) {
    *catalogue = (Catalogue){0};
    order.minor_from = net->place_count;
    const Request request = {catalogue, net, order, limit, arena};
    list_by_search(&request, CATALOGUE_FEW_MORE, true, budget);
    if (!catalogue->smallest && budget->stop == STOP_NONE && !net->needs_lowering) {
        const uint64_t for_markings = CATALOGUE_MARKING_WORK * (uint64_t)catalogue->count;
        Budget share = share_of(budget, CATALOGUE_ALGEBRA_WORK + for_markings);
        list_by_algebra(&request, structure, &share);
        budget_merge(&share);
    }
    if (!catalogue->smallest && budget->stop == STOP_NONE) {
        Budget share = share_of(budget, CATALOGUE_SEARCH_WORK);
        list_by_search(&request, CATALOGUE_MANY_MORE, false, &share);
        budget_merge(&share);
    }
    return budget->stop == STOP_NONE;
}
