// Buchberger's algorithm, with the criteria of Gebauer and Moeller (1988). A new rule is paired
// only with rules that share a variable with it, and of those only with the least overlaps. Pairs
// and generators wait in one queue, lowest degree first, so linear rules are substituted first.
#include "analysis/groebner/ideal.h"

enum { DEGREE_BUCKETS = 16, PAIR_COST = 90 };

static void queue_rule(Ideal *ideal, uint32_t index) {
    const Rule *rule = &ideal->rules.items[index];
    const Tokens one = monomial_degree(rule->lead);
    const Tokens other = monomial_degree(rule->tail);
    heap_push(&ideal->pending, (HeapEntry){one > other ? one : other, index, NO_INDEX});
}

void ideal_add(Ideal *ideal, Monomial one, Monomial other) {
    const uint32_t index = ideal_store(ideal, one, other, NULL, 0);
    ideal->rules.items[index].generator = ideal->generator_count++;
    queue_rule(ideal, index);
}

static Overlap measure_overlap(const Ideal *ideal, const Tally *monomial, uint32_t rule,
                               uint32_t *covered) {
    const Monomial lead = ideal->rules.items[rule].lead;
    Overlap overlap = {.rule = rule};
    WideTokens degree = 0;
    *covered = 0;
    for (uint32_t i = 0; i < lead.count; i++) {
        const Tokens present = monomial->exponents[lead.items[i].place];
        const Tokens lack = lead.items[i].weight - present;
        *covered += present && lack >= 0;
        degree += lack > 0 ? lack : 0;
        overlap.mask |= lack > 0 ? variable_mask(lead.items[i].place) : 0;
    }
    overlap.degree = degree < TOKENS_MAX ? (Tokens)degree : TOKENS_MAX;
    return overlap;
}

static void retire(Ideal *ideal, uint32_t index, uint32_t successor) {
    Rule *rule = &ideal->rules.items[index];
    rule->active = false;
    rule->retired_by = successor;
    ideal->active_count--;
    divisors_remove(&ideal->leads, rule->lead);
    queue_rule(ideal, index);
}

// Lists every overlap. If the monomial is the lead of the rule `newcomer`, its multiples retire.
static void gather_overlaps(Ideal *ideal, const Tally *monomial, uint32_t newcomer,
                            OverlapVec *overlaps) {
    uint64_t work = 0;
    overlaps->count = 0;
    ideal->visit++;
    for (uint32_t i = 0; i < monomial->count; i++) {
        if (!monomial->exponents[monomial->support[i]]) {
            continue;
        }
        IndexVec *rules = &ideal->occurrences[monomial->support[i]];
        size_t kept = 0;
        work += 2 * rules->count;
        for (size_t k = 0; k < rules->count; k++) {
            const uint32_t rule = rules->items[k];
            if (ideal->visited.items[rule] != ideal->visit) {
                if (!ideal->rules.items[rule].active) {
                    continue;
                }
                uint32_t covered = 0;
                const Overlap overlap = measure_overlap(ideal, monomial, rule, &covered);
                work += 10 + 2 * (uint64_t)ideal->rules.items[rule].lead.count;
                if (newcomer != NO_INDEX && covered == monomial->count) {
                    retire(ideal, rule, newcomer);
                    continue;
                }
                ideal->visited.items[rule] = ideal->visit;
                vec_push(overlaps, overlap);
            }
            rules->items[kept++] = rule;
        }
        rules->count = kept;
    }
    budget_spend(ideal->budget, work);
}

static int compare_overlaps(const void *left, const void *right) {
    const Overlap *one = left;
    const Overlap *other = right;
    return one->degree != other->degree ? ORDER_OF(one->degree, other->degree)
                                        : ORDER_OF(one->rule, other->rule);
}

static size_t bucket_of(Overlap overlap) {
    return overlap.degree < DEGREE_BUCKETS ? (size_t)overlap.degree : DEGREE_BUCKETS;
}

static void sort_by_degree(const OverlapVec *overlaps, OverlapVec *sorted) {
    size_t starts[DEGREE_BUCKETS + 2] = {0};
    for (size_t i = 0; i < overlaps->count; i++) {
        starts[bucket_of(overlaps->items[i]) + 1]++;
    }
    for (size_t bucket = 1; bucket <= DEGREE_BUCKETS; bucket++) {
        starts[bucket] += starts[bucket - 1];
    }
    const size_t first_large = starts[DEGREE_BUCKETS];
    vec_reserve(sorted, overlaps->count + 1);
    sorted->count = overlaps->count;
    for (size_t i = 0; i < overlaps->count; i++) {
        sorted->items[starts[bucket_of(overlaps->items[i])]++] = overlaps->items[i];
    }
    sort_items(sorted->items + first_large, sorted->count - first_large, sizeof(Overlap),
               compare_overlaps);
}

// Whether `factor` divides the least common multiple of the other two.
static bool divides_lcm(Monomial factor, const Tally *monomial, Monomial other) {
    uint32_t at = 0;
    for (uint32_t i = 0; i < factor.count; i++) {
        const Arc part = factor.items[i];
        if (part.weight <= monomial->exponents[part.place]) {
            continue;
        }
        while (at < other.count && other.items[at].place < part.place) {
            at++;
        }
        if (at == other.count || other.items[at].place != part.place ||
            other.items[at].weight < part.weight) {
            return false;
        }
    }
    return true;
}

