// What the arcs alone say of every reachable marking, in either graph. It is found with a fixed
// amount of work, so it depends on the net alone and may shape generated code.
#ifndef PNC_ANALYSIS_STRUCTURE_STRUCTURE_H
#define PNC_ANALYSIS_STRUCTURE_STRUCTURE_H

#include "analysis/lowering/facts.h"

// Invariants may name variables, and never name inputs, whose bounds are their ranges.
typedef struct Structure {
    // Independent and exact; weights may be negative. A basis of all such if `flows_complete`.
    const Invariant *flows;
    uint32_t flow_count;
    bool flows_complete;
    // Positive weights and small supports. Not always all of them.
    const Invariant *semiflows;
    uint32_t semiflow_count;
    const Arcs *semiflows_of; // for each place, its weight in each semiflow
    // For each place, from semiflows, capacities and inhibitor arcs, or NO_BOUND.
    const Tokens *bounds;
    bool bounded; // no place has NO_BOUND
    Facts facts;  // all that, to lower the net by; only if it needs lowering
} Structure;

Structure structure_find(const Net *net, Arena *arena);

bool bounds_are_finite(const Tokens *bounds, uint32_t count); // none is NO_BOUND

// For each variable, its weight in each of the invariants.
const Arcs *invariants_transpose(Arena *arena, const Invariant *invariants, uint32_t count,
                                 uint32_t variable_count);

// True only if the two can never be enabled in the same reachable marking.
bool structure_excludes(const Structure *structure, const Binding *one, const Binding *other);

// True only if no reachable marking has all these tokens.
bool structure_excludes_tokens(const Structure *structure, Arcs tokens);

// A change is in no cycle if it moves a variable in a direction that no other change can undo.
// Peeling takes such changes away, which may expose others in turn.
typedef struct {
    const Arcs *changes; // what each adds to the variables
    const Arcs *effects; // their transpose
    uint32_t count, variable_count;
    bool takers_only; // peel only those that take from a variable which no other fills
    // Optional. Whenever nothing can be peeled, the last of these is dropped, until none is left.
    IndexVec to_drop;
} Peeling;

Peeling peeling_of_net(const Net *net, Arena *arena); // of its plain changes

// Starts without the changes that are `gone`, and sets both flags of each that it peels. The two
// arrays may be the same.
void peel(Peeling peeling, bool *gone, bool *peeled);

// For each binding, true only if the marking before its firing can never come back.
// Release with free().
bool *one_way_bindings(const Net *net, const Structure *structure);

// True only if unconditional bindings alone cannot fire for ever, from any marking.
bool unconditional_firings_end(const Net *net);

// The rest is for this folder.

// It also keeps those semiflows of an `earlier` structure, if given, that no binding raises.
Structure structure_of_plain_net(const Net *net, const Structure *earlier, Arena *arena);

Structure structure_by_outline(const Net *net, Arena *arena); // of a net that needs lowering

typedef VEC(Arcs) ArcsVec;

typedef struct {
    const Arcs *columns; // what each adds to the variables, which stand in the `place` fields
    uint32_t column_count, variable_count;
    bool positive;
    uint64_t work; // the most to spend, in the units of budget.h
} Elimination;

// Appends weightings that no column changes, in the arena. Each is right whatever happens; the
// result says whether they are all there (a basis, or every minimal positive one).
bool eliminate(const Elimination *task, Arena *arena, ArcsVec *weightings);

#endif
