// Conditions on the token counts of a marking. They do not see the order in queues, apart from
// PREDICATE_WORD. Constructors fold constants, and results live in the arena.
#ifndef PNC_ANALYSIS_NET_PREDICATE_H
#define PNC_ANALYSIS_NET_PREDICATE_H

#include "analysis/net/net.h"

typedef enum {
    PREDICATE_AT_MOST, // terms <= constant; weights may be negative
    PREDICATE_WORD,    // the marking's `cell`, a queue's, equals constant
    PREDICATE_NOT,
    PREDICATE_ALL, // true when it has no parts
    PREDICATE_ANY, // false when it has no parts
} PredicateKind;

struct Predicate {
    PredicateKind kind;
    Arcs terms;
    Tokens constant;
    uint32_t cell;
    const struct Predicate *const *parts; // one for PREDICATE_NOT
    uint32_t part_count;
};

typedef VEC(const Predicate *) PredicateVec;

const Predicate *predicate_constant(bool value);

// `terms` must be normalised (see arcs_normalise), and is copied.
const Predicate *predicate_at_most(Arena *arena, Arcs terms, Tokens constant);
const Predicate *predicate_at_least(Arena *arena, Arcs terms, Tokens constant);
const Predicate *predicate_equals(Arena *arena, Arcs terms, Tokens constant);

// The negation of PREDICATE_AT_MOST is again PREDICATE_AT_MOST.
const Predicate *predicate_not(Arena *arena, const Predicate *part);
const Predicate *predicate_all(Arena *arena, const Predicate *const *parts, uint32_t count);
const Predicate *predicate_any(Arena *arena, const Predicate *const *parts, uint32_t count);
const Predicate *predicate_and(Arena *arena, const Predicate *left, const Predicate *right);
const Predicate *predicate_or(Arena *arena, const Predicate *left, const Predicate *right);

const Predicate *predicate_word(Arena *arena, uint32_t cell, Tokens word);

// Exactly this marking, with the order in its queues.
const Predicate *predicate_marking(Arena *arena, const Net *net, const Tokens *marking);

// The binding passes its tests. The order in queues is not tested.
const Predicate *predicate_enabled(Arena *arena, const Binding *binding);

// The markings in which that would be so after this change.
const Predicate *predicate_enabled_after(Arena *arena, const Binding *binding, Arcs change);

// The same predicate with each comparison and each test of a word replaced.
typedef const Predicate *AtomRewriter(const void *context, const Predicate *atom, Arena *arena);
const Predicate *predicate_rewrite(Arena *arena, const Predicate *predicate,
                                   AtomRewriter *comparison, AtomRewriter *word,
                                   const void *context);

bool predicate_holds(const Predicate *predicate, const Tokens *marking);

// The same for one marking after another. It starts at the part that decided last time, kept in
// `*start` (0 at first), which is usually close; and it adds its cost to `*work`.
bool predicate_holds_next(const Predicate *predicate, const Tokens *marking, uint32_t *start,
                          uint64_t *work);

// Whether it is certain to be `value` in every marking whose cells lie between `least` and `most`.
// A cell of `most` may be NO_BOUND.
bool predicate_is_certain(const Predicate *predicate, bool value, const Tokens *least,
                          const Tokens *most);

// Cuts a box in two: `cell` is at most `last` in one part, and above it in the other.
typedef struct {
    uint32_t cell;
    Tokens last;
} BoxCut;

// A cut that brings a predicate nearer to being certain in each part. It must not be certain yet,
// and may have no PREDICATE_WORD. A cell with no bound is cut only if no other will do.
BoxCut predicate_cut(const Predicate *predicate, const Tokens *least, const Tokens *most);

// Appends the places that it names; a place may come more than once.
void predicate_list_places(const Predicate *predicate, IndexVec *places);

// Nodes and terms: a measure of the work that predicate_holds may take.
uint64_t predicate_size(const Predicate *predicate);

// Whether its form pins it to one marking, which is then written to `marking` (queue cells that it
// leaves open are set to -1). It must still be tested there, as it may hold nowhere.
bool predicate_single_marking(const Predicate *predicate, const Net *net, Tokens *marking);

#endif
