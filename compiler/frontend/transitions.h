// What the files that compile a transition share. transitions.c leads.
#ifndef PNC_COMPILER_FRONTEND_TRANSITIONS_H
#define PNC_COMPILER_FRONTEND_TRANSITIONS_H

#include "compiler/frontend/passes.h"
#include "compiler/unfold/unfold.h"

// One of the things that `on` joins with `&`.
typedef struct {
    uint32_t first, count; // among the builder's options
    Span span;
} Wait;

typedef struct {
    const Node *name;
    uint32_t event, wait;
} PostedName;

// A target of `restarts`, which may be declared later.
typedef struct {
    uint32_t transition;
    const Node *node;
    Site site;
} PendingRestart;

// The model's last transition, whose lists are still growing. Their room is kept for the next.
typedef struct {
    Transition *transition;
    VEC(Constraint) constraints;
    ColouredArcVec arcs;
    IndexVec events, options;
    VEC(Wait) waits;
    VEC(PostedName) posted; // of the part being added
    ExpressionVec conditions;
    VEC(ColouredAssignment) assignments;
    IndexCheckVec checks;
    VEC(PendingRestart) restarts; // of all transitions
    uint32_t member_count;
    Unfolder unfolder;
} TransitionBuilder;

// The transition or sync that is being added to it.
typedef struct {
    Frontend *frontend;
    TransitionBuilder *builder;
    Symbol *symbol;
    const Node *signature;
    Site site; // with its parameters
    uint32_t first_slot, slot_count;
    size_t first_arc;
    Delay delay;
} Part;

// Reports that `what` depends on an `out` parameter. Always false.
bool report_out(Frontend *frontend, Span span, const char *what);

// waits.c. The clause `on`.
bool add_waits(Part *part, const Node *clause);
bool name_posted_values(const Part *part, Action *action);
bool finish_waits(Frontend *frontend, TransitionBuilder *builder);

// After an error in an `if` or a `set`, says so if that uses a name given by `as`. Always false.
bool help_with_carried_value(const Part *part, const Node *clause);

// targets.c. The clauses `set` and `restarts`.
bool add_assignments(Part *part, const Node *clause);
void postpone_restarts(Part *part, const Node *clause);
void compile_restarts(Frontend *frontend, TransitionBuilder *builder);

#endif
