#include "tests/helpers/reference.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/net/inputs.h"
#include "support/memory.h"

static uint32_t state_count(const Reference *reference) {
    return (uint32_t)reference->depths.count;
}

static size_t marking_bytes(const Reference *reference) {
    return net_cell_count(reference->net) * sizeof(Tokens);
}

const Tokens *reference_marking(const Reference *reference, uint32_t state) {
    return (const void *)reference->markings.entries.items[state].key;
}

static uint32_t visit(Reference *reference, const Tokens *marking, uint32_t depth) {
    const uint32_t next = state_count(reference);
    const uint32_t state =
        map_intern_bytes(&reference->markings, marking, marking_bytes(reference), next);
    if (state == next) {
        vec_push(&reference->depths, depth);
    }
    return state;
}

static Tokens *without_inputs(const Net *net, const Tokens *marking) {
    Tokens *copy = marking_copy(net, marking);
    memset(copy + net_first_input(net), 0, net->input_count * sizeof *copy);
    return copy;
}

// Steps to the next values of the inputs. After the last they are all 0 again.
static bool next_inputs(const Net *net, Tokens *marking) {
    for (uint32_t p = net_first_input(net); p < net->place_count; p++) {
        if (marking[p] < net_highest_value(net, p)) {
            marking[p]++;
            return true;
        }
        marking[p] = 0;
    }
    return false;
}

static bool is_met_by_some_inputs(const Net *net, const Predicate *predicate, bool value,
                                  const Tokens *marking) {
    SCOPED(memory) Tokens *tried = without_inputs(net, marking);
    bool met = false;
    do {
        met = predicate_holds(predicate, tried) == value;
    } while (!met && next_inputs(net, tried));
    return met;
}

static bool leaves_range(const Net *net, uint32_t binding, const Tokens *marking) {
    bool leaves = false;
    for (uint32_t i = 0; i < net->bindings[binding].effect_count; i++) {
        const Effect *effect = &net->bindings[binding].effects[i];
        leaves |=
            effect->kind == EFFECT_SET && !firing_stays_in_range(net, &effect->assignment, marking);
    }
    return leaves;
}

// False if a count overflows.
static bool add_edges(Reference *reference, uint32_t state, uint32_t binding) {
    const Net *net = reference->net;
    const uint32_t depth = reference->depths.items[state] + 1;
    const size_t first = reference->edges.count;
    SCOPED(memory) Tokens *marking = marking_copy(net, reference_marking(reference, state));
    bool fits = true;
    do {
        if (!firing_allowed(net, reference->graph, binding, marking)) {
            continue;
        }
        if (leaves_range(net, binding, marking)) {
            reference->overflow_depth = MIN(depth, reference->overflow_depth);
        }
        SCOPED(memory) Tokens *fired = marking_copy(net, marking);
        fits &= firing_apply(net, binding, fired);
        SCOPED(memory) Tokens *next = without_inputs(net, fired);
        const uint32_t to = visit(reference, next, depth);
        size_t e = first;
        while (e < reference->edges.count && reference->edges.items[e].to != to) {
            e++;
        }
        if (e == reference->edges.count) {
            vec_push(&reference->edges, (ReferenceEdge){state, to, binding});
        }
    } while (next_inputs(net, marking));
    return fits;
}

Reference reference_search(const Net *net, Graph graph, uint32_t most_markings) {
    Reference reference = {.net = net, .graph = graph, .overflow_depth = NO_INDEX};
    SCOPED(memory) Tokens *initial = without_inputs(net, net->initial);
    visit(&reference, initial, 0);
    uint32_t state = 0;
    bool overflowed = false;
    for (; state < state_count(&reference) && state_count(&reference) <= most_markings; state++) {
        for (uint32_t t = 0; t < net->binding_count; t++) {
            overflowed |= !add_edges(&reference, state, t);
        }
    }
    reference.complete = !overflowed && state == state_count(&reference);
    return reference;
}

static bool is_unexcused_deadlock(const Reference *reference, const Predicate *excuse,
                                  const Tokens *marking) {
    const Net *net = reference->net;
    SCOPED(memory) Tokens *tried = without_inputs(net, marking);
    do {
        for (uint32_t t = 0; t < net->binding_count; t++) {
            if (firing_allowed(net, reference->graph, t, tried)) {
                return false;
            }
        }
    } while (next_inputs(net, tried));
    return !excuse || is_met_by_some_inputs(net, excuse, false, marking);
}

