// A path of the automaton with the zone after each edge, and the waits that make it a story.
#ifndef PNC_ANALYSIS_TIMED_PATH_H
#define PNC_ANALYSIS_TIMED_PATH_H

#include "analysis/timed/automaton.h"

// Moves that come back to the same state, but for some slow clocks, taken many times at once.
typedef struct {
    const StoryMove *moves;
    size_t length;
    uint64_t repeats;
    Bound time;          // that all the repeats take
    const bool *is_slow; // for each clock
} Skip;

// The first of a path has neither an edge nor a skip, and each other has one of them.
typedef struct {
    const Location *location;
    const TimedEdge *edge;
    const Skip *skip;
    Zone zone;
} Stage;

typedef VEC(Stage) Path;

// Takes the edge or the skip that led to `like`. False if it cannot be taken there. The zone is put
// in the arena.
bool path_extend(Path *path, const Automaton *automaton, Stage like, Arena *arena);

// The wait before each stage of a run that ends at the earliest point of `end`, which is a part of
// the last zone. No zone may have been widened or sorted. The caller frees the waits.
Bound *path_waits(const Path *path, Zone end);

// Appends the moves of stages first..end-1. The automaton must leave nothing out.
void path_tell(const Path *path, const Bound *waits, size_t first, size_t end,
               const Automaton *automaton, Story *story);

// The same with nothing folded, as one round of a loop. It is empty if that would be too long.
Story path_round(const Path *path, const Bound *waits, size_t first, size_t end,
                 const Automaton *automaton);

// A run to the part `end` of its last zone, as late after the trigger as it can be.
Story path_story(const Path *path, const Automaton *automaton, Zone end);

// A run that repeats the stages from `loop_start` on for ever, with no answer to the trigger. It is
// empty if none was found.
Story path_endless_story(Path *path, size_t loop_start, const Automaton *automaton);

#endif
