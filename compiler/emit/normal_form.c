// The part of `intact` that rewrites a copy of the marking by a Groebner basis, and compares what
// is left with the initial marking's normal form.
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "analysis/groebner/basis.h"
#include "analysis/lowering/lowering.h"
#include "compiler/emit/parts.h"

// The test's stack, flash and time follow from the first three. A marking that is not in normal
// form after the last pass gets the benefit of the doubt.
enum { MOST_VARIABLES = 128, MOST_RULES = 64, MOST_PASSES = 64 };
enum {
    BASIS_WORK = 4000000,
    BASIS_BYTES = 256 << 20,
    SEARCH_WORK = 1000000,
    MOST_CASES = 500,
    MOST_TOKENS = 1 << 30
};

typedef struct {
    const Net *net;       // a plain one
    const Tokens *bounds; // of its places
    const Basis *basis;
    const InvariantVec *invariants;
    Tokens marking[MOST_VARIABLES];
    uint64_t work;
} Search;

static void add_multiple(Tokens *counts, Monomial monomial, Tokens times) {
    for (uint32_t i = 0; i < monomial.count; i++) {
        counts[monomial.items[i].place] += monomial.items[i].weight * times;
    }
}

static bool covers(const Tokens *counts, Monomial monomial) {
    for (uint32_t i = 0; i < monomial.count; i++) {
        if (counts[monomial.items[i].place] < monomial.items[i].weight) {
            return false;
        }
    }
    return true;
}

// As the generated function decides it.
static bool is_rejected(Search *search) {
    const Basis *basis = search->basis;
    Tokens counts[MOST_VARIABLES];
    memcpy(counts, search->marking, sizeof counts);
    for (uint32_t i = 0; i < basis->complement_count; i++) {
        const TokenLimit limit = basis->complements[i];
        Tokens *room = &counts[search->net->place_count + i];
        *room = limit.most;
        for (uint32_t p = limit.first; p < limit.first + limit.count; p++) {
            *room -= counts[p];
        }
    }
    bool rewritten = true;
    for (uint32_t pass = 0; rewritten && pass < MOST_PASSES; pass++) {
        rewritten = false;
        search->work += basis->rule_count;
        for (uint32_t i = 0; i < basis->rule_count; i++) {
            if (covers(counts, basis->rules[i].lead)) {
                add_multiple(counts, basis->rules[i].lead, -1);
                add_multiple(counts, basis->rules[i].tail, 1);
                rewritten = true;
            }
        }
    }
    add_multiple(counts, basis->initial, -1);
    const Tokens nothing[MOST_VARIABLES] = {0};
    return !rewritten && memcmp(counts, nothing, sizeof counts) != 0;
}

// Whether the places from `open` on, which are 0 so far, could still be filled in to satisfy it.
static bool may_hold(Search *search, const Invariant *invariant, uint32_t open) {
    WideTokens least = 0;
    WideTokens most = 0;
    for (uint32_t i = 0; i < invariant->terms.count; i++) {
        const Arc term = invariant->terms.items[i];
        const WideTokens span = (WideTokens)term.weight *
                                (term.place < open ? search->marking : search->bounds)[term.place];
        least += term.place < open || span < 0 ? span : 0;
        most += term.place < open || span > 0 ? span : 0;
    }
    search->work += invariant->terms.count;
    return least <= invariant->total && (!invariant->exact || most >= invariant->total);
}

static bool is_admitted(Search *search, uint32_t open) {
    const Net *net = search->net;
    bool admitted = true;
    for (size_t i = 0; admitted && i < search->invariants->count; i++) {
        admitted = may_hold(search, search->invariants->items[i], open);
    }
    for (uint32_t i = 0; admitted && i < net->capacity_count; i++) {
        admitted = limit_holds(net->capacities[i], search->marking);
    }
    search->work += net->place_count;
    return admitted;
}

