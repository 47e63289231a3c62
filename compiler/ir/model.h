// The model: the coloured net that every reader builds, with modules instantiated and names
// resolved, beside the flat net that it unfolds to. Every command starts here.
#ifndef PNC_COMPILER_IR_MODEL_H
#define PNC_COMPILER_IR_MODEL_H

#include "analysis/machine/machine.h"
#include "analysis/machine/trigger.h"
#include "compiler/ir/arc.h"

// Limits on the unfolded net, whatever format it came from.
enum { MODEL_MAX_PLACES = 1000000, MODEL_MAX_BINDINGS = 1000000, MODEL_MAX_ARCS = 10000000 };
enum { QUEUE_MAX_CAPACITY = 65535, INBOX_MAX_CAPACITY = 255, INBOX_MAX_EVENTS = 250 };

// C as written, without its outer braces or parentheses. `text` is NULL where there is none.
typedef struct {
    const char *text;
    Span span; // of the text itself
} CText;

typedef struct {
    const char *name;
    int64_t value;
} Constant;

typedef struct {
    const char *name; // what C text in the scope calls it
    const Colour *colour;
} VisibleColour;

// A module's parameter that is given a variable, an input or an output.
typedef struct {
    const char *name;       // what C text in the scope calls it
    uint32_t place, output; // a Place or an Output; the other is NO_INDEX
} SignalAlias;

// The C that a module's instances share. Module 0 is the top level of all the files.
typedef struct {
    const char *name;
    Span span;
    VEC(CText) includes; // each with its quotes or angle brackets
    VEC(CText) contexts, codes;
} Module;

// An instance of a module. Scope 0 is the top level, and a parent comes before its children.
typedef struct {
    const char *name;       // qualified: "", "left", "arm.joint[2]"
    const char *local_name; // "joint", without the index
    uint32_t array_index;   // NO_INDEX outside an array; its elements are numbered from 0
    uint32_t array_length;
    uint32_t parent, module;
    Span span;
    // Its own and its parameters. Those of scope 0 are visible too, unless hidden by these.
    VEC(Constant) constants;
    VEC(VisibleColour) colours;
    VEC(SignalAlias) signals; // its parameters alone
} Scope;

// A model has its places in this order. A variable or an input is one flat place with no colour and
// no capacity, which holds the number of its value.
typedef enum { PLACE_TOKENS, PLACE_VARIABLE, PLACE_INPUT } PlaceKind;

typedef struct {
    const char *name;    // qualified: "left.ready". An imported name may be any UTF-8 text
    const char *alias;   // another name that claims may use (a PNML id), or NULL
    const char *comment; // the user's, without comment marks, or NULL
    Span span;           // of the name
    uint32_t scope;
    const Colour *colour;  // or NULL
    uint32_t first, count; // its flat places, one for each value of the colour
    Tokens capacity;       // or NO_BOUND
    uint32_t queue;        // its number among the ordered places, or NO_INDEX
    QueueKind order;
    Tokens initial_word; // see word.h
    CText carries;       // the C type of the value in each token of a queue
    PlaceKind kind;
    const Colour *values; // of a variable or an input: named or a range, or NULL for false and true
    CText reading;        // the C expression that gives an input
} Place;

// `group g = a | b;`. Arcs and conditions have its members in its place.
typedef struct {
    const char *name, *comment;
    Span span;
    uint32_t scope;
    const PlaceSlice *members; // in order, with those of nested groups, each once
    uint32_t member_count;
} Group;

// `output y = COND { C }`. Conditions have its expression in its place.
typedef struct {
    const char *name, *comment;
    Span span;
    uint32_t scope;
    const char *text;             // of the condition, on one line
    const Expression *expression; // on tokens and variables, but not on inputs
    const Predicate *condition;   // the same
    CText body;
} Output;

// Its events are adjacent.
typedef struct {
    Span span;
    uint32_t scope;
    uint32_t capacity;
    uint32_t first_event, event_count;
} Inbox;

