// Every run of a controller that meets some assumptions, as a graph. Between two steps come any
// posts, with at most one change of the inputs among them, and then time, a millisecond to an edge.
#ifndef PNC_TESTS_SYSTEM_EXPLORER_RUNS_H
#define PNC_TESTS_SYSTEM_EXPLORER_RUNS_H

#include "tests/system/explorer/states.h"

typedef enum {
    MOVE_POST,
    MOVE_LOST_POST, // its inbox was full
    MOVE_INPUTS,
    MOVE_MS,
    MOVE_IDLE,
    MOVE_FIRE,
} MoveKind;

typedef struct {
    uint32_t to;
    uint16_t kind;  // a MoveKind
    uint16_t label; // the event or the transition
} Move;

typedef struct {
    VEC(Conditions) conditions; // for each node; the first is the start
    IndexVec first_move;        // for each node, and one more
    VEC(Move) moves;
} Runs;

// False if there are more nodes than the subject allows. Start `runs` zeroed, and free it either
// way.
bool runs_explore(Runs *runs, States *states, const Assumptions *assumptions);
void runs_free(Runs *runs);

static inline bool move_is_step(Move move) {
    return move.kind == MOVE_IDLE || move.kind == MOVE_FIRE;
}

#endif
