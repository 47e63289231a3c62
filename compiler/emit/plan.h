// Every decision about a controller that more than one part of its text depends on: its names, the
// width of its counters, and how a step finds a transition. A plan depends only on the model, the
// structure and the bounds, never on an engine.
#ifndef PNC_COMPILER_EMIT_PLAN_H
#define PNC_COMPILER_EMIT_PLAN_H

#include "compiler/emit/emit.h"
#include "compiler/emit/signals.h"

enum { WIDTH_COUNT = 4 }; // counters have 8 << width bits

// Names of the interface that give way to a net's own.
typedef enum { ADDED_POLLS, ADDED_FAULT_LATE, ADDED_COUNT } AddedName;

// The bindings that differ only in `out` values, and take one turn in the schedule.
typedef struct {
    const char *name;
    uint32_t first, count;  // its bindings
    const Binding *binding; // the first of them
    const Transition *transition;
    uint32_t timer;     // or NO_INDEX
    uint32_t key;       // it is in the ready set while this place has tokens, or always if NO_INDEX
    uint32_t level_end; // the first turn of a lower priority
    bool in_conflict;   // it must be drawn from among the ready turns of its priority
    bool draws_out;     // it has several bindings, and an `out` parameter that no body sets
    bool heeds_inputs;  // its condition reads one
    bool computes_delay; // its timer asks C text how long to run
    bool waits_for_inbox;
} Turn;

// The C text of an action.
typedef enum { PIECE_GUARD, PIECE_BODY, PIECE_DELAY, PIECE_COUNT } Piece;

// The struct that `ctx` points to in one scope. All is NULL where there is none.
typedef struct {
    const char *type;
    const char *member; // of its parent's struct
    const char *path;   // from the controller, as in `m_->ctx.joint[2]`
} Context;

typedef struct {
    Arena arena;
    const Model *model;
    const Net *net;
    const Gate *gate;
    const EmitOptions *options;
    const char *prefix, *upper_prefix;
    const char *added_names[ADDED_COUNT]; // whole, once the symbols are collected
    const char *fault_input;              // likewise
    const char **post_functions;          // likewise, for each event that carries a value

    // Parts of identifiers, distinct within each array.
    const char **flat_place_names, **place_names, **transition_names, **event_names;
    const char **constant_names; // the top level's constants, then the values of the named colours
    Map first_values;            // from the address of a colour, in `constant_names`

    Context *contexts; // for each scope, once the declarations are written

    // The header numbers the flat places that hold tokens by width, so that each width is one
    // array.
    uint32_t place_count;
    const uint32_t *places_in_order;
    uint32_t width_starts[WIDTH_COUNT + 1];
    const char **counters; // for each flat place, as in `m_->tokens8_[NET_P_ready]`
    uint8_t *widths;       // likewise
    bool wide_counts;      // the tokens of some place may not fit 32 bits
    uint32_t cell_bits;    // of the arrays that hold queues

    VEC(Signal) signals;        // the variables and the inputs as their places come, then outputs
    NamedSignalVec *signals_of; // for each scope: its own and its parameters
    IndexVec *followers;        // for each flat place, the outputs with C that depend on it
    Sight **sights; // for each transition: by action and then by piece, once those are written
    Sight *signal_sights; // likewise for each signal
    bool inputs_may_fault, drives_outputs;
    bool overflows; // some formula may not fit 64 bits
    Span overflow;  // of the first

    VEC(Turn) turns;         // in the order of the schedule, without those that can never fire
    const uint32_t *turn_of; // for each binding, or NO_INDEX
    uint32_t timer_count;
    Pace pace;
    bool reads_clock_once; // in a step, as the machine does
    bool numbers_bindings; // some binding's number is not its transition's
    bool has_ready_set, has_transients, has_conflicts, draws;
    bool counts_posts;       // some event is in no inbox
    bool reads_first_delays; // a turn that computes its delay is enabled from the start

    // The turns whose timer or bit in the ready set follows a watch. Watches are the flat places,
    // then the declared ones, whose watchers care about the total or the order. One that no firing
    // touches has none.
    IndexVec *watchers;
    uint32_t watch_count;
} Plan;

Plan plan_make(const Model *model, const Gate *gate, const EmitOptions *options);
void plan_free(Plan *plan);

// Appends pnc's own text, in which `$` stands for the prefix and `@` for the upper-case prefix.
// Returns all of `out`. A prefix is an identifier, so a format keeps its conversions.
__attribute__((format_arg(3))) const char *plan_expand(const Plan *plan, StrBuf *out,
                                                       const char *text);

// As printf with an expanded format, into the plan's arena or onto `out`.
__attribute__((format(printf, 2, 3))) const char *plan_text(Plan *plan, const char *format, ...);
__attribute__((format(printf, 3, 0))) void plan_format(const Plan *plan, StrBuf *out,
                                                       const char *format, va_list arguments);

// These too are in the plan's arena. Names are the user's, and may be any text.
const char *plan_join(Plan *plan, StringVec *texts, const char *separator); // frees `texts`
const char *plan_binding_name(Plan *plan, uint32_t binding);
const char *plan_place_name(Plan *plan, uint32_t flat_place);

// The header's constant for a value of a named colour. NULL for any other colour or number.
const char *plan_value_name(Plan *plan, const Colour *colour, int64_t value);

// The counter of the flat place that the C expression `number` gives, which has this width.
const char *plan_counter(Plan *plan, uint32_t width, const char *number);

// The watches that a firing touches, in rising order. The caller frees them.
IndexVec plan_watches_of(const Plan *plan, const Binding *binding);

// Whether the controller keeps a ring for it: a queue with colours or values.
bool place_has_ring(const Place *place);

// The variable or the input that a flat place stands for, or NULL.
static inline const Signal *plan_signal_at(const Plan *plan, uint32_t flat_place) {
    return flat_place < plan->place_count ? NULL
                                          : &plan->signals.items[flat_place - plan->place_count];
}

// signals.c, for plan_make.
void plan_signals(Plan *plan);

// Whether it starts with the longest delay, which the first step then cuts down to its own.
bool turn_reads_first_delay(const Plan *plan, const Turn *turn);

// Whether the net has an assumption on the clock.
static inline bool plan_is_paced(const Plan *plan) {
    return plan->pace.kind != PACE_ANY;
}

static inline bool plan_has_clock(const Plan *plan) {
    return plan->timer_count || plan_is_paced(plan);
}

// Whether `catch_up` counts the timers down. Otherwise only the start of a step does.
static inline bool plan_catches_up_timers(const Plan *plan) {
    return plan->timer_count && !plan->reads_clock_once;
}

// Whether the bounds alone show that it holds.
static inline bool plan_limit_always_holds(const Plan *plan, TokenLimit limit) {
    return limit_holds(limit, plan->gate->bounds);
}

// Whether it is an `out` parameter with a body to set it.
bool transition_body_sets(const Transition *transition, size_t parameter);

// The action whose C sees a parameter, or NULL.
const Action *transition_owner_of(const Transition *transition, size_t parameter);

#endif
