// Karp and Miller's tree (1969). When a marking covers an ancestor, the firings between them can
// repeat, and the places that gained become OMEGA: as many tokens as one likes. A marking that
// another covers is not expanded. Places where more tokens could stop a firing, and places known
// to be bounded, are `exact`: covering means equality there, which keeps the tree right for
// inhibitor arcs, capacities, queues and priorities.
#include <string.h>

#include "analysis/explicit/findings.h"
#include "analysis/net/plain.h"
#include "analysis/structure/structure.h"

#define OMEGA TOKENS_MAX

typedef struct {
    uint32_t parent, via;
    uint32_t repeats_from; // the ancestor that it covered, or NO_INDEX
    uint32_t omegas;
} CoverNode;

typedef struct {
    const Problem *problem;
    Budget *budget;
    bool *exact; // by cell
    VEC(CoverNode) nodes;
    Map markings;
    IndexVec unbounded; // the nodes with an OMEGA
    // The nodes to expand, by their number of OMEGAs; most first, as they cover most.
    struct {
        IndexVec nodes;
        size_t taken;
    } * waiting;
    uint32_t *fireable;
    size_t claimed;
} CoverTree;

static const Tokens *cover_marking(const CoverTree *tree, uint32_t node) {
    return (const void *)tree->markings.entries.items[node].key;
}

static bool *find_exact_cells(const Problem *problem, Arena *arena) {
    const Net *net = problem->net;
    const bool in_conflict = graph_has_conflicts(net, problem->graph);
    bool *exact = arena_new(arena, bool, net_cell_count(net));
    SCOPED(vec) IndexVec tested = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const Binding *binding = &net->bindings[t];
        const bool may_win = in_conflict && (binding->event_count ||
                                             firing_preempts(net, problem->graph, t,
                                                             net->turns[net->binding_count - 1]));
        binding_touches(binding, TOUCH_LIMITS | (may_win ? TOUCH_NEEDS : 0), &tested);
        for (uint32_t i = 0; i < firing_preempter_count(binding, problem->graph); i++) {
            binding_touches(&net->bindings[binding->preempters[i]], TOUCH_NEEDS, &tested);
        }
        while (tested.count) {
            exact[vec_pop(&tested)] = true;
        }
    }
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        exact[cell] |= cell >= net->place_count || problem->structure->bounds[cell] != NO_BOUND;
    }
    return exact;
}

static bool covers(const CoverTree *tree, const Tokens *larger, const Tokens *smaller) {
    const uint32_t cells = net_cell_count(tree->problem->net);
    uint32_t cell = 0;
    while (cell < cells && (larger[cell] == smaller[cell] ||
                            (larger[cell] > smaller[cell] && !tree->exact[cell]))) {
        cell++;
    }
    tree->budget->work += 6 + cell;
    return cell == cells;
}

static bool is_covered(const CoverTree *tree, const Tokens *marking) {
    for (size_t i = tree->unbounded.count; i-- > 0;) {
        const Tokens *other = cover_marking(tree, tree->unbounded.items[i]);
        if (other != marking && covers(tree, other, marking)) {
            return true;
        }
    }
    return false;
}

static void add_node(CoverTree *tree, CoverNode node, const Tokens *marking) {
    const size_t bytes = net_cell_count(tree->problem->net) * sizeof *marking;
    const uint32_t index = (uint32_t)tree->nodes.count;
    enum { NODE_OVERHEAD = 128 };
    if (budget_hold(tree->budget, &tree->claimed, tree->claimed + bytes + NODE_OVERHEAD) &&
        map_add(&tree->markings, marking, bytes)) {
        vec_push(&tree->nodes, node);
        vec_push(&tree->waiting[node.omegas].nodes, index);
        if (node.omegas) {
            vec_push(&tree->unbounded, index);
        }
    }
}

