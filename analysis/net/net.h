// The flat net: numbered places and bindings with no names, colours or C. builder.h makes one, and
// nothing changes it afterwards. firing.h says what it does.
#ifndef PNC_ANALYSIS_NET_NET_H
#define PNC_ANALYSIS_NET_NET_H

#include <stdbool.h>
#include <stdint.h>

#include "support/assert.h"
#include "support/map.h"

// A marking is an array of net_cell_count() cells: a token count for each place, then a word for
// each queue. No cell, weight or constant exceeds TOKENS_MAX, so the sum of two never wraps.
// The last places stand for the variables and then the inputs. Each holds the number of its value.
typedef int64_t Tokens;
#define TOKENS_MAX ((INT64_C(1) << 62) - 1)
#define NO_BOUND INT64_C(-1)

// For sums of products of Tokens.
__extension__ typedef __int128 WideTokens;

typedef struct {
    uint32_t place;
    Tokens weight;
} Arc;

// Sorted by place, each place once, no weight 0.
typedef struct {
    const Arc *items;
    uint32_t count;
} Arcs;

typedef VEC(Arc) ArcVec;

static inline Arcs arcs_of(const ArcVec *arcs) {
    return (Arcs){arcs->items, (uint32_t)arcs->count};
}

// Places first..first+count-1 hold at most `most` tokens together. A negative `most` never holds.
typedef struct {
    uint32_t first, count;
    Tokens most;
} TokenLimit;

typedef enum {
    QUEUE_FIFO,   // takes the oldest tokens
    QUEUE_STACK,  // takes the newest tokens
    QUEUE_STREAM, // takes the oldest run that matches, wherever it stands
} QueueKind;

// An ordered place. Places first..first+colours-1 count its tokens by colour, under a capacity, so
// dropping the queues gives the net with order forgotten. Its cell holds the order (see word.h).
typedef struct {
    QueueKind kind;
    uint32_t first, colours;
    uint32_t capacity;
} Queue;

// What a binding does to the order in one queue. The same tokens are tested and moved.
typedef struct {
    uint32_t queue;
    const uint32_t *match; // colours that must be there, in the order they are taken
    uint32_t match_length;
    uint32_t take_length; // this prefix of `match` is removed; the rest is only read
    const uint32_t *put;  // colours added, in the order they arrive
    uint32_t put_length;
} QueueArc;

typedef struct Predicate Predicate; // see predicate.h

// `a | b`, in the order written. A weight is what the place must hold for one token to be spare.
// No two lists of a binding share a place, and none has a place of a queue.
typedef struct {
    const Arc *items;
    uint32_t count;
} Alternatives;

// Places first..first+count-1. A queue is cleared whole.
typedef struct {
    uint32_t first, count;
    uint32_t queue; // or NO_INDEX
} Clearing;

// Where `condition` holds, the value is `terms` + `constant`.
typedef struct {
    const Predicate *condition;
    Arcs terms;
    Tokens constant;
} ValuePiece;

// The first piece that applies gives the variable's number, and the last always applies. A number
// out of range fails the check `in_range`; for the other checks it stops at the nearer end.
typedef struct {
    uint32_t place, piece_count;
    const ValuePiece *pieces;
} Assignment;

// A switch on a test or an effect lists every kind and has no `default`, so a new kind stops the
// build wherever it must be handled. A binding has them in the order of their kinds.
typedef enum {
    TEST_TOKENS,    // these `tokens` are there, to be taken or only read; at most one such test
    TEST_INHIBITOR, // the `limit` holds
    TEST_CAPACITY,  // likewise, so that there is room for what any binding of the choice adds
    TEST_ORDER,     // the queue offers the colours that `order` matches
    // The rest are not plain: engines see them only once they are lowered.
    TEST_ALTERNATIVES, // one of the `alternatives` has a spare token
    TEST_CONDITION,    // the user's `condition` holds; at most one such test
    TEST_ROOM,         // as TEST_CAPACITY, where what is taken or cleared bears on it: `condition`
} TestKind;

typedef struct {
    TestKind kind;
    union {
        Arcs tokens;
        TokenLimit limit;
        const QueueArc *order;
        Alternatives alternatives;
        const Predicate *condition;
    };
} Test;

