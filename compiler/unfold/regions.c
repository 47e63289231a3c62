// What is known of the cells in a region: bounds from its comparisons of single cells, which are
// cheap, and an exact search for a marking, which is only for faults.
#include <inttypes.h>

#include "compiler/ir/names.h"
#include "compiler/unfold/cases.h"

Tokens cell_most(const Model *model, uint32_t cell) {
    const Place *place = model_place_of(model, cell);
    return place->kind == PLACE_TOKENS ? place->capacity : place_highest_number(place);
}

static void narrow(Evaluator *evaluator, const Predicate *predicate, bool value, uint32_t cell,
                   Interval *range) {
    evaluator->steps++;
    if (predicate->kind == PREDICATE_AT_MOST && predicate->terms.count == 1 &&
        predicate->terms.items->place == cell) {
        const Tokens weight = predicate->terms.items->weight * (value ? 1 : -1);
        const Tokens bound = value ? predicate->constant : -predicate->constant - 1;
        if (weight > 0) {
            range->high = MIN(range->high, divide_down(bound, weight));
        } else {
            range->low = MAX(range->low, -divide_down(bound, -weight));
        }
    }
    const bool negates = predicate->kind == PREDICATE_NOT;
    if (negates || predicate->kind == (value ? PREDICATE_ALL : PREDICATE_ANY)) {
        for (uint32_t i = 0; i < predicate->part_count; i++) {
            narrow(evaluator, predicate->parts[i], value != negates, cell, range);
        }
    }
}

static Interval cell_range(const Lineariser *work, uint32_t cell, Region region) {
    const Tokens most = cell_most(work->evaluator->model, cell);
    Interval range = {0, most == NO_BOUND ? ENDLESS : most};
    if (work->evaluator->steps > EVALUATOR_MAX_STEPS) {
        return range;
    }
    narrow(work->evaluator, region.predicate, true, cell, &range);
    for (const Premise *premise = work->premise; premise; premise = premise->outer) {
        narrow(work->evaluator, premise->predicate, premise->value, cell, &range);
    }
    return range;
}

// `endless` is the end to which `sum` sticks, once a term is too large to add.
static WideTokens add_term(WideTokens sum, Tokens weight, WideTokens count, WideTokens endless) {
    const WideTokens large = (WideTokens)1 << 100;
    const WideTokens term = count == ENDLESS ? large : weight * count;
    return sum == endless || term >= large || term <= -large ? endless : sum + term;
}

Interval linear_range(const Lineariser *work, Linear linear, Region region) {
    Interval range = {linear.constant, linear.constant};
    for (uint32_t i = 0; i < linear.terms.count; i++) {
        const Tokens weight = linear.terms.items[i].weight;
        const Interval cell = cell_range(work, linear.terms.items[i].place, region);
        range.low = add_term(range.low, weight, weight > 0 ? cell.low : cell.high, -ENDLESS);
        range.high = add_term(range.high, weight, weight > 0 ? cell.high : cell.low, ENDLESS);
    }
    return range;
}

Region region_meet(const Lineariser *work, Region one, Region other) {
    const bool has_parts = other.predicate->kind == PREDICATE_ALL;
    const uint32_t count = has_parts ? other.predicate->part_count : 1;
    if (!count) {
        return one;
    }
    SCOPED(vec) PredicateVec parts = {0};
    vec_push(&parts, one.predicate);
    for (uint32_t i = 0; i < count; i++) {
        const Predicate *part = has_parts ? other.predicate->parts[i] : other.predicate;
        const Interval range = part->kind == PREDICATE_AT_MOST && part->terms.count == 1
                                   ? linear_range(work, (Linear){part->terms, 0}, one)
                                   : (Interval){-ENDLESS, ENDLESS};
        if (range.low > part->constant) {
            return (Region){predicate_constant(false), 0};
        }
        if (range.high > part->constant) {
            vec_push(&parts, part);
        }
    }
    const Predicate *both = predicate_all(work->arena, parts.items, (uint32_t)parts.count);
    work->evaluator->steps += STEPS_PER_ITEM + 2 * (uint64_t)both->part_count;
    return (Region){both, MIN(one.size + other.size + 1, (uint64_t)EVALUATOR_MAX_STEPS)};
}