static bool asks_for_a_way_back(const Question *question) {
    return question->kind == ASK_REVERSIBLE || question->kind == ASK_HOME;
}

// For each state, whether a trace that ends there settles the question.
static bool *find_endings(const Reference *reference, const Question *question) {
    bool *endings = memory_new(state_count(reference), sizeof *endings);
    for (uint32_t s = 0; s < state_count(reference); s++) {
        const Tokens *marking = reference_marking(reference, s);
        if (question->kind == ASK_DEADLOCK_FREE) {
            endings[s] = is_unexcused_deadlock(reference, question->condition, marking);
        } else if (question->kind == ASK_REACHABLE) {
            endings[s] = is_met_by_some_inputs(reference->net, question->condition, true, marking);
        } else if (reference->complete) {
            endings[s] =
                question->kind == ASK_HOME
                    ? !is_met_by_some_inputs(reference->net, question->condition, true, marking)
                    : s > 0;
        }
    }
    for (bool changed = asks_for_a_way_back(question); changed;) {
        changed = false;
        for (size_t e = reference->edges.count; e-- > 0;) {
            const ReferenceEdge edge = reference->edges.items[e];
            if (endings[edge.from] && !endings[edge.to]) {
                endings[edge.from] = false;
                changed = true;
            }
        }
    }
    return endings;
}

uint32_t reference_shortest(const Reference *reference, const Question *question) {
    if (question->kind == ASK_IN_RANGE) {
        return reference->overflow_depth;
    }
    bool *endings = find_endings(reference, question);
    uint32_t length = NO_INDEX;
    for (uint32_t s = state_count(reference); s-- > 0;) {
        length = endings[s] ? reference->depths.items[s] : length;
    }
    free(endings);
    return length;
}

// A search from the trace's end that finds the way back refutes it, even in an unbounded net.
static bool finds_a_way_back(const Reference *reference, const Question *question,
                             const Tokens *end) {
    Net from_end = *reference->net;
    from_end.initial = end;
    Reference onward = reference_search(&from_end, reference->graph, state_count(reference) + 1);
    bool found = false;
    for (uint32_t s = 0; s < state_count(&onward) && !found; s++) {
        const Tokens *marking = reference_marking(&onward, s);
        found = question->kind == ASK_HOME
                    ? is_met_by_some_inputs(&from_end, question->condition, true, marking)
                    : marking_equal(&from_end, marking, reference->net->initial);
    }
    reference_free(&onward);
    return found;
}

// Unfolds the trace, so that it does not rest on trace_replay's shortcut for repeats.
// `*overflows` says whether its last step leaves a variable's range.
static bool fire_unfolded(const Reference *reference, const Trace *trace, Tokens *marking,
                          bool *overflows) {
    if (trace_length(trace) > 100000) {
        *overflows = true;
        return trace_replay(trace, reference->net, reference->graph, marking);
    }
    for (size_t r = 0; r < trace->runs.count; r++) {
        const TraceRun run = trace->runs.items[r];
        for (size_t i = 0; i < run.length * (size_t)run.repeats; i++) {
            const uint32_t t = trace->steps.items[run.first + i % run.length];
            *overflows =
                !step_changes_input(reference->net, t) && leaves_range(reference->net, t, marking);
            if (step_changes_input(reference->net, t)) {
                const InputChange change = input_change_of(reference->net, t);
                marking[change.place] = change.value;
            } else if (!firing_allowed(reference->net, reference->graph, t, marking) ||
                       !firing_apply(reference->net, t, marking)) {
                return false;
            }
        }
    }
    return true;
}