// Whether some marking that agrees with this one before `place` passes the other tests and fails
// the basis, or the work runs out. It recurses to a depth of MOST_VARIABLES at most.
static bool may_reject_more(Search *search, uint32_t place) {
    if (place == search->net->place_count) {
        return is_rejected(search);
    }
    for (Tokens count = 0; count <= search->bounds[place]; count++) {
        search->marking[place] = count;
        if (search->work > SEARCH_WORK ||
            (is_admitted(search, place + 1) && may_reject_more(search, place + 1))) {
            return true;
        }
    }
    search->marking[place] = 0;
    return false;
}

// The most that any variable can reach, or 0 if the basis is too large. The order is graded on the
// places, so no rule adds tokens to them, and rules keep a complement within its limit.
static Tokens largest_count(const Search *search, const Basis *basis) {
    WideTokens largest = 1;
    for (uint32_t p = 0; p < search->net->place_count; p++) {
        largest += search->bounds[p];
    }
    for (uint32_t i = 0; i < basis->complement_count; i++) {
        largest = MAX(basis->complements[i].most, largest);
    }
    const bool small = basis->rule_count <= MOST_RULES && largest <= MOST_TOKENS &&
                       search->net->place_count + basis->complement_count <= MOST_VARIABLES;
    return small ? (Tokens)largest : 0;
}

// The mutual basis of a reversible net admits the reachable markings and no others. The plain one
// also admits those that firing backwards would reach.
static bool find_basis(Plan *plan, const Search *search, Basis *basis) {
    const ResourceLimits limits = limits_start(HUGE_VAL, BASIS_BYTES);
    Budget whole = budget_start(&limits);
    Budget budget = budget_share(&whole, BASIS_WORK);
    const Structure structure = search->net == plan->net
                                    ? plan->gate->structure
                                    : structure_find(search->net, &plan->arena);
    if (basis_mutual(basis, search->net, &structure, (TermOrder){0}, &budget, &plan->arena) &&
        basis->reversible && largest_count(search, basis)) {
        return true;
    }
    *basis = (Basis){0};
    budget = budget_share(&whole, BASIS_WORK);
    return basis_of_net(basis, search->net, (TermOrder){0}, &budget, &plan->arena) &&
           largest_count(search, basis);
}

static const char *variable(Plan *plan, uint32_t index) {
    const uint32_t places = plan->place_count;
    return index < places ? plan_text(plan, "x_[@_P_%s]", plan->flat_place_names[index])
                          : plan_text(plan, "x_[%u]", index);
}

// What stands on both sides is left alone.
static void put_changes(Writer *writer, Monomial taken, Monomial added, unsigned bits) {
    for (uint32_t i = 0; i < taken.count + added.count; i++) {
        const bool takes = i < taken.count;
        const uint32_t index = takes ? taken.items[i].place : added.items[i - taken.count].place;
        const Tokens change = arcs_weight(added, index) - arcs_weight(taken, index);
        if (takes ? change < 0 : change > 0) {
            put_count_change(writer, variable(writer->plan, index), bits, change);
        }
    }
}

static void put_rule(Writer *writer, Binomial rule, Tokens largest, unsigned bits) {
    const bool several = rule.lead.count > 1;
    for (uint32_t i = 0; i < rule.lead.count; i++) {
        if (rule.lead.items[i].weight > largest) {
            return;
        }
    }
    for (uint32_t i = 0; i < rule.lead.count; i++) {
        put(writer, "%s%s%s >= %" PRId64 "U%s", i ? " && " : "if (", several ? "(" : "",
            variable(writer->plan, rule.lead.items[i].place), rule.lead.items[i].weight,
            several ? ")" : "");
    }
    put(writer, ") {\n");
    put_changes(writer, rule.lead, rule.tail, bits);
    put(writer, "rewritten_ = true;\n}\n");
}

static void put_complements(Writer *writer, const Basis *basis, unsigned bits) {
    Plan *plan = writer->plan;
    for (uint32_t i = 0; i < basis->complement_count; i++) {
        const TokenLimit limit = basis->complements[i];
        const char *room = variable(plan, plan->net->place_count + i);
        put(writer, "%s = (uint%u_t)(%" PRId64 "U", room, bits, limit.most);
        for (uint32_t p = limit.first; p < limit.first + limit.count; p++) {
            put(writer, " - %s", variable(plan, p));
        }
        put(writer, "); // the room that is left\n");
    }
}

