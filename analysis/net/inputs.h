// Inputs. They have cells in a marking so that predicates can name them, but any of them may change
// between two firings, and no binding changes one.
#ifndef PNC_ANALYSIS_NET_INPUTS_H
#define PNC_ANALYSIS_NET_INPUTS_H

#include "analysis/net/firing.h"
#include "analysis/net/predicate.h"

enum { MOST_INPUTS = 10000, MOST_INPUT_VALUES = 65536 }; // so that a change fits a step's number

typedef struct {
    uint32_t place;
    Tokens value;
} InputChange;

// These three are about the steps of a trace.
static inline bool step_changes_input(const Net *net, uint32_t step) {
    return step >= net->binding_count;
}

static inline uint32_t input_change_step(const Net *net, InputChange change) {
    return net->binding_count + (uint32_t)change.value * net->input_count +
           (change.place - net_first_input(net));
}

static inline InputChange input_change_of(const Net *net, uint32_t step) {
    const uint32_t number = step - net->binding_count;
    return (InputChange){net_first_input(net) + number % net->input_count,
                         number / net->input_count};
}

bool predicate_reads_inputs(const Net *net, const Predicate *predicate);
bool binding_tests_inputs(const Net *net, const Binding *binding);
bool binding_assigns_inputs(const Net *net, const Binding *binding); // a `set` reads one

// Whether it passes all its tests but a condition on inputs.
bool binding_is_enabled_but_for_inputs(const Net *net, uint32_t binding, const Tokens *marking);

// What is left of a predicate, with all cells but the inputs as the marking has them.
const Predicate *predicate_on_inputs(Arena *arena, const Net *net, const Predicate *predicate,
                                     const Tokens *marking);

// What it takes for a binding to fire in this marking, if only the inputs may differ.
const Predicate *predicate_allowing(Arena *arena, const Net *net, Graph graph, uint32_t binding,
                                    const Tokens *marking);

// A range of values for each input, by its place. Other cells are not used.
typedef struct {
    Tokens *least, *most;
} InputBox;

InputBox input_box_whole(const Net *net); // release with input_box_free()
void input_box_free(InputBox *box);

// Narrows the box to one all over which a predicate on inputs holds. False, leaving it as it was,
// if there is none or `*work` runs out, which is then 0.
bool input_box_satisfy(InputBox box, const Predicate *on_inputs, uint64_t *work);

// These change inputs in the marking, and only those that they must, so that the predicate holds,
// or the binding is enabled or can fire. False, with the marking as it was, if no values will do.
bool inputs_satisfy(const Net *net, const Predicate *predicate, Tokens *marking);
bool inputs_enable(const Net *net, uint32_t binding, Tokens *marking);
bool inputs_allow(const Net *net, Graph graph, uint32_t binding, Tokens *marking);

#endif