static const char *object_to_trace(const Reference *reference, const Question *question,
                                   const Answer *answer) {
    Tokens *end = marking_copy(reference->net, reference->net->initial);
    const char *objection = NULL;
    bool overflows = false;
    if (!fire_unfolded(reference, &answer->trace, end, &overflows)) {
        objection = "the trace does not fire";
    } else if (question->kind == ASK_IN_RANGE) {
        objection = overflows ? NULL : "the trace does not end by leaving a range";
    } else if (question->kind == ASK_BOUNDED) {
        bool pumps = trace_pumps(&answer->pump, reference->net, reference->graph, end);
        for (int round = 0; round < 20; round++) {
            pumps = pumps && fire_unfolded(reference, &answer->pump, end, &overflows);
        }
        objection = pumps ? NULL : "the pump does not pump";
    } else if (asks_for_a_way_back(question)) {
        objection = finds_a_way_back(reference, question, end) ? "there is a way back" : NULL;
    } else if (question->kind == ASK_REACHABLE
                   ? !predicate_holds(question->condition, end)
                   : !is_unexcused_deadlock(reference, question->condition, end)) {
        objection = "the trace ends in the wrong marking";
    }
    free(end);
    return objection;
}

static const char *object_to_fires(const Reference *reference, const Answer *answer) {
    bool all = true;
    for (uint32_t g = 0; g < reference->net->transition_count; g++) {
        bool fired = false;
        for (size_t e = 0; e < reference->edges.count; e++) {
            fired |= reference->net->bindings[reference->edges.items[e].binding].transition == g;
        }
        const Truth said = answer->fires ? answer->fires[g] : TRUTH_UNKNOWN;
        if (said == truth_of(!fired) && (fired || reference->complete)) {
            return "a transition is wrongly called live or dead";
        }
        all &= fired;
    }
    return answer->holds == truth_of(!all) && (all || reference->complete) ? "wrong verdict" : NULL;
}

static bool says(const char *decimal, Tokens number) {
    return decimal && strtoll(decimal, NULL, 10) == number;
}

static const char *object_to_figures(const Reference *reference, const Question *question,
                                     const Answer *answer) {
    Tokens max_place = 0;
    Tokens max_marking = 0;
    for (uint32_t p = 0; p < reference->net->place_count; p++) {
        Tokens bound =
            p < net_first_input(reference->net) ? 0 : net_highest_value(reference->net, p);
        for (uint32_t s = 0; s < state_count(reference); s++) {
            const Tokens tokens = reference_marking(reference, s)[p];
            bound = tokens > bound ? tokens : bound;
        }
        if (question->kind == ASK_BOUNDS &&
            (answer->bounds[p] < bound || (reference->complete && answer->bounds[p] != bound))) {
            return "a bound is wrong";
        }
        max_place = bound > max_place && p < net_first_variable(reference->net) ? bound : max_place;
    }
    for (uint32_t s = 0; s < state_count(reference); s++) {
        Tokens sum = 0;
        for (uint32_t p = 0; p < net_first_variable(reference->net); p++) {
            sum += reference_marking(reference, s)[p];
        }
        max_marking = sum > max_marking ? sum : max_marking;
    }
    const Counts *counts = &answer->counts;
    const bool right = says(counts->markings, state_count(reference)) &&
                       says(counts->firings, (Tokens)reference->edges.count) &&
                       says(counts->max_place, max_place) && says(counts->max_marking, max_marking);
    return question->kind == ASK_COUNTS && reference->complete && !right ? "a count is wrong"
                                                                         : NULL;
}

const char *reference_objection(const Reference *reference, const Question *question,
                                const Answer *answer) {
    const QuestionKind kind = question->kind;
    if (answer->holds == TRUTH_UNKNOWN && kind != ASK_ALL_FIRE) {
        return NULL;
    }
    switch (kind) {
    case ASK_ALL_FIRE:
        return object_to_fires(reference, answer);
    case ASK_BOUNDED:
    case ASK_BOUNDS:
    case ASK_COUNTS:
        if (answer->holds == TRUTH_YES) {
            return object_to_figures(reference, question, answer);
        }
        if (reference->complete) {
            return "the net is bounded";
        }
        return kind == ASK_BOUNDED ? object_to_trace(reference, question, answer) : NULL;
    case ASK_REVERSIBLE:
    case ASK_DEADLOCK_FREE:
    case ASK_REACHABLE:
    case ASK_HOME:
    case ASK_IN_RANGE:
        break;
    }
    if (answer->holds == truth_of(kind == ASK_REACHABLE)) {
        return object_to_trace(reference, question, answer);
    }
    return reference_shortest(reference, question) != NO_INDEX ? "a trace says otherwise" : NULL;
}

void reference_free(Reference *reference) {
    map_free(&reference->markings);
    vec_free(&reference->depths);
    vec_free(&reference->edges);
}