static inline Queue place_queue(const Place *place) {
    return (Queue){place->order, place->first, place->count, (uint32_t)place->capacity};
}

typedef struct {
    const char *name, *comment;
    Span span;
    uint32_t scope;
    bool transient; // a post is dropped when nothing waits for it
    bool abnormal;  // so is every transition that waits for it
    CText carries;  // the C type of a post's value, in an inbox
} Event;

typedef struct {
    const char *name;
    const Colour *colour; // named or a range
    bool is_out;
} Parameter;

// A C variable for the value in one token of a queue, from `rx(data) as byte` on an arc. A name
// on both an input and an output passes the value on.
typedef struct {
    const char *name;
    uint32_t from_place, from_position; // a Place and a position in `match`, or NO_INDEX
    uint32_t to_place, to_position;     // a Place and a position in `put`, or NO_INDEX
} CarriedValue;

// A C variable for the value of a post, from `on speed as v`. It is zero if another event of an
// `a | b` was consumed. Events of one type in one `a | b` may give their values to the same name.
typedef struct {
    const char *name;
    uint32_t event;
} PostedValue;

// `after (C) in 100ms..2s`, or a fixed delay with no C and equal ends.
typedef struct {
    CText value;
    uint32_t shortest_ms, longest_ms;
} Delay;

// The C of one transition as declared. A `sync` has one for each member, run in order.
typedef struct {
    const char *name; // the member's, qualified
    uint32_t scope;   // whose `ctx`, constants and colours the C sees
    CText guard, body;
    uint32_t first_parameter, parameter_count; // among the transition's
    VEC(CarriedValue) values;
    VEC(PostedValue) posted;
    Delay delay; // a sync waits for the longest of its actions'
} Action;

// `set n = EXPR`, for the bindings in which `condition` holds. That lets a parameter choose the
// variable. Two that set one variable in one binding are an error, unless they are the same.
typedef struct {
    uint32_t variable;           // a Place
    const Expression *condition; // on parameters, or NULL for true
    const Expression *value;     // the variable's own integer, and not its number
    Span span;
} ColouredAssignment;

// `restarts t` or `restarts t(i)`, likewise. It is about each binding of `t` with those values.
typedef struct {
    uint32_t transition;
    const Expression *condition;
    const Expression *const *arguments; // NULL, or for each parameter of `t` a value or NULL
    Span span;
} Restart;

// A condition on the parameters, or the value that a sync gives to a parameter of a member.
typedef struct {
    const Expression *expression;
    uint32_t parameter; // NO_INDEX for a condition
} Constraint;

// A declared transition. Its index is the `transition` of its bindings in the flat net.
typedef struct {
    const char *name, *comment;
    Span span;             // of the name
    Span declaration;      // all of it, with the body
    const char *signature; // "a + b -> c unless d", for people to read
    uint32_t scope;
    VEC(Parameter) parameters;
    VEC(Action) actions;           // may be empty for an imported net
    const Constraint *constraints; // tried in order; each needs only parameters set before it
    const ColouredArc *arcs;
    // NULL, unless the only parameter picks among variants. All of them then have the arcs before
    // variant_starts[0], and variant v those from variant_starts[v] to variant_starts[v + 1] too.
    const uint32_t *variant_starts;
    const uint32_t *events;         // sorted, each once, with those of the options
    const EventWait *event_options; // each `a | b`; no two waits share an event or an inbox
    const Expression *condition;    // all its `if`s, or NULL
    const ColouredAssignment *assignments;
    const Restart *restarts;
    uint32_t constraint_count, arc_count, event_count;
    uint32_t event_option_count, assignment_count, restart_count;
    int32_t priority;
    uint32_t delay_ms, delay_spread_ms; // the longest, and by how much it may be shorter
    bool guarded;
    bool abnormal;         // by its own clause, a member's or an event: the check `normal` omits it
    bool may_be_dead;      // `allow dead` names it
    uint32_t first, count; // its bindings, once it is unfolded
} Transition;

