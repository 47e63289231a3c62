// What the engines see of a binding: its plain tests and effects, as arcs. Of a binding that is not
// plain, `pre` and `limits` are only some of what it needs, and the rest must not be used.
// Only analysis/ may include this. All other code switches on the tags in net.h.
#ifndef PNC_ANALYSIS_NET_PLAIN_H
#define PNC_ANALYSIS_NET_PLAIN_H

#include "analysis/net/builder.h"

struct PlainArcs {
    Arcs pre, post; // tokens that are only read stand in both
    Arcs change;    // post - pre, so weights may be negative
    // Tested before firing: the inhibitor arcs, then the room that capacities demand.
    const TokenLimit *limits;
    uint32_t limit_count, inhibitor_count;
    const QueueArc *queue_arcs; // at most one for each queue
    uint32_t queue_arc_count;
};

// `sibling` is the first binding of the same choice, already lowered, or NULL for that one itself.
const PlainArcs *plain_arcs_of(const Binding *binding, const Binding *sibling, Arena *arena);

// What a builder needs to make the same plain binding again, but for its restarts.
BindingSpec binding_spec_of(const Binding *binding);

#endif
