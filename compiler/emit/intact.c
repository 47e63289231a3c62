// The test for a corrupted marking: bounds, capacities, ranges, invariants and the normal form,
// then the inboxes, rings, timers and ready set against the marking that they must follow.
#include <inttypes.h>

#include "compiler/emit/parts.h"
#include "compiler/ir/names.h"

// Places in a row that are tested alike become a loop from this many on.
enum { SHORTEST_LOOP = 3, LONGEST_COMMENT_TERMS = 24, TERMS_PER_PLACE = 8, SPARE_TERMS = 256 };

// Writes `before`, a counter and `after`, for each of the flat places first..end-1. They are of one
// width, and so are numbered in a row.
static void put_for_places(Writer *writer, uint32_t first, uint32_t end, const char *before,
                           const char *after) {
    Plan *plan = writer->plan;
    if (end - first >= SHORTEST_LOOP) {
        put(writer, "for (int place_ = @_P_%s; place_ <= @_P_%s; place_++) {\n%s%s%s\n}\n",
            plan->flat_place_names[first], plan->flat_place_names[end - 1], before,
            plan_counter(plan, plan->widths[first], "place_"), after);
        return;
    }
    for (uint32_t p = first; p < end; p++) {
        put(writer, "%s%s%s\n", before, plan->counters[p], after);
    }
}

static void put_bounds(Writer *writer) {
    Plan *plan = writer->plan;
    const Tokens *bounds = plan->gate->bounds;
    const uint8_t *widths = plan->widths;
    for (uint32_t first = 0, end = 0; first < plan->place_count; first = end) {
        while (end < plan->place_count && bounds[end] == bounds[first] &&
               widths[end] == widths[first]) {
            end++;
        }
        if ((uint64_t)bounds[first] < UINT64_MAX >> (64 - (8U << widths[first]))) {
            put_for_places(
                writer, first, end, "intact_ = intact_ && (",
                plan_text(plan, " %s %" PRId64 "U);", bounds[first] ? "<=" : "==", bounds[first]));
        }
    }
    for (uint32_t i = 0; i < plan->net->capacity_count; i++) {
        const TokenLimit capacity = plan->net->capacities[i];
        if (!plan_limit_always_holds(plan, capacity)) {
            put(writer, "intact_ = intact_ && %s;\n", limit_test(plan, capacity));
        }
    }
}

// The narrowest arithmetic that holds its sum. Wrapping at 64 bits can only let more through, for
// an exact invariant; another is then left out.
static unsigned bits_for(const Plan *plan, const Invariant *invariant) {
    WideTokens span = invariant->total < 0 ? -invariant->total : invariant->total;
    for (uint32_t i = 0; i < invariant->terms.count && span <= UINT64_MAX; i++) {
        const Arc term = invariant->terms.items[i];
        const Tokens most = term.place < plan->place_count
                                ? plan->gate->bounds[term.place]
                                : net_highest_value(plan->net, term.place);
        span += (WideTokens)(term.weight < 0 ? -term.weight : term.weight) * (most + 1);
    }
    return span <= UINT32_MAX ? 32 : span <= UINT64_MAX || invariant->exact ? 64 : 0;
}

static void put_equation(Writer *writer, const Invariant *invariant) {
    Arcs shown = invariant->terms;
    shown.count = MIN(shown.count, LONGEST_COMMENT_TERMS);
    StrBuf text = {0};
    name_arcs(&text, writer->plan->model, shown);
    strbuf_printf(&text, "%s %s %" PRId64, shown.count < invariant->terms.count ? " ..." : "",
                  invariant->exact ? "==" : "<=", invariant->total);
    put_comment(writer, strbuf_finish(&text, &writer->plan->arena));
}

// An invariant counts a variable from its lowest value, and the controller stores the value itself.
static uint64_t lowest_values(const Plan *plan, Arcs terms) {
    uint64_t sum = 0;
    for (uint32_t i = 0; i < terms.count; i++) {
        const Signal *variable = plan_signal_at(plan, terms.items[i].place);
        sum += variable ? (uint64_t)terms.items[i].weight * (uint64_t)variable->low : 0;
    }
    return sum;
}

