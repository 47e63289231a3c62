// A model's net with nothing but plain arcs, for bases and for formats that have no more.
#ifndef PNC_COMPILER_ALGEBRA_PLAIN_NET_H
#define PNC_COMPILER_ALGEBRA_PLAIN_NET_H

#include "analysis/engine/budget.h"
#include "compiler/ir/model.h"
#include "grammar/diagnostics.h"

// It has the model's places at their numbers. A variable's holds the number of its value, and an
// input's stays empty.
typedef struct {
    Net net;
    const uint32_t *origins; // for each binding, the model's; NULL if the net is the model's own
    uint32_t
        overflowing; // a binding of the model that may set a variable out of range, or NO_INDEX
    // After plain_net_for_ideal: the place after the model's last, plus i, is the room in the ith.
    const TokenLimit *complements;
    uint32_t complement_count;
    // If there is none: why, and what stopped the search for one.
    const char *obstacle;
    StopReason stop;
    uint32_t failed_at; // the model's binding that could not be written, or NO_INDEX
    bool needs_order;   // as in Lowering
} PlainNet;

// It has the net's graph. False if there is none. The result lives in the arena.
bool plain_net_find(PlainNet *plain, const Model *model, const ResourceLimits *limits,
                    Arena *arena);

// Says that there is none, at the transition most likely to be the cause.
void plain_net_report(const PlainNet *plain, const Model *model, const char *wanted,
                      Diagnostics *diagnostics);

// An ideal has the arcs alone. So this gives each variable a complement, on which arcs can test
// that it is small, and drops the other limits.
void plain_net_for_ideal(PlainNet *plain, const Model *model, Arena *arena);

static inline uint32_t plain_net_origin(const PlainNet *plain, uint32_t binding) {
    return plain->origins ? plain->origins[binding] : binding;
}

// Whether it has an `if`, a `set`, a `clears` or an `a | b` among its inputs.
bool binding_needs_cases(const Binding *binding);

// What a plain binding needs, and what it leaves of that.
void plain_binding_arcs(const Binding *binding, Arcs *pre, Arcs *post, Arena *arena);

#endif
