#include "analysis/groebner/basis.h"

#include "analysis/groebner/ideal.h"

static int compare_leads(const void *context, uint32_t left, uint32_t right) {
    const Ideal *ideal = context;
    return monomial_compare(&ideal->order, ideal->rules.items[left].lead,
                            ideal->rules.items[right].lead);
}

// Reduces the tails from the smallest lead up, so that each passes through reduced rules only.
static bool read_basis(Basis *basis, Ideal *ideal, Monomial initial, Arena *arena) {
    Heap waiting = {.compare = compare_leads, .context = ideal};
    for (uint32_t r = 0; r < ideal->rules.count; r++) {
        if (ideal->rules.items[r].active) {
            heap_push(&waiting, (HeapEntry){.first = r});
        }
    }
    Binomial *rules = arena_new(arena, Binomial, ideal->active_count);
    basis->rules = rules;
    while (waiting.entries.count && budget_spend(ideal->budget, 400)) {
        Rule *rule = &ideal->rules.items[heap_pop(&waiting).first];
        tally_set(&ideal->left, rule->tail);
        ideal_reduce(ideal, &ideal->left, NULL);
        rule->tail = monomial_copy(arena, tally_read(&ideal->left));
        rules[basis->rule_count++] = (Binomial){monomial_copy(arena, rule->lead), rule->tail};
    }
    vec_free(&waiting.entries);
    tally_set(&ideal->left, initial);
    if (!ideal_reduce(ideal, &ideal->left, NULL)) {
        return false;
    }
    basis->initial = monomial_copy(arena, tally_read(&ideal->left));
    return true;
}

bool basis_of_net(Basis *basis, const Net *net, TermOrder order, Budget *budget, Arena *arena) {
    *basis = (Basis){0};
    Ideal ideal = ideal_new(net->place_count, order, budget);
    for (uint32_t t = 0; t < net->transition_count && budget->stop == STOP_NONE; t++) {
        ideal_add(&ideal, net->transitions[t].pre, net->transitions[t].post);
    }
    const Monomial initial = monomial_of_counts(arena, net->initial, net->place_count);
    const bool done = ideal_complete(&ideal) && read_basis(basis, &ideal, initial, arena);
    ideal_free(&ideal);
    return done;
}