static void keep_least(Ideal *ideal, const Tally *monomial, OverlapVec *overlaps) {
    const Rule *rules = ideal->rules.items;
    sort_by_degree(overlaps, &ideal->sorted_overlaps);
    Overlap *least = overlaps->items;
    size_t kept = 0;
    for (size_t i = 0; i < ideal->sorted_overlaps.count; i++) {
        const Overlap next = ideal->sorted_overlaps.items[i];
        uint64_t tests = 1;
        size_t k = 0;
        for (; k < kept; k++) {
            if (!(least[k].mask & ~next.mask)) {
                tests++;
                if (divides_lcm(rules[least[k].rule].lead, monomial, rules[next.rule].lead)) {
                    break;
                }
            }
        }
        if (!budget_spend(ideal->budget, k / 2 + 12 * tests)) {
            break;
        }
        if (k == kept) {
            least[kept++] = next;
        }
    }
    overlaps->count = kept;
}

void ideal_overlaps(Ideal *ideal, const Tally *monomial, OverlapVec *overlaps) {
    gather_overlaps(ideal, monomial, NO_INDEX, overlaps);
    keep_least(ideal, monomial, overlaps);
}

// `lead` holds the rule's lead and nothing else.
static void activate(Ideal *ideal, uint32_t index, const Tally *lead) {
    Rule *rule = &ideal->rules.items[index];
    gather_overlaps(ideal, lead, index, &ideal->overlaps);
    keep_least(ideal, lead, &ideal->overlaps);
    const Tokens degree = monomial_degree(rule->lead);
    for (size_t i = 0; i < ideal->overlaps.count; i++) {
        const Overlap overlap = ideal->overlaps.items[i];
        heap_push(&ideal->pending, (HeapEntry){degree + overlap.degree, index, overlap.rule});
    }
    rule->active = true;
    ideal->active_count++;
    divisors_add(&ideal->leads, rule->lead, index);
    for (uint32_t i = 0; i < rule->lead.count; i++) {
        vec_push(&ideal->occurrences[rule->lead.items[i].place], index);
    }
    ideal->budget->progress.unit = "rules";
    ideal->budget->progress.amount = ideal->active_count;
}

// `left` and `right` are different normal forms of one monomial, which their steps start from.
static void add_rule(Ideal *ideal) {
    const Monomial left = tally_read(&ideal->left);
    const Monomial right = tally_read(&ideal->right);
    const bool left_leads = monomial_compare(&ideal->order, left, right) > 0;
    const StepVec *to_tail = left_leads ? &ideal->right_steps : &ideal->left_steps;
    StepVec proof = {0};
    if (ideal->keeps_proofs) {
        steps_append_reversed(&proof, left_leads ? &ideal->left_steps : &ideal->right_steps);
        for (size_t i = 0; i < to_tail->count; i++) {
            vec_push(&proof, to_tail->items[i]);
        }
    }
    const uint32_t index = ideal_store(ideal, left_leads ? left : right, left_leads ? right : left,
                                       proof.items, proof.count);
    vec_free(&proof);
    activate(ideal, index, left_leads ? &ideal->left : &ideal->right);
}

// The chain criterion, for a pair of which one rule has retired: its successor joins the two
// below their least common multiple, unless it has that same multiple with the partner.
static bool is_chained(const Ideal *ideal, uint32_t retired, uint32_t partner, Tally *scratch) {
    const Rule *rules = ideal->rules.items;
    if (rules[retired].retired_by == NO_INDEX) {
        return false;
    }
    tally_set(scratch, rules[partner].lead);
    return !divides_lcm(rules[retired].lead, scratch, rules[rules[retired].retired_by].lead);
}

static bool rewrite_from(Ideal *ideal, Tally *monomial, uint32_t first, StepVec *steps) {
    steps->count = 0;
    if (first != NO_INDEX) {
        tally_exchange(monomial, ideal->rules.items[first].lead, ideal->rules.items[first].tail);
        vec_push(steps, (Step){first, 1});
    }
    return ideal_reduce(ideal, monomial, ideal->keeps_proofs ? steps : NULL);
}

// Rewrites the least common multiple of the leads in both ways. A rule alone is its own pair.
static void resolve(Ideal *ideal, uint32_t one, uint32_t other) {
    if (other != NO_INDEX && (is_chained(ideal, one, other, &ideal->left) ||
                              is_chained(ideal, other, one, &ideal->left))) {
        return;
    }
    const Monomial lead = ideal->rules.items[one].lead;
    const Monomial other_lead = other == NO_INDEX ? lead : ideal->rules.items[other].lead;
    tally_set(&ideal->left, lead);
    tally_raise(&ideal->left, other_lead);
    if (ideal->region && !region_admits(ideal->region, &ideal->left, ideal->budget)) {
        return;
    }
    tally_set(&ideal->right, lead);
    tally_raise(&ideal->right, other_lead);
    if (rewrite_from(ideal, &ideal->left, one, &ideal->left_steps) &&
        rewrite_from(ideal, &ideal->right, other, &ideal->right_steps) &&
        !tally_equals(&ideal->left, &ideal->right)) {
        add_rule(ideal);
    }
}

bool ideal_complete(Ideal *ideal) {
    while (ideal->pending.entries.count && budget_spend(ideal->budget, PAIR_COST)) {
        const HeapEntry next = heap_pop(&ideal->pending);
        resolve(ideal, next.first, next.second);
    }
    return ideal->budget->stop == STOP_NONE;
}
