// The model: the coloured net that every reader builds, with modules instantiated and names
// resolved, beside the flat net that it unfolds to. Every command starts here.
#ifndef PNC_COMPILER_IR_MODEL_H
#define PNC_COMPILER_IR_MODEL_H

#include "analysis/machine/machine.h"
#include "analysis/machine/trigger.h"
#include "compiler/ir/arc.h"

// Limits on the unfolded net, whatever format it came from.
enum { MODEL_MAX_PLACES = 1000000, MODEL_MAX_BINDINGS = 1000000, MODEL_MAX_ARCS = 10000000 };
enum { QUEUE_MAX_CAPACITY = 65535 };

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
} Scope;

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
} Place;

static inline Queue place_queue(const Place *place) {
    return (Queue){place->order, place->first, place->count, (uint32_t)place->capacity};
}

typedef struct {
    const char *name, *comment;
    Span span;
    uint32_t scope;
    bool transient; // a post is dropped when nothing waits for it
    bool abnormal;  // so is every transition that waits for it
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

// The C of one transition as declared. A `sync` has one for each member, run in order.
typedef struct {
    const char *name; // the member's, qualified
    uint32_t scope;   // whose `ctx`, constants and colours the C sees
    CText guard, body;
    uint32_t first_parameter, parameter_count; // among the transition's
    VEC(CarriedValue) values;
} Action;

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
    const uint32_t *events; // sorted, each once
    uint32_t constraint_count, arc_count, event_count;
    int32_t priority;
    uint32_t delay_ms;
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
    VEC(Event) events;
    VEC(Transition) transitions;
    VEC(Claim) claims;
    VEC(Assumption) assumptions;
    VEC(Waiver) waivers;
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

#endif
