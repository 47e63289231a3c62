// A story as it is shown to a person: each move with the state that it leads to. Of a part that
// repeats, only the first rounds and the last one that was played are there.
#ifndef PNC_COMPILER_REVIEW_SCENES_H
#define PNC_COMPILER_REVIEW_SCENES_H

#include "analysis/engine/budget.h"
#include "compiler/ir/story_text.h"

typedef enum {
    SCENE_MOVE,
    SCENE_HEADING, // of a part that repeats. It has no state
    SCENE_SKIP,    // over some of its rounds
} SceneKind;

typedef struct {
    SceneKind kind;
    size_t part, move;
    uint64_t rounds; // that are skipped
    int64_t now;
    Tokens *marking;
    uint32_t *posts;
    IndexVec mail; // as in a MachineState
    bool is_lost;  // the move is a post that found its inbox full
} Scene;

typedef struct {
    VEC(Scene) list;
    bool cut; // there was no room for the rest, but it was played
    Playback playback;
    MachineState end;
} Scenes;

// Plays it from the start, until the limits run out. A large net gets fewer than `most` scenes.
Scenes scenes_of(const Story *story, const Machine *machine, size_t most,
                 const ResourceLimits *limits);
void scenes_free(Scenes *scenes);

// Appends what happens, without the time or the marking.
void name_scene(StrBuf *out, const Model *model, const Story *story, const Scene *scene);

#endif