typedef enum {
    EFFECT_TOKENS, // adds `change`, whose weights may be negative; at most one such effect
    EFFECT_ORDER,  // takes and puts colours in one queue's word; for each queue that it touches
    // The rest are not plain. They look at the old marking, and act before the two above, which
    // take nothing from a cleared place.
    EFFECT_TAKE_FIRST, // takes a token from the first of the `alternatives` that has one to spare
    EFFECT_CLEAR,      // empties the `cleared` places; those of a binding are disjoint and sorted
    EFFECT_SET,        // makes the `assignment`; at most one for each variable
} EffectKind;

typedef struct {
    EffectKind kind;
    union {
        Arcs change;
        const QueueArc *order;
        Alternatives alternatives;
        Clearing cleared;
        Assignment assignment;
    };
} Effect;

// One post is needed, and that of the first of these events that has one is consumed.
typedef struct {
    const uint32_t *events;
    uint32_t count;
} EventWait;

typedef struct PlainArcs PlainArcs; // see plain.h

// A transition with a value for each of its parameters, the `out` ones too.
typedef struct {
    const Test *tests; // it is enabled where all of them pass
    const Effect *effects;
    uint32_t test_count, effect_count;
    const PlainArcs *plain;

    uint32_t transition;
    // The first of the adjacent bindings that differ only in `out` values. They have the same
    // tests and wait for the same things, and take one turn in the schedule.
    uint32_t choice;
    int32_t priority;

    // What it waits for. With none of these it is unconditional.
    bool guarded;
    // Where the two differ, each start of its timer picks a delay between them.
    uint32_t delay_ms, shortest_delay_ms;
    uint32_t event_count, wait_count;
    const uint32_t *events; // sorted; each is in just one of the waits
    const EventWait *waits; // it needs all of them; those of one event come first
    // The choices whose timers its firing restarts, in rising order.
    const uint32_t *restarts;
    uint32_t restart_count;
    // The choices that pre-empt it from any turn, in rising order: those whose timeout always comes
    // first. The controller holds this one back for them even if a late step finds both due.
    uint32_t preempter_count;
    const uint32_t *preempters;
} Binding;

typedef enum { SCHEDULE_ORDERED, SCHEDULE_RANDOM } Schedule;

typedef struct {
    uint32_t place_count, binding_count, transition_count, queue_count, capacity_count;
    const Tokens *initial;
    const Binding *bindings; // in order of declaration; a transition may have none
    const Queue *queues;
    const TokenLimit *capacities; // disjoint and sorted; they hold in every reachable marking
    Schedule schedule;
    const uint32_t *turns; // the bindings by falling priority, then by index
    uint32_t variable_count, input_count;
    const Tokens *highest; // for each variable and then each input, the number of its last value
    bool needs_lowering;   // it has a variable, an input, or a binding that is not plain
} Net;

static inline uint32_t net_first_input(const Net *net) {
    return net->place_count - net->input_count;
}

// Also the number of places that hold tokens.
static inline uint32_t net_first_variable(const Net *net) {
    return net_first_input(net) - net->variable_count;
}

// Of the place of a variable or an input.
static inline Tokens net_highest_value(const Net *net, uint32_t place) {
    return net->highest[place - net_first_variable(net)];
}

static inline uint32_t net_cell_count(const Net *net) {
    return net->place_count + net->queue_count;
}

// Whether it fires in its turn as soon as it has its events, if it has any.
static inline bool binding_waits_only_for_events(const Binding *binding) {
    return !binding->guarded && !binding->delay_ms;
}

static inline bool binding_is_unconditional(const Binding *binding) {
    return binding_waits_only_for_events(binding) && !binding->event_count;
}

// Whether it is in one of its waits, alone or not.
bool binding_waits_for(const Binding *binding, uint32_t event);

static inline bool binding_has_event_options(const Binding *binding) {
    return binding->wait_count < binding->event_count;
}

static inline bool binding_has_delay_range(const Binding *binding) {
    return binding->shortest_delay_ms < binding->delay_ms;
}

// Whether its firing restarts the timer of a choice, as it does its own.
bool binding_restarts(const Binding *binding, uint32_t choice);

