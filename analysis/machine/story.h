// A story is a run of the machine: its posts, inputs, guards, waits and steps. It is folded where
// it repeats, and may end in a loop.
#ifndef PNC_ANALYSIS_MACHINE_STORY_H
#define PNC_ANALYSIS_MACHINE_STORY_H

#include "analysis/machine/machine.h"
#include "analysis/net/trace.h"

typedef enum {
    MOVE_POST,  // of the event `subject`
    MOVE_GUARD, // that of the binding `subject` is true in the next step, which fires another
    MOVE_FIRE,  // as machine_fire, of the binding `subject`. Every other guard is false
    MOVE_IDLE,  // as machine_idle
    MOVE_INPUT, // `subject` is the change of an input, numbered as the step of a trace
    // In the next step, the delay of the binding `subject`, which has a range, has just run out.
    // With no such move it runs for its longest.
    MOVE_EXPIRE,
    MOVE_PASS, // in the next step no guard accepts one more post, of the inbox's event `subject`
} MoveKind;

typedef struct {
    MoveKind kind;
    uint32_t subject;
    uint64_t wait_ms; // before a step
} StoryMove;

static inline bool move_is_step(StoryMove move) {
    return move.kind == MOVE_FIRE || move.kind == MOVE_IDLE;
}

// moves[first..first+length-1], made `repeats` times over. Only the last part may be FOR_EVER.
typedef struct {
    size_t first, length;
    uint64_t repeats;
} StoryPart;

// A zeroed story is empty.
typedef struct {
    VEC(StoryMove) moves;
    VEC(StoryPart) parts;
} Story;

void story_add(Story *story, StoryMove move);
void story_add_part(Story *story, const StoryMove *moves, size_t length, uint64_t repeats);
void story_free(Story *story);

bool story_is_endless(const Story *story);

// An equal story with its repeats folded, for printing.
Story story_folded(const Story *story);

// Leaves out the changes that give an input the value that it has.
void story_drop_idle_inputs(Story *story, const Net *net);

// Adds changes of inputs after which the condition holds, if some will do. It must not be endless.
void story_end_with_inputs(Story *story, const Machine *machine, const Predicate *condition);

// Its firings and changes of inputs, with those of an endless part once.
Trace story_firings(const Story *story);

Refusal move_make(const Machine *machine, MachineState *state, StoryMove move);

// Is told of each move that is made, by its index in `moves`, and of the state that it leads to.
// Repeats that are sure to go like the one before are skipped, apart from the last.
typedef void MoveObserver(void *context, size_t move, const MachineState *state);

typedef struct {
    Refusal refusal;
    size_t move;    // that was refused, or else the last that was made
    bool settled;   // false if the work ran out, or the endless part was not shown to be so
    size_t part;    // of that move
    uint64_t round; // of that part, from 0
} Playback;

// Plays it from `state`. The endless part is played until it is sure to repeat for ever. The
// observer may be NULL.
Playback story_play(const Story *story, const Machine *machine, MachineState *state,
                    MoveObserver *observer, void *context);

// The same, for an observer that needs to know where it is, or to end the play.
typedef struct {
    const Story *story;
    const Machine *machine;
    MachineState *state;
    MoveObserver *observer;
    void *context;
    uint64_t rounds_before_skipping;
    bool halted; // set by the observer
    Playback at; // and at the end, the result
    size_t moves_in_loops;
} StoryPlayer;

void story_player_run(StoryPlayer *player);

#endif