static bool tests_order(const Predicate *predicate) {
    bool found = predicate->kind == PREDICATE_WORD;
    for (uint32_t i = 0; i < predicate->part_count && !found; i++) {
        found = tests_order(predicate->parts[i]);
    }
    return found;
}

// The region comes first, so that the search cuts its cells first.
static const Predicate *with_premises(const Lineariser *work, Region region) {
    SCOPED(vec) PredicateVec parts = {0};
    vec_push(&parts, region.predicate);
    for (const Premise *premise = work->premise; premise; premise = premise->outer) {
        const Predicate *part = premise->predicate;
        if (!tests_order(part)) {
            vec_push(&parts, premise->value ? part : predicate_not(work->scratch, part));
        }
    }
    return predicate_all(work->scratch, parts.items, (uint32_t)parts.count);
}

typedef struct {
    BoxCut cut;
    Tokens least, most; // of the cell before it
    bool in_upper_part;
} Branch;

// Narrows the box to one all over which the predicate holds. False if there is none, or no steps.
static bool search(Evaluator *evaluator, Span span, const Predicate *predicate, Tokens *least,
                   Tokens *most) {
    const uint64_t cost = STEPS_PER_ITEM + predicate_size(predicate);
    SCOPED(vec) VEC(Branch) branches = {0};
    while (evaluator_spend(evaluator, span, cost)) {
        if (predicate_is_certain(predicate, true, least, most)) {
            return true;
        }
        if (!predicate_is_certain(predicate, false, least, most)) {
            const BoxCut cut = predicate_cut(predicate, least, most);
            vec_push(&branches, (Branch){cut, least[cut.cell], most[cut.cell], false});
            most[cut.cell] = cut.last;
            continue;
        }
        while (branches.count && vec_last(&branches).in_upper_part) {
            const Branch done = vec_pop(&branches);
            least[done.cut.cell] = done.least;
        }
        if (!branches.count) {
            break;
        }
        Branch *branch = &vec_last(&branches);
        branch->in_upper_part = true;
        least[branch->cut.cell] = branch->cut.last + 1;
        most[branch->cut.cell] = branch->most;
    }
    return false;
}

static void show_values(const Evaluator *evaluator, const IndexVec *cells, const Tokens *marking) {
    enum { MOST_SHOWN = 8 };
    SCOPED(strbuf) StrBuf text = {0};
    for (size_t i = 0; i < cells->count && i < MOST_SHOWN; i++) {
        const Place *place = model_place_of(evaluator->model, cells->items[i]);
        const Tokens number = marking[cells->items[i]];
        strbuf_add(&text, i ? ", " : "");
        name_place(&text, evaluator->model, cells->items[i]);
        strbuf_add(&text, " = ");
        if (place->kind == PLACE_TOKENS) {
            strbuf_printf(&text, "%" PRId64, number);
        } else if (place->values) {
            name_colour_value(&text, place->values, (uint32_t)number);
        } else {
            strbuf_add(&text, number ? "true" : "false");
        }
    }
    if (cells->count) {
        diagnose_detail(evaluator->diagnostics, "when", "%s%s", text.bytes,
                        cells->count > MOST_SHOWN ? ", ..." : "");
        diagnose_detail(evaluator->diagnostics, "help",
                        "rule these values out first, with `if`, &&, || or ?:");
    }
}

bool region_is_unreached(const Lineariser *work, Region region, Span span, const char *problem) {
    Evaluator *evaluator = work->evaluator;
    const size_t count = evaluator->model->initial.count;
    if (!evaluator_spend(evaluator, span, region.size + count)) {
        return false;
    }
    const Predicate *predicate = with_premises(work, region);
    SCOPED(vec) IndexVec cells = {0};
    predicate_list_places(predicate, &cells);
    cells.count = indices_sort_unique(cells.items, cells.count);
    SCOPED(memory) Tokens *least = memory_new(count, sizeof *least);
    SCOPED(memory) Tokens *most = memory_new(count, sizeof *most);
    for (size_t i = 0; i < cells.count; i++) {
        most[cells.items[i]] = cell_most(evaluator->model, cells.items[i]);
    }
    if (!search(evaluator, span, predicate, least, most)) {
        return !evaluator->stopped;
    }
    evaluator_error(evaluator, span, "%s", problem);
    show_values(evaluator, &cells, least);
    return false;
}
