// Claims and waivers. A waiver in a module speaks for its instance and for nothing else:
// - The net may stop only where every part of it may. A scope may stop where one of its own
//   `final`s holds or, if it declares no transition itself, where all its instances may.
// - When only some instances `allow irreversible`, a `home` claim is added for all other places.
#include <stdlib.h>

#include "compiler/ir/lower/conditions.h"
#include "compiler/ir/lower/passes.h"
#include "support/memory.h"

typedef struct {
    PredicateVec finals;   // its own
    PredicateVec children; // where each instance in it may stop, last first
    bool has_transitions, has_home, has_final;
    const Node *irreversible;
} Standing;

void lower_claim(Lowering *lowering, uint32_t scope, const Node *claim) {
    static const ClaimKind kinds[] = {CLAIM_NEVER, CLAIM_ALWAYS, CLAIM_REACHABLE, CLAIM_HOME};
    const Predicate *condition = condition_compile(lowering, scope, claim->first);
    if (condition) {
        vec_push(&lowering->model->claims, (Claim){kinds[claim->kind - NODE_NEVER], condition,
                                                   claim->text, claim->span, scope});
    }
}

static void add_waiver(Lowering *lowering, const Entry *entry, WaiverKind kind) {
    vec_push(&lowering->model->waivers,
             (Waiver){kind, entry->node->text, entry->node->span, entry->scope});
}

static void read_entry(Lowering *lowering, const Entry *entry, void *standings) {
    Standing *standing = (Standing *)standings + entry->scope;
    const Node *node = entry->node;
    standing->has_transitions |= node->kind == NODE_TRANSITION;
    standing->has_home |= node->kind == NODE_HOME;
    standing->has_final |= node->kind == NODE_FINAL;
    if (node->kind >= NODE_NEVER && node->kind <= NODE_HOME) {
        lower_claim(lowering, entry->scope, node);
    } else if (node->kind == NODE_FINAL) {
        const Predicate *condition = condition_compile(lowering, entry->scope, node->first);
        vec_push(&standing->finals, condition ? condition : predicate_constant(false));
        add_waiver(lowering, entry, WAIVER_FINAL);
    } else if (node->kind == NODE_ALLOW_DEAD) {
        add_waiver(lowering, entry, WAIVER_DEAD);
    } else if (node->kind == NODE_ALLOW_IRREVERSIBLE) {
        standing->irreversible = node;
        add_waiver(lowering, entry, WAIVER_IRREVERSIBLE);
    }
}

// Where the scope may stop, or NULL if nothing in it ever moves.
static const Predicate *stopping_condition(Lowering *lowering, Standing *standing) {
    if (!standing->has_transitions && standing->children.count) {
        const Predicate *all_stop = condition_join(lowering, PREDICATE_ALL, &standing->children);
        vec_push(&standing->finals, all_stop);
    }
    vec_free(&standing->children);
    return standing->finals.count || standing->has_transitions
               ? condition_join(lowering, PREDICATE_ANY, &standing->finals)
               : NULL;
}

// Goes from the innermost scopes outwards.
static void combine_finals(Lowering *lowering, Standing *standings) {
    Model *model = lowering->model;
    for (size_t scope = model->scopes.count; scope-- > 1;) {
        const Predicate *condition = stopping_condition(lowering, &standings[scope]);
        Standing *parent = &standings[model->scopes.items[scope].parent];
        if (condition) {
            vec_push(&parent->children, condition);
        }
    }
    const bool stated = standings->has_final;
    const Predicate *whole = stopping_condition(lowering, standings);
    const bool nowhere = !whole || (whole->kind == PREDICATE_ANY && !whole->part_count);
    model->final = nowhere && !stated ? NULL : whole;
}

static void check_irreversible(Lowering *lowering, const Standing *standing) {
    if (standing->irreversible && !standing->has_home && !standing->has_final &&
        !lowering_has_gaps(lowering)) {
        lowering_error(lowering, standing->irreversible->span,
                       "`allow irreversible` needs a `home` or a `final` beside it");
        lowering_help(lowering, "say where the net can always return to, as in `home idle;`");
    }
}

// The places of the scopes that are not excused are as they were at the start.
static const Predicate *rest_is_initial(Lowering *lowering, const Standing *standings) {
    const Model *model = lowering->model;
    const Net *net = &model->net;
    ArcVec cells = {0};
    ArcVec empty = {0};
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (standings[place->scope].irreversible) {
            continue;
        }
        for (uint32_t p = place->first; p < place->first + place->count; p++) {
            ArcVec *list = net->initial[p] ? &cells : &empty;
            vec_push(list, (Arc){p, net->initial[p] ? net->initial[p] : 1});
        }
        if (place->queue != NO_INDEX) {
            const uint32_t cell = net->place_count + place->queue;
            vec_push(&cells, (Arc){cell, net->initial[cell]});
        }
    }
    const Predicate *condition =
        cells.count || empty.count ? condition_exactly(lowering, &cells, &empty) : NULL;
    vec_free(&cells);
    vec_free(&empty);
    return condition;
}

static void combine_irreversible(Lowering *lowering, Standing *standings) {
    Model *model = lowering->model;
    const Node *first = NULL;
    for (size_t scope = 0; scope < model->scopes.count; scope++) {
        Standing *standing = &standings[scope];
        check_irreversible(lowering, standing);
        if (scope && !standing->irreversible) {
            standing->irreversible = standings[model->scopes.items[scope].parent].irreversible;
        }
        first = first ? first : standing->irreversible;
    }
    model->may_be_irreversible = first != NULL;
    const Predicate *rest = first ? rest_is_initial(lowering, standings) : NULL;
    if (rest) {
        vec_push(&model->claims,
                 (Claim){CLAIM_HOME, rest,
                         "home (the initial marking, outside the irreversible instances)",
                         first->span, 0});
    }
}

void lower_claims_and_waivers(Lowering *lowering) {
    Standing *standings = memory_new(lowering->model->scopes.count, sizeof *standings);
    lowering_visit(lowering, NODE_TRANSITION, NODE_ALLOW_IRREVERSIBLE, read_entry, standings);
    combine_finals(lowering, standings);
    combine_irreversible(lowering, standings);
    free(standings);
}
