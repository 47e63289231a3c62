// What the explanations of a refusal share. Each kind of failure has a file, explain_*.c. They may
// search a little more to find a cause, but say only what is proved, and never change a verdict.
#ifndef PNC_COMPILER_GATE_EXPLAINER_H
#define PNC_COMPILER_GATE_EXPLAINER_H

#include "compiler/gate/evidence.h"
#include "compiler/gate/obligation.h"

typedef struct {
    const Gate *gate;
    const Model *model;
    const Net *net;
    const char *subject; // "the net", or that without its abnormal transitions
    Diagnostics *diagnostics;
    bool *explained; // for each transition: a message has already said why it does not fire
    bool *blamed; // for each transition: a message has already named it as the winner of a conflict
    Arena arena;  // holds the texts and markings that the functions below return
} Explainer;

#define HELP_ON_CLAIMED_INPUTS                                                                     \
    "an input can change before the controller has taken a step; say how soon it must react, "     \
    "with `whenever ... within ...` or `settled`"

const Transition *transition_of(const Explainer *explainer, uint32_t binding);
const char *transition_text(Explainer *explainer, uint32_t transition);
const char *binding_text(Explainer *explainer, uint32_t binding);
const char *place_text(Explainer *explainer, uint32_t flat_place);
const char *marking_text(Explainer *explainer, const Tokens *marking);
const char *predicate_text(Explainer *explainer, const Predicate *predicate);
const char *trace_text(Explainer *explainer, const Trace *trace);
const char *claim_text(Explainer *explainer, const Claim *claim); // quoted, with label and instance

// 'a', 'b' and 'c'. A long list ends with how many more there are.
typedef const char *Namer(Explainer *explainer, uint32_t index);
const char *list_text(Explainer *explainer, const IndexVec *items, Namer *name);

const Tokens *marking_after(Explainer *explainer, const Trace *trace);
uint32_t last_firing(const Explainer *explainer, const Trace *trace); // or NO_INDEX

// The last firing's declaration, or else the net's.
Span span_after(const Explainer *explainer, const Trace *trace);

// Adds the lines `after:` and `marking:`.
void show_trace(Explainer *explainer, const Trace *trace);

// Adds the line `inputs:`, if the net has any.
void show_inputs(Explainer *explainer, const Tokens *marking);

// Adds a story's lines, and `marking:`.
void show_story(Explainer *explainer, const Story *story);

// For an endless story, that at the start of its loop. The caller frees it.
MachineState state_after(const Explainer *explainer, const Story *story);

// What to do about the oldest post in the inboxes, or NULL if they are empty.
const char *stale_post_help(Explainer *explainer, const MachineState *state);

void explain_whenever(Explainer *explainer, const Obligation *obligation);
void explain_unsafe_in_time(Explainer *explainer, const Obligation *obligation);
void explain_controller_in_time(Explainer *explainer, const Obligation *obligation);
void explain_out_of_range(Explainer *explainer, const Obligation *obligation);
void explain_never_idle(Explainer *explainer);
void explain_deadlock(Explainer *explainer, const Obligation *obligation);
void explain_no_return(Explainer *explainer, const Obligation *obligation); // to a reset or a home
void explain_dead_transitions(Explainer *explainer, const Obligation *obligation);

// A binding that is enabled and yet cannot fire.
typedef struct {
    uint32_t loser;
    uint32_t winner; // NO_INDEX where there is no conflict
} Conflict;

Conflict conflict_at(const Net *net, Graph graph, uint32_t binding, const Tokens *marking);

// Under an error about the loser: who wins and why, the trace to that marking, and the cure. For a
// loser that has been explained already, only the first.
void explain_conflict(Explainer *explainer, Conflict conflict, const Trace *trace);

#endif