static void put_invariant(Writer *writer, const Invariant *invariant) {
    Plan *plan = writer->plan;
    const unsigned bits = bits_for(plan, invariant);
    const Arc *terms = invariant->terms.items;
    if (!bits) {
        return;
    }
    const uint64_t lowest = lowest_values(plan, invariant->terms);
    const uint64_t start = (uint64_t)MAX(-invariant->total, 0) - lowest;
    put_equation(writer, invariant);
    put_comment(writer, lowest ? "with each variable counted from its lowest value" : NULL);
    put(writer, "if (intact_) {\nuint%u_t sum_ = %" PRIu64 "U;\n", bits,
        start & (UINT64_MAX >> (64 - bits)));
    for (uint32_t first = 0, end = 0; first < invariant->terms.count; first = end) {
        const Arc term = terms[first];
        while (end < invariant->terms.count && terms[end].weight == term.weight &&
               terms[end].place == term.place + (end - first) &&
               plan->widths[terms[end].place] == plan->widths[term.place]) {
            end++;
        }
        const Tokens factor = term.weight < 0 ? -term.weight : term.weight;
        const char *before =
            plan_text(plan, "sum_ %c= (uint%u_t)", term.weight < 0 ? '-' : '+', bits);
        const char *after = factor == 1 ? ";" : plan_text(plan, " * %" PRId64 "U;", factor);
        const Signal *variable = plan_signal_at(plan, term.place);
        if (!variable) {
            end = first + MIN(end - first, plan->place_count - term.place);
            put_for_places(writer, term.place, term.place + (end - first), before, after);
            continue;
        }
        // In two statements, since gcc warns of a signed value that is cast within a sum.
        put(writer, "const uint%u_t term_%s = (uint%u_t)m_->%s;\nsum_ %c= term_%s%s\n", bits,
            variable->member, bits, variable->member, term.weight < 0 ? '-' : '+', variable->member,
            after);
        end = first + 1;
    }
    put(writer, "intact_ = sum_ %s %" PRId64 "U;\n}\n",
        invariant->exact || !invariant->total ? "==" : "<=",
        invariant->total < 0 ? 0 : invariant->total);
}

// Those that add something, as far as the text stays linear in the net.
static InvariantVec choose_invariants(const Plan *plan) {
    const Structure *structure = &plan->gate->structure;
    InvariantVec chosen = {0};
    size_t room = (size_t)plan->net->place_count * TERMS_PER_PLACE + SPARE_TERMS;
    for (uint32_t i = 0; i < structure->flow_count + structure->semiflow_count; i++) {
        const bool is_flow = i < structure->flow_count;
        const Invariant *invariant =
            is_flow ? &structure->flows[i] : &structure->semiflows[i - structure->flow_count];
        const bool implied = !is_flow && (invariant->exact ? structure->flows_complete
                                                           : invariant->terms.count == 1);
        if (!implied && invariant->terms.count <= room) {
            room -= invariant->terms.count;
            vec_push(&chosen, invariant);
        }
    }
    return chosen;
}

static void put_rings(Writer *writer) {
    Plan *plan = writer->plan;
    for (uint32_t q = 0; q < plan->net->queue_count; q++) {
        const Place *place = queue_place(plan, q);
        if (!place_has_ring(place)) {
            continue;
        }
        const char *ring = ring_arguments(plan, place);
        put(writer,
            "intact_ = intact_ && $__queue_intact(%s, %uU);\n"
            "for (int colour_ = 0; intact_ && (colour_ < %u); colour_++) {\n"
            "intact_ = $__queue_count(%s, (size_t)colour_) == $_tokens(m_, @_P_%s + colour_);\n}\n",
            ring, place->count, place->count, ring, plan->flat_place_names[place->first]);
    }
}

static void put_timers(Writer *writer) {
    const Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (turn->timer != NO_INDEX) {
            put(writer,
                "intact_ = intact_ && $__timer_intact(m_->timers_[@__TIMER_%s], $__enabled_%s(m_), "
                "%uU);\n",
                turn->name, turn->name, turn->binding->delay_ms);
        }
    }
}

static void put_ready_set(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer, "// The place that keeps each turn in the ready set, or -1 if it is always there.\n"
                "static const int keys_[@__TURNS] = {\n");
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (turn->key == NO_INDEX) {
            put(writer, "-1, // %s\n", turn->name);
        } else {
            put(writer, "@_P_%s, // %s\n", plan->flat_place_names[turn->key], turn->name);
        }
    }
    put(writer, "};\nintact_ = intact_ && $__readyset_intact(m_->ready_set_, @__TURNS);\n"
                "for (size_t turn_ = 0U; intact_ && (turn_ < @__TURNS); turn_++) {\n"
                "const bool wanted_ = (keys_[turn_] < 0) || ($_tokens(m_, keys_[turn_]) != 0U);\n"
                "intact_ = $__readyset_has(m_->ready_set_, turn_) == wanted_;\n}\n");
}

void put_intact(Writer *writer) {
    const Plan *plan = writer->plan;
    SCOPED(vec) InvariantVec invariants = choose_invariants(plan);
    const bool has_class_test = put_class_test(writer, &invariants);
    put(writer, "\nbool $_intact(const $_controller *m_) {\nbool intact_ = m_->busy_ <= 1U;\n");
    put_bounds(writer);
    put_signal_tests(writer);
    for (size_t i = 0; i < invariants.count; i++) {
        put_invariant(writer, invariants.items[i]);
    }
    if (has_class_test) {
        put(writer, "intact_ = intact_ && $__in_class(m_);\n");
    }
    put_inbox_tests(writer);
    put_rings(writer);
    put_timers(writer);
    if (plan->reads_first_delays) {
        put(writer, "intact_ = intact_ && (m_->delays_read_ <= 1U);\n");
    }
    if (plan->has_ready_set) {
        put_ready_set(writer);
    }
    put(writer, "return intact_;\n}\n");
}
