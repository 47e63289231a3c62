// Firings and predicates with the inputs left free, and the values that make them come true.
#ifndef PNC_ANALYSIS_LOWERING_FREE_INPUTS_H
#define PNC_ANALYSIS_LOWERING_FREE_INPUTS_H

#include "analysis/engine/budget.h"
#include "analysis/net/inputs.h"
#include "analysis/net/trace.h"

// Where some values of the inputs make it hold. It names no input. NULL if the budget stops.
const Predicate *predicate_for_some_inputs(Arena *arena, const Net *net, const Predicate *predicate,
                                           Budget *budget);

// `marking` has inputs with which the binding can fire.
typedef void FiringVisitor(void *context, uint32_t binding, const Tokens *marking);

// Visits, in order of turns, each binding that some inputs let fire, once for each marking that it
// can lead to. Returns the work that it took.
uint64_t free_inputs_visit(const Net *net, Graph graph, const Tokens *marking, FiringVisitor *visit,
                           void *context);

// These are as inputs_allow. In the first, the firing must also give the variables the values that
// they have in `target`. In the second, it must set one out of range.
bool inputs_lead_to(const Net *net, Graph graph, uint32_t binding, const Tokens *target,
                    Tokens *marking);
bool inputs_overflow(const Net *net, Graph graph, uint32_t binding, Tokens *marking);

// Whether its firing sets a variable out of range, with the inputs as they are.
bool binding_overflows(const Net *net, uint32_t binding, const Tokens *marking);

// Whether nothing can fire, whatever the inputs.
bool marking_is_deadlock(const Net *net, Graph graph, const Tokens *marking);

void marking_clear_inputs(const Net *net, Tokens *marking);

// Appends the changes that turn the inputs of one marking into those of another.
void trace_add_input_changes(Trace *trace, const Net *net, const Tokens *from, const Tokens *to);

// Appends a firing that leads to the variables of `target`, after the changes of inputs that it
// needs, and makes both in `marking`. False if there is none, or a count overflows.
bool trace_add_firing(Trace *trace, const Net *net, Graph graph, uint32_t binding,
                      const Tokens *target, Tokens *marking);

#endif