static CoverTree cover_tree_start(const Problem *problem, Arena *arena, Budget *budget) {
    const Net *net = problem->net;
    CoverTree tree = {problem, budget, find_exact_cells(problem, arena),
                      .waiting =
                          arena_alloc(arena, (size_t)net->place_count + 1, sizeof *tree.waiting),
                      .fireable = arena_new(arena, uint32_t, net->binding_count)};
    if (marking_largest(net, net->initial) == OMEGA) {
        budget_stop(budget, STOP_OVERFLOW);
    }
    add_node(&tree, (CoverNode){NO_INDEX, NO_INDEX, NO_INDEX, 0}, net->initial);
    return tree;
}

static void cover_tree_free(CoverTree *tree) {
    for (uint32_t omegas = 0; omegas <= tree->problem->net->place_count; omegas++) {
        vec_free(&tree->waiting[omegas].nodes);
    }
    budget_release(tree->budget, tree->claimed);
    vec_free(&tree->nodes);
    vec_free(&tree->unbounded);
    map_free(&tree->markings);
}

// The next node to expand. NO_INDEX when the budget has stopped, or else when every reachable
// marking is covered by a node that has been returned.
static uint32_t cover_tree_next(CoverTree *tree) {
    for (uint32_t omegas = tree->problem->net->place_count + 1; omegas-- > 0;) {
        while (tree->waiting[omegas].taken < tree->waiting[omegas].nodes.count &&
               budget_spend(tree->budget, 20)) {
            const uint32_t node = tree->waiting[omegas].nodes.items[tree->waiting[omegas].taken++];
            if (!is_covered(tree, cover_marking(tree, node))) {
                return node;
            }
        }
    }
    return NO_INDEX;
}

static bool fire(const Net *net, uint32_t binding, const Tokens *before, Tokens *after) {
    const Arcs change = net->bindings[binding].plain->change;
    memcpy(after, before, net_cell_count(net) * sizeof *after);
    // OMEGA stands in as just enough tokens for the firing.
    for (uint32_t i = 0; i < change.count; i++) {
        const Arc arc = change.items[i];
        if (before[arc.place] == OMEGA) {
            after[arc.place] = arc.weight < 0 ? -arc.weight : 0;
        }
    }
    bool fits = firing_apply(net, binding, after);
    for (uint32_t i = 0; i < change.count; i++) {
        const uint32_t place = change.items[i].place;
        fits &= after[place] != OMEGA;
        after[place] = before[place] == OMEGA ? OMEGA : after[place];
    }
    return fits;
}

static void accelerate(const CoverTree *tree, CoverNode *node, Tokens *marking) {
    for (uint32_t at = node->parent; at != NO_INDEX && node->repeats_from == NO_INDEX;
         at = tree->nodes.items[at].parent) {
        const Tokens *ancestor = cover_marking(tree, at);
        const bool repeats = covers(tree, marking, ancestor);
        for (uint32_t p = 0; repeats && p < tree->problem->net->place_count; p++) {
            if (marking[p] > ancestor[p] && marking[p] != OMEGA) {
                marking[p] = OMEGA;
                node->omegas++;
                node->repeats_from = at;
            }
        }
    }
}

// Adds a node's children, and returns how many bindings it has listed in `fireable`.
static uint32_t cover_tree_expand(CoverTree *tree, uint32_t node) {
    const Net *net = tree->problem->net;
    const uint32_t cells = net_cell_count(net);
    const Tokens *marking = cover_marking(tree, node);
    const uint32_t count = firing_list(net, tree->problem->graph, marking, tree->fireable);
    SCOPED(memory) Tokens *next = marking_copy(net, marking);
    tree->budget->work += 4 * (uint64_t)net->binding_count + cells;
    for (uint32_t i = 0; i < count && budget_spend(tree->budget, 60 + 4 * (uint64_t)cells); i++) {
        CoverNode child = {node, tree->fireable[i], NO_INDEX, tree->nodes.items[node].omegas};
        if (!fire(net, child.via, marking, next)) {
            budget_stop(tree->budget, STOP_OVERFLOW);
        } else if (map_find_bytes(&tree->markings, next, cells * sizeof *next) == NO_INDEX &&
                   !is_covered(tree, next)) {
            accelerate(tree, &child, next);
            add_node(tree, child, next);
        }
    }
    return count;
}