// The proved bounds make the lowered net exact. The places of its inputs stay empty.
static bool lower(Plan *plan, Search *search) {
    const Net *net = plan->net;
    Tokens *bounds = arena_copy(&plan->arena, search->bounds, net->place_count, sizeof *bounds);
    memset(bounds + net_first_input(net), 0, net->input_count * sizeof *bounds);
    for (uint32_t place = net_first_variable(net); place < net_first_input(net); place++) {
        bounds[place] = net_highest_value(net, place);
    }
    const ResourceLimits limits = limits_start(HUGE_VAL, BASIS_BYTES);
    Budget whole = budget_start(&limits);
    Budget budget = budget_share(&whole, BASIS_WORK);
    Lowering *lowering = arena_new(&plan->arena, Lowering, 1);
    const LoweringTask task = {net, GRAPH_CONTROLLER, &plan->gate->structure.facts, search->bounds,
                               MOST_CASES};
    search->net = &lowering->net;
    search->bounds = bounds;
    return lowering_make(lowering, &task, &budget, &plan->arena);
}

// A variable counts from its lowest value.
static void put_signal_copies(Writer *writer, unsigned bits) {
    Plan *plan = writer->plan;
    for (uint32_t place = plan->place_count; place < plan->net->place_count; place++) {
        const Signal *signal = plan_signal_at(plan, place);
        if (place >= net_first_input(plan->net)) {
            put(writer, "copy_[%u] = 0U;\n", place);
        } else if (signal->low) { // in two statements, as gcc warns of a cast within a sum
            put(writer,
                "const uint32_t own_%s = (uint32_t)%s;\ncopy_[%u] = (uint%u_t)(own_%s - %" PRIu32
                "U);\n",
                signal->member, plan->counters[place], place, bits, signal->member,
                (uint32_t)signal->low);
        } else {
            put(writer, "copy_[%u] = (uint%u_t)%s;\n", place, bits, plan->counters[place]);
        }
    }
}

bool put_class_test(Writer *writer, const InvariantVec *invariants) {
    Plan *plan = writer->plan;
    Basis basis = {0};
    Search search = {plan->net, plan->gate->bounds, &basis, .invariants = invariants};
    if (!plan->place_count || !largest_count(&search, &basis) ||
        (plan->net->needs_lowering && (!lower(plan, &search) || !largest_count(&search, &basis))) ||
        !find_basis(plan, &search, &basis) || !may_reject_more(&search, 0)) {
        return false;
    }
    const Tokens largest = largest_count(&search, &basis);
    const unsigned bits = largest <= UINT8_MAX ? 8 : largest <= UINT16_MAX ? 16 : 32;
    const uint32_t variables = plan->net->place_count + basis.complement_count;
    put(writer,
        "\n// These rules, a Groebner basis, rewrite every reachable marking to one normal form.\n"
        "static bool $__in_class(const $_controller *m_) {\n"
        "uint%u_t x_[%u];\n"
        "volatile uint%u_t *const copy_ = x_; // so that no memcpy is called\n"
        "bool rewritten_ = true;\nbool same_ = true;\n"
        "for (int place_ = 0; place_ < @_PLACE_COUNT; place_++) {\n"
        "copy_[place_] = (uint%u_t)$_tokens(m_, place_);\n}\n",
        bits, variables, bits, bits);
    put_signal_copies(writer, bits);
    put_complements(writer, &basis, bits);
    put(writer, "for (int pass_ = 0; rewritten_ && (pass_ < %d); pass_++) {\nrewritten_ = false;\n",
        MOST_PASSES);
    for (uint32_t i = 0; i < basis.rule_count; i++) {
        put_rule(writer, basis.rules[i], largest, bits);
    }
    put(writer, "}\n");
    put_changes(writer, basis.initial, (Monomial){0}, bits);
    put(writer,
        "for (int i_ = 0; i_ < %u; i_++) {\nsame_ = same_ && (x_[i_] == 0U);\n}\n"
        "return same_ || rewritten_;\n}\n",
        variables);
    return true;
}
