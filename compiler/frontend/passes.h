// The passes that model_read_pn runs, in its order.
#ifndef PNC_COMPILER_FRONTEND_PASSES_H
#define PNC_COMPILER_FRONTEND_PASSES_H

#include "compiler/frontend/read.h"
#include "compiler/frontend/resolve.h"

// The top level of a file and its imports, whose declarations stand where they are first imported.
typedef struct {
    NodeVec declarations;
    VEC(const Source *) files; // each after those that it imports
} Program;

// imports.c. False if too much is missing to go on.
bool program_load(Frontend *frontend, const Source *source, const LoadOptions *options,
                  Program *program);

// Of two statements of one thing, the one whose file is later in `files` counts. Updates *chosen,
// which may be NULL, or reports that one file states `what` twice.
bool program_choose(Frontend *frontend, const Program *program, const Node **chosen,
                    const Node *offered, const char *what);
void program_free(Program *program);

// environment.c. Replaces the net by one module in its environment.
bool program_select_module(Frontend *frontend, Program *program, const char *name);

// scopes.c. Declares every name in every instance, and lists the entries.
void declare_all(Frontend *frontend, const Program *program);

// places.c
void compile_places(Frontend *frontend);

// signals.c. Variables and inputs follow the places. Groups and outputs are listed once resolved.
void compile_variables_and_inputs(Frontend *frontend);
void list_groups_and_outputs(Frontend *frontend);

// The tree that gives the value of a variable or an input.
const Expression *place_value(Arena *arena, const Place *place);

// The number of the value that a constant expression gives a variable.
bool variable_compile_number(Frontend *frontend, Site site, const Node *node, const Place *variable,
                             Tokens *number);

// events.c. Events and inboxes.
void compile_events(Frontend *frontend);

// silences.c. It needs the transitions.
void compile_silences(Frontend *frontend);

// transitions.c. Adds the model's transitions, and unfolds each in turn so that errors come in the
// source's order. Places and events must be there.
void compile_transitions(Frontend *frontend);

// carried.c. Under that name or as a C keyword is spelt, itself or perhaps through a macro in
// `code`.
bool action_body_mentions(Frontend *frontend, const Action *action, const char *name);

// Lists the names after `as` on these arcs among the values of the transition's last action.
bool name_carried_values(Frontend *frontend, Site site, const ColouredArc *arcs, size_t count,
                         Transition *transition);

// durations.c

enum { MAX_DELAY_MS = INT32_MAX };

// Where a duration stands, which decides what it may be.
typedef struct {
    const char *what; // "delay"
    int64_t most;
    bool may_be_steps;
    const char *why_not_zero; // or NULL, if it may be 0
    const char *example;      // as a help line
} DurationUse;

bool duration_is_in_steps(const Node *duration);

// Gives milliseconds, or steps.
bool duration_compile(Frontend *frontend, Site site, const Node *duration, const DurationUse *use,
                      uint64_t *result);

// assumptions.c
void compile_assumptions(Frontend *frontend);

// claims.c. It needs the finished net and the assumptions.
void compile_claim(Frontend *frontend, uint32_t scope, const Node *node);

// Gives the index of the first claim with this one's label and scope: `index`, if there is none.
uint32_t claim_enter_label(Frontend *frontend, const Claim *claim, uint32_t index);

// waivers.c
void compile_claims_and_waivers(Frontend *frontend);

// conditions.c. Conditions on markings, as claims and `final` state them. They need the finished
// net.

// NULL after an error.
const Predicate *condition_compile(Frontend *frontend, uint32_t scope, const Node *node);
const Predicate *final_compile(Frontend *frontend, uint32_t scope, const Node *node);

// For NODE_EXACTLY. Lists the cells of tokens and words that are not 0, in rising order, and in
// `values` the number of each variable that it names.
bool marking_compile(Frontend *frontend, uint32_t scope, const Node *node, ArcVec *cells,
                     ArcVec *values);

// Joins the parts with PREDICATE_ALL or PREDICATE_ANY, and frees the vector.
const Predicate *condition_join(Frontend *frontend, PredicateKind kind, PredicateVec *parts);

#endif
