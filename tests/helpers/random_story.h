// Seeded random machines and stories, and a short way to write moves.
#ifndef PNC_TESTS_HELPERS_RANDOM_STORY_H
#define PNC_TESTS_HELPERS_RANDOM_STORY_H

#include "analysis/machine/story.h"
#include "tests/helpers/random_net.h"

#define POST(event) ((StoryMove){MOVE_POST, (event), 0})
#define GUARD(binding) ((StoryMove){MOVE_GUARD, (binding), 0})
#define FIRE(wait, binding) ((StoryMove){MOVE_FIRE, (binding), (wait)})
#define IDLE(wait) ((StoryMove){MOVE_IDLE, 0, (wait)})
#define MOVES(...)                                                                                 \
    (StoryMove[]){__VA_ARGS__}, sizeof((StoryMove[]){__VA_ARGS__}) / sizeof(StoryMove)

// Its net conserves tokens and has no queues, so a loop soon settles or is refused.
Machine random_machine(Random *random, Arena *arena);

// The first round of each part can be played, unless an earlier part has left the machine.
Story random_story(Random *random, const Machine *machine);

#endif