// The firings from an ancestor down to a node, with no repeats.
static IndexVec cover_tree_steps(const CoverTree *tree, uint32_t ancestor, uint32_t node) {
    IndexVec steps = {0};
    for (uint32_t at = node; at != ancestor; at = tree->nodes.items[at].parent) {
        ASSERT(at != 0); // the root has no ancestor
        vec_push(&steps, tree->nodes.items[at].via);
    }
    indices_reverse(steps.items, steps.count);
    return steps;
}

// Turns the tokens needed after a firing into those needed before it.
static void need_before(const Binding *binding, WideTokens *needed) {
    for (uint32_t i = 0; i < binding->plain->post.count; i++) {
        const Arc arc = binding->plain->post.items[i];
        needed[arc.place] = needed[arc.place] > arc.weight ? needed[arc.place] - arc.weight : 0;
    }
    for (uint32_t i = 0; i < binding->plain->pre.count; i++) {
        needed[binding->plain->pre.items[i].place] += binding->plain->pre.items[i].weight;
    }
}

// How often a node's loop must repeat to fill the places that it made OMEGA, or -1 for too often.
// Updates `needed` to what the repeats take from places that were OMEGA before.
static Tokens plan_repeats(const CoverTree *tree, uint32_t node, WideTokens *needed) {
    const Net *net = tree->problem->net;
    const CoverNode *own = &tree->nodes.items[node];
    const Tokens *parent = cover_marking(tree, own->parent);
    SCOPED(vec) IndexVec loop = cover_tree_steps(tree, own->repeats_from, node);
    SCOPED(memory) WideTokens *hurdle = memory_new(net->place_count, sizeof *hurdle);
    SCOPED(memory) WideTokens *effect = memory_new(net->place_count, sizeof *effect);
    while (loop.count) {
        const Binding *binding = &net->bindings[vec_pop(&loop)];
        need_before(binding, hurdle);
        for (uint32_t i = 0; i < binding->plain->change.count; i++) {
            effect[binding->plain->change.items[i].place] += binding->plain->change.items[i].weight;
        }
    }
    WideTokens repeats = 0;
    bool fits = true;
    for (uint32_t p = 0; p < net->place_count; p++) {
        fits &= needed[p] <= TOKENS_MAX && tokens_fit(effect[p]);
        if (parent[p] != OMEGA && effect[p] > 0) {
            const WideTokens lacking =
                needed[p] - parent[p] - arcs_weight(net->bindings[own->via].plain->change, p);
            const WideTokens rounds = (lacking + effect[p] - 1) / effect[p];
            repeats = MAX(rounds, repeats);
        }
    }
    for (uint32_t p = 0; fits && repeats && p < net->place_count; p++) {
        const WideTokens to_fire = hurdle[p] - (effect[p] < 0 ? effect[p] * (repeats - 1) : 0);
        const WideTokens to_end = needed[p] - effect[p] * repeats;
        needed[p] = parent[p] != OMEGA ? 0 : MAX(to_fire, to_end);
    }
    return fits && repeats <= TOKENS_MAX ? (Tokens)repeats : -1;
}

// A trace to a marking that has the node's counts, and at least `wanted` where it has OMEGA.
// False if that takes too many tokens.
static bool cover_tree_trace(const CoverTree *tree, uint32_t node, const Tokens *wanted,
                             Trace *trace) {
    const Net *net = tree->problem->net;
    SCOPED(memory) WideTokens *needed = memory_new(net->place_count, sizeof *needed);
    for (uint32_t p = 0; p < net->place_count; p++) {
        needed[p] = wanted[p];
    }
    SCOPED(vec) IndexVec path = {0};       // from the node up
    SCOPED(vec) VEC(Tokens) repeats = {0}; // of each one's loop
    for (; node != 0; node = tree->nodes.items[node].parent) {
        const CoverNode *own = &tree->nodes.items[node];
        vec_push(&path, node);
        vec_push(&repeats, own->repeats_from == NO_INDEX ? 0 : plan_repeats(tree, node, needed));
        if (vec_last(&repeats) < 0) {
            return false;
        }
        need_before(&net->bindings[own->via], needed);
    }
    for (size_t i = path.count; i-- > 0;) {
        const CoverNode *own = &tree->nodes.items[path.items[i]];
        trace_add(trace, own->via);
        if (repeats.items[i]) {
            SCOPED(vec) IndexVec loop = cover_tree_steps(tree, own->repeats_from, path.items[i]);
            trace_add_run(trace, loop.items, loop.count, repeats.items[i]);
        }
    }
    return true;
}