typedef enum {
    CLAIM_NEVER,
    CLAIM_ALWAYS,
    CLAIM_REACHABLE,
    CLAIM_HOME,
    CLAIM_SETTLED,
    CLAIM_WITHIN,
    CLAIM_FOR,
} ClaimKind;

typedef struct {
    ClaimKind kind;
    const Predicate *condition; // as written: P for `never P`, and B for `whenever A then B`
    const char *text;           // "never a && b", on one line and without its label
    Span span;
    uint32_t scope;
    const char *label; // or NULL
    // For CLAIM_WITHIN and CLAIM_FOR.
    Trigger trigger;
    const char *trigger_text, *response_text; // "on stop" and "!moving"
    uint64_t bound;
    bool in_steps; // or else in milliseconds
} Claim;

typedef enum {
    ASSUME_STEP_EVERY,
    ASSUME_IDLE_EVERY,
    ASSUME_AT_MOST_EVERY,
    ASSUME_AT_LEAST_EVERY,
} AssumptionKind;

// All of a model's hold at once, and the reader has seen to it that they can.
typedef struct {
    AssumptionKind kind;
    uint32_t event;   // or NO_INDEX
    uint32_t ms;      // not 0
    const char *text; // "step every 1ms", on one line
    Span span;
    uint32_t scope;
} Assumption;

typedef enum { WAIVER_DEAD, WAIVER_FINAL, WAIVER_IRREVERSIBLE, WAIVER_UNTIMED } WaiverKind;

typedef struct {
    WaiverKind kind;
    const char *text; // "allow dead t1, t2", on one line
    Span span;
    uint32_t scope;
} Waiver;

// `allow NAME;` silences a warning in its scope and those inside it, and `allow NAME a, b;` only
// where it is about these. Each name stands for the transition, the event and the input, variable,
// group or output that have it.
typedef struct {
    const char *warning; // as written; the reader does not know the names
    Span span;           // of that
    uint32_t scope;
    const uint32_t *transitions, *events;
    uint32_t transition_count, event_count;
    const char *const *signals; // qualified names
    uint32_t signal_count;
} Silence;

static inline bool silence_is_for_scope(const Silence *silence) {
    return !silence->transition_count && !silence->event_count && !silence->signal_count;
}

// A zeroed model is empty. Its arena holds all that its vectors point to.
typedef struct {
    Arena arena;
    const char *name;
    bool is_named_after_file;
    Span span;
    VEC(const Source *) sources; // the input, then each import
    VEC(Module) modules;
    VEC(Scope) scopes;
    VEC(const Colour *) colours; // those that have names
    VEC(Place) places;
    VEC(Tokens) initial; // for each flat place
    VEC(Group) groups;
    VEC(Output) outputs;
    VEC(Event) events;
    VEC(Inbox) inboxes;
    VEC(Transition) transitions;
    VEC(Claim) claims;
    VEC(Assumption) assumptions;
    VEC(Waiver) waivers;
    VEC(Silence) silences;
    VEC(const char *) caveats; // the reader's warnings about what it could not model
    const Predicate *final;    // where stopping is no deadlock, or NULL
    bool may_be_irreversible;
    bool may_be_untimed; // `controller` need not be decided for the machine
    Schedule schedule;

    Net net;
    // For each binding, the number of each parameter's value in its colour.
    VEC(const uint32_t *) binding_values;
} Model;

// Makes an empty model with module 0 and scope 0.
void model_init(Model *model);
void model_free(Model *model);

// The Place that a flat place belongs to.
const Place *model_place_of(const Model *model, uint32_t flat_place);

// The position of the inbox that an event is in, or NO_INDEX.
uint32_t model_inbox_of(const Model *model, uint32_t event);

// The integer that number 0 of a variable or an input stands for.
static inline int64_t place_lowest_value(const Place *place) {
    return place->values && place->values->kind == COLOUR_RANGE ? place->values->low : 0;
}

#endif
