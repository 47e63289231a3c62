// What a firing does to the marking. Variables are set first and alternatives taken next, since
// both look at the old marking; then places are cleared, and then the fixed tokens move.
#include <inttypes.h>

#include "compiler/emit/formula.h"
#include "compiler/emit/parts.h"
#include "compiler/gate/evidence.h"

// From this many stores in a row, a compiler may call memset.
enum { SHORTEST_CLEAR = 5 };

typedef struct {
    const Signal *variable;
    const Formula *value;
} Update;

typedef VEC(Update) UpdateVec;

static UpdateVec list_updates(Plan *plan, const Transition *transition, uint32_t binding) {
    const uint32_t *values = plan->model->binding_values.items[binding];
    UpdateVec updates = {0};
    SCOPED(map) Map seen = {0};
    for (uint32_t i = 0; i < transition->assignment_count; i++) {
        const ColouredAssignment *set = &transition->assignments[i];
        if ((set->condition && !formula_of_expression(plan, set->condition, values)->value.low) ||
            !map_add(&seen, &set->variable, sizeof set->variable)) {
            continue;
        }
        const uint32_t place = plan->model->places.items[set->variable].first;
        const Formula *value = formula_of_expression(plan, set->value, values);
        if (value->kind != EXPRESSION_CELLS || value->place != place) {
            vec_push(&updates, (Update){plan_signal_at(plan, place), value});
        }
    }
    return updates;
}

// A value that reads a variable which is stored before it is computed ahead of all the stores.
static void put_updates(Writer *writer, const Transition *transition, uint32_t binding) {
    SCOPED(vec) UpdateVec updates = list_updates(writer->plan, transition, binding);
    SCOPED(vec) StringVec stores = {0};
    for (size_t i = 0; i < updates.count; i++) {
        const Update update = updates.items[i];
        bool is_late = false;
        for (size_t k = 0; !is_late && k < i && !formula_is_number(update.value); k++) {
            is_late = formula_reads(update.value, updates.items[k].variable->place->first);
        }
        const Setting setting =
            formula_setting(writer->plan, update.value, update.variable, is_late);
        put(writer, "%s", setting.declaration);
        vec_push(&stores, setting.store);
    }
    put(writer, "%s", plan_join(writer->plan, &stores, ""));
}

// Those that the bounds leave a token to spare. The caller frees them.
static ArcVec possible_alternatives(const Plan *plan, Alternatives alternatives) {
    ArcVec possible = {0};
    for (uint32_t i = 0; i < alternatives.count; i++) {
        if (alternatives.items[i].weight <= plan->gate->bounds[alternatives.items[i].place]) {
            vec_push(&possible, alternatives.items[i]);
        }
    }
    return possible;
}

const char *tokens_test(Plan *plan, Arc need) {
    return plan_text(plan, "(%s >= %" PRId64 "U)", plan->counters[need.place], need.weight);
}

const char *alternatives_test(Plan *plan, Alternatives alternatives) {
    SCOPED(vec) ArcVec possible = possible_alternatives(plan, alternatives);
    StringVec terms = {0};
    for (size_t i = 0; i < possible.count; i++) {
        vec_push(&terms, tokens_test(plan, possible.items[i]));
    }
    return any_of(plan, &terms);
}

// The count is at least `before`. Where the bound leaves it only one value, a store is shorter and
// faster than a sum.
static void put_change(Writer *writer, Tokens before, Arc change) {
    const Plan *plan = writer->plan;
    const Tokens after = before + change.weight;
    if (MAX(before, after) == plan->gate->bounds[change.place]) {
        put(writer, "%s = %" PRId64 "U;\n", plan->counters[change.place], after);
    } else {
        put_count_change(writer, plan->counters[change.place], 8U << plan->widths[change.place],
                         change.weight);
    }
}

static void put_take_first(Writer *writer, Alternatives alternatives) {
    SCOPED(vec) ArcVec possible = possible_alternatives(writer->plan, alternatives);
    for (size_t i = 0; i < possible.count; i++) {
        const Arc option = possible.items[i];
        if (i + 1 < possible.count) {
            put(writer, "%sif %s {\n", i ? "} else " : "", tokens_test(writer->plan, option));
        } else if (i) {
            put(writer, "} else {\n");
        }
        put_change(writer, option.weight, (Arc){option.place, -1});
    }
    put(writer, "%s", possible.count > 1 ? "}\n" : "");
}

// `places` rise. Neighbours of one width are neighbours in the controller too.
static void put_clearing(Writer *writer, const IndexVec *places) {
    const Plan *plan = writer->plan;
    for (size_t first = 0, end = 0; first < places->count; first = end) {
        const uint32_t place = places->items[first];
        while (end < places->count && places->items[end] == place + (end - first) &&
               plan->widths[places->items[end]] == plan->widths[place]) {
            end++;
        }
        if (end - first >= SHORTEST_CLEAR) {
            put(writer, "$__clear(&%s, %zuU * sizeof(uint%u_t)); // up to %s\n",
                plan->counters[place], end - first, 8U << plan->widths[place],
                plan->flat_place_names[places->items[end - 1]]);
            continue;
        }
        for (size_t i = first; i < end; i++) {
            put(writer, "%s = 0U;\n", plan->counters[places->items[i]]);
        }
    }
}

// Makes the effects that look at the old marking, and returns the places that it has cleared.
static IndexVec put_takes_and_clearings(Writer *writer, const Binding *binding) {
    Plan *plan = writer->plan;
    IndexVec cleared = {0};
    for (const Effect *effect = binding->effects; effect < binding->effects + binding->effect_count;
         effect++) {
        if (effect->kind == EFFECT_TAKE_FIRST) {
            put_take_first(writer, effect->alternatives);
        } else if (effect->kind == EFFECT_CLEAR) {
            const Place *place = model_place_of(plan->model, effect->cleared.first);
            for (uint32_t i = 0; i < effect->cleared.count; i++) {
                vec_push(&cleared, effect->cleared.first + i);
            }
            if (place_has_ring(place)) {
                put(writer, "%s[@__LENGTH] = 0U;\n", ring_member(plan, place));
            }
        }
    }
    put_clearing(writer, &cleared);
    return cleared;
}

// Those that go, then those that come.
static void put_changes(Writer *writer, const Binding *binding, Arcs changes,
                        const IndexVec *cleared) {
    for (Tokens sign = -1; sign <= 1; sign += 2) {
        for (uint32_t i = 0; i < changes.count; i++) {
            const Arc change = changes.items[i];
            const bool is_empty =
                cleared->count && bsearch(&change.place, cleared->items, cleared->count,
                                          sizeof change.place, compare_indices);
            if (ORDER_OF(change.weight, 0) == sign) {
                put_change(writer, is_empty ? 0 : arcs_weight(binding_needs(binding), change.place),
                           change);
            }
        }
    }
}

void put_effects(Writer *writer, const Turn *turn, uint32_t index) {
    const Binding *binding = &writer->plan->net->bindings[index];
    put_updates(writer, turn->transition, index);
    SCOPED(vec) IndexVec cleared = put_takes_and_clearings(writer, binding);
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            put_changes(writer, binding, effect->change, &cleared);
            break;
        case EFFECT_ORDER:
            put_queue_move(writer, turn, effect->order);
            break;
        case EFFECT_TAKE_FIRST:
        case EFFECT_CLEAR:
        case EFFECT_SET: // made above
            break;
        }
    }
}