// Reads answers off the tree. Each node stands for a box of markings: exact cells have its counts,
// and the others anything up to them.
typedef struct {
    CoverTree tree;
    const Problem *problem;
    Answer *answers;
    Tokens *least, *most; // the box of the node in hand
    bool *possible;       // by question: some box may hold a marking that settles it
    uint32_t *tries;      // by question
    bool *grows;
    bool has_pump;
} TreeReader;

// Raises each place to what any comparison asks of it alone.
static void note_demands(const Predicate *predicate, bool negated, Tokens *wanted) {
    const Tokens constant = negated ? -predicate->constant - 1 : predicate->constant;
    for (uint32_t i = 0; i < predicate->terms.count; i++) {
        const Arc term = predicate->terms.items[i];
        const Tokens weight = negated ? -term.weight : term.weight;
        const Tokens needed = weight < 0 && constant < 0 ? (constant + weight + 1) / weight : 0;
        wanted[term.place] = MAX(needed, wanted[term.place]);
    }
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        note_demands(predicate->parts[i], negated != (predicate->kind == PREDICATE_NOT), wanted);
    }
}

static void try_witness(TreeReader *reader, uint32_t node, uint32_t q) {
    const Net *net = reader->problem->net;
    const Question *question = &reader->problem->questions[q];
    const Tokens *marking = cover_marking(&reader->tree, node);
    SCOPED(memory) Tokens *wanted = memory_new(net_cell_count(net), sizeof *wanted);
    note_demands(question->condition, false, wanted);
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        wanted[cell] = reader->most[cell] == NO_BOUND ? wanted[cell] : marking[cell];
    }
    if (predicate_holds(question->condition, wanted) && reader->tries[q]++ < MOST_WITNESS_TRIES) {
        Trace trace = {0};
        const bool fits = cover_tree_trace(&reader->tree, node, wanted, &trace);
        SCOPED(memory) Tokens *end = fits ? trace_end(&trace, net, reader->problem->graph) : NULL;
        if (end && predicate_holds(question->condition, end)) {
            finding_record(question, &reader->answers[q], trace);
        } else {
            trace_free(&trace);
        }
    }
}

static void enter_box(TreeReader *reader, uint32_t node) {
    const CoverTree *tree = &reader->tree;
    const Tokens *marking = cover_marking(tree, node);
    for (uint32_t cell = 0; cell < net_cell_count(reader->problem->net); cell++) {
        const bool unbounded = !tree->exact[cell] && marking[cell] == OMEGA;
        reader->least[cell] = tree->exact[cell] ? marking[cell] : 0;
        reader->most[cell] = unbounded ? NO_BOUND : marking[cell];
        reader->grows[cell] |= unbounded;
    }
    // The first node with an OMEGA has a path that needs no repeats.
    if (tree->unbounded.count && !reader->has_pump) {
        SCOPED(vec) IndexVec steps = cover_tree_steps(tree, 0, tree->unbounded.items[0]);
        finding_pump(reader->problem, reader->answers, &steps, tree->budget);
        reader->has_pump = true;
    }
}

static bool box_always_fires(const TreeReader *reader, uint32_t fireable_count) {
    for (uint32_t i = 0; i < fireable_count; i++) {
        if (firing_enabled(reader->problem->net, reader->tree.fireable[i], reader->least)) {
            return true;
        }
    }
    return false;
}