// Whether its plain arcs say all that it tests and does, and it needs each of its events.
bool binding_is_plain(const Binding *binding);

// Its TEST_CONDITION, or NULL.
const Predicate *binding_condition(const Binding *binding);

// The position of the first that has a spare token, or NO_INDEX.
uint32_t alternatives_first(Alternatives alternatives, const Tokens *marking);

// It may be out of range.
WideTokens assignment_value(Assignment assignment, const Tokens *marking);

// Appends the places that the value depends on.
void assignment_reads(Assignment assignment, IndexVec *places);

// Whether it may be a weight or a constant.
static inline bool tokens_fit(WideTokens number) {
    return number >= -TOKENS_MAX && number <= TOKENS_MAX;
}

// Whether they are as Arcs must be, on places below `place_count`. For assertions.
bool arcs_are_valid(Arcs arcs, uint32_t place_count);

static inline bool arcs_are_equal(Arcs one, Arcs other) {
    bool same = one.count == other.count;
    for (uint32_t i = 0; same && i < one.count; i++) {
        same = one.items[i].place == other.items[i].place &&
               one.items[i].weight == other.items[i].weight;
    }
    return same;
}

Arcs arcs_copy(Arena *arena, Arcs arcs);

// The weight on a place, or 0.
Tokens arcs_weight(Arcs arcs, uint32_t place);

// The sum of the weights on places first..first+count-1.
WideTokens arcs_total(Arcs arcs, uint32_t first, uint32_t count);

// Writes a * one + b * other, and returns its length, or NO_INDEX if a weight gets too large.
uint32_t arcs_combine(Tokens a, Arcs one, Tokens b, Arcs other, Arc *sum);

// one + factor * other, where the sums are known to fit.
Arcs arcs_add(Arcs one, Arcs other, Tokens factor, Arena *arena);

// The weighted sum of a marking's tokens. Past 2^126 it saturates.
WideTokens arcs_evaluate(Arcs arcs, const Tokens *marking);

// Sorts and merges arcs in place and drops zeros, updating the count. False if a sum is too large.
bool arcs_normalise(Arc *arcs, uint32_t *count);

// For each column, its weight in each row.
const Arcs *arcs_transpose(Arena *arena, const Arcs *rows, uint32_t row_count,
                           uint32_t column_count);

// How many more tokens the limit allows; negative if it does not hold.
Tokens limit_room(TokenLimit limit, const Tokens *marking);

static inline bool limit_holds(TokenLimit limit, const Tokens *marking) {
    return limit_room(limit, marking) >= 0;
}

// The sum of its places, written to `terms`.
Arcs limit_terms(TokenLimit limit, Arc *terms);

// For each place, the bindings that touch it in some way, in rising order.
typedef struct {
    const uint32_t *starts; // place p has items[starts[p]] up to items[starts[p + 1]]
    const uint32_t *items;
} PlaceIndex;

typedef enum {
    TOUCH_NEEDS = 1,   // it must hold tokens
    TOUCH_LIMITS = 2,  // it is under one of the limits
    TOUCH_ADDS = 4,    // it gains tokens
    TOUCH_REMOVES = 8, // it loses tokens
} Touch;

// `touches` is a union of Touch values. The places of a condition count as needed and as limited,
// and a variable that is set as gaining and losing.
PlaceIndex net_index_places(const Net *net, uint32_t touches, Arena *arena);

// For each binding, its position in `turns`.
const uint32_t *net_index_turns(const Net *net, Arena *arena);

// Appends the places that one binding touches; a place may come more than once.
void binding_touches(const Binding *binding, uint32_t touches, IndexVec *places);

// Appends the cells that its firing may change: places, and the words of queues.
void binding_changes(const Net *net, const Binding *binding, IndexVec *cells);

// The position in `capacities` of the one that covers this place, or NO_INDEX.
uint32_t net_capacity_of(const Net *net, uint32_t place);

Tokens *marking_copy(const Net *net, const Tokens *marking);   // release with free()
Tokens marking_largest(const Net *net, const Tokens *marking); // of its token counts, or 0
bool marking_equal(const Net *net, const Tokens *one, const Tokens *other);

#endif
