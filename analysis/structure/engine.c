// The structural engine: the answers that follow from bounds and semiflows alone.
#include "analysis/engine/engine.h"
#include "analysis/structure/structure.h"

typedef struct {
    const Structure *structure;
    Tokens *least, *most; // by cell
    Budget *budget;
} Box;

// Whether the semiflow alone keeps -terms below -constant, that is, refutes terms <= constant.
static bool semiflow_refutes(const Invariant *semiflow, const Predicate *comparison) {
    const Arcs terms = comparison->terms;
    for (uint32_t i = 0; i < terms.count; i++) {
        const Tokens share = arcs_weight(semiflow->terms, terms.items[i].place);
        const WideTokens wanted = -terms.items[i].weight;
        // The sum is largest when one place has all that the semiflow allows.
        if (wanted > 0 && (!share || wanted * semiflow->total / share >= -comparison->constant)) {
            return false;
        }
    }
    return comparison->constant < 0;
}

static bool refutes_comparison(const Box *box, const Predicate *comparison) {
    const Arcs terms = comparison->terms;
    uint32_t pivot = 0;
    while (pivot < terms.count && terms.items[pivot].weight > 0) {
        pivot++;
    }
    if (pivot == terms.count) {
        return false;
    }
    const Arcs semiflows = box->structure->semiflows_of[terms.items[pivot].place];
    for (uint32_t i = 0; i < semiflows.count && budget_spend(box->budget, 50); i++) {
        if (semiflow_refutes(&box->structure->semiflows[semiflows.items[i].place], comparison)) {
            return true;
        }
    }
    return false;
}

// Whether the parts of a conjunction together ask for more tokens than there can be.
static bool refutes_demands(const Box *box, const Predicate *all) {
    SCOPED(memory) Arc *demands = memory_new(all->part_count, sizeof *demands);
    SCOPED(map) Map seen = {0};
    for (uint32_t i = 0; i < all->part_count; i++) {
        const Predicate *part = all->parts[i];
        if (part->kind != PREDICATE_AT_MOST || part->terms.count != 1 ||
            part->terms.items[0].weight > 0 || part->constant >= 0) {
            continue;
        }
        const Arc term = part->terms.items[0];
        const Tokens needed = (part->constant + term.weight + 1) / term.weight;
        Arc *demand = &demands[map_number(&seen, &term.place, sizeof term.place)];
        *demand = (Arc){term.place, MAX(needed, demand->weight)};
    }
    uint32_t count = (uint32_t)seen.entries.count;
    return budget_spend(box->budget, 30 * (uint64_t)count * count) &&
           arcs_normalise(demands, &count) &&
           structure_excludes_tokens(box->structure, (Arcs){demands, count});
}

static bool refutes(const Box *box, const Predicate *predicate) {
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        return predicate_is_certain(predicate, false, box->least, box->most) ||
               refutes_comparison(box, predicate);
    case PREDICATE_WORD:
    case PREDICATE_NOT:
        return predicate_is_certain(predicate, false, box->least, box->most);
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        break;
    }
    const bool one_is_enough = predicate->kind == PREDICATE_ALL;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (refutes(box, predicate->parts[i]) == one_is_enough) {
            return one_is_enough;
        }
    }
    return !one_is_enough || refutes_demands(box, predicate);
}

static void find_dead_transitions(const Problem *problem, Answer *answer) {
    const Net *net = problem->net;
    SCOPED(memory) bool *may_fire = memory_new(net->transition_count, sizeof *may_fire);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const Binding *binding = &net->bindings[t];
        may_fire[binding->transition] |= !structure_excludes(problem->structure, binding, binding);
    }
    for (uint32_t t = 0; t < net->transition_count; t++) {
        answer_set_fires(answer, net, t, may_fire[t] ? TRUTH_UNKNOWN : TRUTH_NO);
    }
    answer_settle_fires(answer, net);
}

// A place that nothing takes from keeps its initial tokens.
static void find_floors(const Net *net, Tokens *least) {
    memcpy(least, net->initial, net->place_count * sizeof *least);
    memset(least + net_first_input(net), 0, net->input_count * sizeof *least);
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        binding_touches(&net->bindings[t], TOUCH_REMOVES, &places);
        while (places.count) {
            least[vec_pop(&places)] = 0;
        }
    }
}

static void answer_question(const Problem *problem, const Box *box, const Question *question,
                            Answer *answer) {
    switch (question->kind) {
    case ASK_BOUNDED:
        if (problem->structure->bounded) {
            answer->holds = TRUTH_YES;
            answer->reason = "invariants and limits bound every place";
        }
        break;
    case ASK_REACHABLE:
        if (refutes(box, question->condition)) {
            answer->holds = TRUTH_NO;
            answer->reason = "the invariants and the arcs rule out these numbers of tokens";
        }
        break;
    case ASK_ALL_FIRE:
        find_dead_transitions(problem, answer);
        break;
    case ASK_DEADLOCK_FREE:
    case ASK_HOME:
        // Only where it may save a lowering.
        if (problem->net->needs_lowering && question->condition &&
            predicate_is_certain(question->condition, true, box->least, box->most)) {
            answer->holds = TRUTH_YES;
            answer->reason = "every marking within the bounds meets the condition";
        }
        break;
    case ASK_REVERSIBLE:
    case ASK_BOUNDS:
    case ASK_COUNTS:
    case ASK_IN_RANGE:
        break;
    }
}

void structure_run(const Problem *problem, Answer *answers, Budget *budget) {
    const Net *net = problem->net;
    const uint32_t cells = net_cell_count(net);
    SCOPED(memory) Tokens *least = memory_new(cells, sizeof *least);
    SCOPED(memory) Tokens *most = memory_new(cells, sizeof *most);
    for (uint32_t cell = 0; cell < cells; cell++) {
        most[cell] = cell < net->place_count ? problem->structure->bounds[cell] : NO_BOUND;
    }
    find_floors(net, least);
    const Box box = {problem->structure, least, most, budget};
    for (uint32_t q = 0; q < problem->question_count; q++) {
        answer_question(problem, &box, &problem->questions[q], &answers[q]);
    }
}