// Returns whether reading on could add to the answer.
static bool read_node(TreeReader *reader, uint32_t node, uint32_t fireable_count, uint32_t q) {
    const Net *net = reader->problem->net;
    const Question *question = &reader->problem->questions[q];
    Answer *answer = &reader->answers[q];
    switch (question->kind) {
    case ASK_ALL_FIRE:
        for (uint32_t i = 0; i < fireable_count; i++) {
            const uint32_t transition = net->bindings[reader->tree.fireable[i]].transition;
            answer_set_fires(answer, net, transition, TRUTH_YES);
        }
        answer_settle_fires(answer, net);
        return answer->holds == TRUTH_UNKNOWN;
    case ASK_DEADLOCK_FREE:
        reader->possible[q] |=
            !box_always_fires(reader, fireable_count) &&
            !(question->condition &&
              predicate_is_certain(question->condition, true, reader->least, reader->most));
        return !reader->possible[q];
    case ASK_REACHABLE:
        reader->tree.budget->work +=
            4 * predicate_size(question->condition) + 2 * (uint64_t)net->place_count;
        if (answer->holds == TRUTH_UNKNOWN &&
            !predicate_is_certain(question->condition, false, reader->least, reader->most)) {
            reader->possible[q] = true;
            try_witness(reader, node, q);
        }
        return answer->holds == TRUTH_UNKNOWN;
    case ASK_BOUNDED:
    case ASK_BOUNDS:
    case ASK_COUNTS:
    case ASK_IN_RANGE:
        return true;
    case ASK_REVERSIBLE:
    case ASK_HOME:
        return false;
    }
    UNREACHABLE();
}

static void conclude(const TreeReader *reader, uint32_t q, bool complete) {
    const Net *net = reader->problem->net;
    const QuestionKind kind = reader->problem->questions[q].kind;
    Answer *answer = &reader->answers[q];
    if (answer->pump.runs.count) {
        answer->grows = memory_new(net->place_count, sizeof *answer->grows);
        for (uint32_t p = 0; p < net->place_count; p++) {
            const bool known =
                complete || reader->grows[p] || reader->problem->structure->bounds[p] != NO_BOUND;
            answer->grows[p] = known ? truth_of(reader->grows[p]) : TRUTH_UNKNOWN;
        }
    } else if (complete && kind == ASK_ALL_FIRE) {
        answer_close_fires(answer, net);
    } else if (complete && kind == ASK_BOUNDED && !reader->tree.unbounded.count) {
        answer->holds = TRUTH_YES;
    } else if (complete && (kind == ASK_REACHABLE || kind == ASK_DEADLOCK_FREE) &&
               !reader->possible[q]) {
        answer->holds = truth_of(kind == ASK_DEADLOCK_FREE);
        answer->reason = "no marking of the coverability graph allows it";
    }
}

void coverability_run(const Problem *problem, Answer *answers, Budget *budget) {
    if (!budget_affords_limits(budget, problem->net)) {
        return;
    }
    const uint32_t cells = net_cell_count(problem->net);
    SCOPED(arena) Arena arena = {0};
    TreeReader reader = {cover_tree_start(problem, &arena, budget),
                         problem,
                         answers,
                         .least = arena_new(&arena, Tokens, cells),
                         .most = arena_new(&arena, Tokens, cells),
                         .possible = arena_new(&arena, bool, problem->question_count),
                         .tries = arena_new(&arena, uint32_t, problem->question_count),
                         .grows = arena_new(&arena, bool, cells)};
    budget->progress.unit = "markings";
    bool worthwhile = true;
    for (uint32_t node = 0; worthwhile && (node = cover_tree_next(&reader.tree)) != NO_INDEX;) {
        const uint32_t fireable_count = cover_tree_expand(&reader.tree, node);
        budget->progress.amount = reader.tree.nodes.count;
        enter_box(&reader, node);
        worthwhile = false;
        for (uint32_t q = 0; q < problem->question_count; q++) {
            worthwhile |= read_node(&reader, node, fireable_count, q);
        }
    }
    for (uint32_t q = 0; q < problem->question_count; q++) {
        conclude(&reader, q, worthwhile && !budget->stop);
    }
    cover_tree_free(&reader.tree);
}
