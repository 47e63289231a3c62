// Bindings as the diagrams see them. A move is what remains of a firing at some level: a chain
// of effects on single levels, and a guard for whatever spans several. There is no diagram of the
// transition relation. Equal remainders share a number, and so share their cached results.
#ifndef PNC_ANALYSIS_SYMBOLIC_MOVES_H
#define PNC_ANALYSIS_SYMBOLIC_MOVES_H

#include "analysis/symbolic/encoding.h"

// Guards are conditions, which are decided on the way down a diagram. Given the value at its
// highest level, a condition leaves a simpler one on the levels below. Equal conditions share a
// number, so what is left can key a cache, and only the cases that the reachable markings raise are
// ever built.
typedef uint32_t Condition;
enum { CONDITION_FALSE, CONDITION_TRUE };

typedef struct Formula Formula;
typedef struct Term Term;

typedef struct {
    Levels *levels;
    const Tokens *bounds; // from the structure
    VEC(Formula) formulas;
    VEC(Term) terms;
    Map formula_numbers, term_numbers;
    VEC(uint64_t) parts; // a stack of the parts of unfinished lists
} Conditions;

Conditions conditions_start(Levels *levels, const Tokens *bounds);
void conditions_free(Conditions *conditions);

// Each of these builds its negation unless `wanted`.
Condition condition_at_most(Conditions *conditions, Arcs terms, Tokens most, bool wanted);
Condition condition_limit(Conditions *conditions, TokenLimit limit, bool wanted);
Condition condition_tokens(Conditions *conditions, Arc need, bool wanted);
Condition condition_of_predicate(Conditions *conditions, const Predicate *predicate, bool wanted);

// That the binding is not enabled, where the tokens in `given` are known to be there.
Condition condition_disabled(Conditions *conditions, const Binding *binding, Arcs given);

// To join parts, open a list, add them and close it. Lists nest.
size_t condition_open(const Conditions *conditions);
void condition_add(Conditions *conditions, Condition part);
Condition condition_close_all(Conditions *conditions, size_t list);
Condition condition_close_any(Conditions *conditions, size_t list);

// The highest level that it looks at; 0 for a constant.
uint32_t condition_level(const Conditions *conditions, Condition condition);

// What is left of it when its highest level has this code.
Condition condition_given(Conditions *conditions, Condition condition, uint32_t code);

typedef uint32_t Move;
enum {
    MOVE_BLOCKED,
    MOVE_DONE,
    MOVE_SWEEP, // does nothing either, but goes on to the last level
};

// The first effect of a move. It has no padding, as its bytes are its key.
typedef struct {
    Tokens least, most, change; // of the value
    const QueueArc *arc;        // for a word, in place of those three
    uint32_t level;             // 0 if there is only a guard
    Move rest;                  // the effects below
    Condition guard;
    uint32_t guard_level;
} LevelEffect;

typedef struct {
    LevelEffect effect;
    Move after[INLINE_GUARD_RESULTS]; // what the guard's level leaves for the lowest codes, or
                                      // NO_INDEX
} MoveEntry;

typedef struct {
    Levels *levels;
    Conditions *conditions;
    VEC(MoveEntry) entries;
    Map numbers;
} Moves;

Moves moves_start(Levels *levels, Conditions *conditions);
void moves_free(Moves *moves);

// Puts an effect on a higher level in front of `effect.rest`, which has no guard.
Move move_prepend(Moves *moves, LevelEffect effect);

// The effects of a move under another guard.
Move move_guarded(Moves *moves, Move move, Condition guard);

static inline uint32_t move_top(const Moves *moves, Move move) {
    const LevelEffect *effect = &moves->entries.items[move].effect;
    return MAX(effect->level, effect->guard_level);
}

// The operations that the cache keeps apart for each move.
typedef enum {
    MOVE_IMAGE,
    MOVE_ADDS,
    MOVE_PREIMAGE,
    MOVE_LEADS_INTO,
    MOVE_PAIRED,     // a preimage, where the number stands for a move in a context
    MOVE_SUCCESSORS, // in these two the number stands for a bundle
    MOVE_PREDECESSORS,
    MOVE_USES,
} MoveUse;

static inline CacheKey move_key(Move move, MoveUse use, Node left, Node right) {
    ASSERT_SLOW(move < (UINT32_MAX - OPERATION_MOVES) / MOVE_USES);
    return (CacheKey){OPERATION_MOVES + MOVE_USES * move + use, left, right};
}

#define CODE_TOO_HIGH NO_INDEX

typedef struct {
    Move next;     // for the level below
    uint32_t code; // the new one, or CODE_TOO_HIGH past the level's ceiling
} Step;

Step move_step_slowly(Moves *moves, Move move, uint32_t level, uint32_t code);

// What a move does at a level that is not below its top.
static inline Step move_step(Moves *moves, Move move, uint32_t level, uint32_t code) {
    const LevelEffect *effect = &moves->entries.items[move].effect;
    ASSERT_SLOW(level >= move_top(moves, move));
    if (effect->level != level && effect->guard_level != level) {
        return (Step){move, code};
    }
    if (effect->guard_level || effect->arc || code >= SMALL_VALUES) {
        return move_step_slowly(moves, move, level, code);
    }
    if (code < effect->least || code > effect->most) {
        return (Step){MOVE_BLOCKED, code};
    }
    const Tokens value = code + effect->change;
    const bool fits = value <= moves->levels->at[level].ceiling;
    return (Step){effect->rest, fits ? level_code(moves->levels, level, value) : CODE_TOO_HIGH};
}

// The codes that the move's effect turns into this one, whether or not its guard lets it. There is
// at most one except in a stream: ask for `which` = 0, 1, ... until the answer is NO_INDEX.
uint32_t move_source_slowly(Moves *moves, Move move, uint32_t level, uint32_t code, uint32_t which);

static inline uint32_t move_source(Moves *moves, Move move, uint32_t level, uint32_t code,
                                   uint32_t which) {
    const LevelEffect *effect = &moves->entries.items[move].effect;
    if (effect->level != level) {
        return which ? NO_INDEX : code;
    }
    if (effect->arc) {
        return move_source_slowly(moves, move, level, code, which);
    }
    const Tokens value = level_value(moves->levels, level, code) - effect->change;
    return which || value < effect->least || value > effect->most
               ? NO_INDEX
               : level_code(moves->levels, level, value);
}

#endif
