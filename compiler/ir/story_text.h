// Stories in the user's names. Users store this text, and docs/review.md defines it. Each function
// appends to `out`.
#ifndef PNC_COMPILER_IR_STORY_TEXT_H
#define PNC_COMPILER_IR_STORY_TEXT_H

#include "analysis/machine/story.h"
#include "compiler/ir/names.h"

// The phrases that the reader of stories must know too.
#define STORY_START "at the start"
#define STORY_GUARD_IS_TRUE ", as its guard is true"
#define STORY_GUARD_STAYS_TRUE ", as its guard may stay true"
#define STORY_POST_IS_LOST ", lost as its inbox is full"
#define STORY_POST_MAY_BE_LOST ", lost when its inbox is full"
#define STORY_DELAY_OF "delay of"
#define STORY_RUNS_OUT "runs out"
#define STORY_NO_GUARD_ACCEPTS "no guard accepts"
#define STORY_CUT "... ("

// Whole lines, each indented by two spaces:
//     0 ms  post start; go
//     then for ever: pid, as its guard may stay true
// Past `most_lines`, unless that is 0, the middle is left out.
void name_story(StrBuf *out, const Model *model, const Story *story, size_t most_lines);

// One move, without its time: "post stop", "guard of pid is true", "go", "idle", "hot = true",
// "delay of blink runs out" or "no guard accepts speed".
void name_move(StrBuf *out, const Model *model, StoryMove move);

// "then 1000 times, every 2 ms:" or "then for ever:".
void name_repeats(StrBuf *out, const Story *story, StoryPart part);

// The event, binding or input that a move is about, with no quotes. Nothing for an idle step.
void name_move_subject(StrBuf *out, const Model *model, StoryMove move);

// "post", "guard", "fire", "idle", "input", "expire" or "pass".
const char *move_kind_word(MoveKind kind);

// What became of a post in the rounds in which it was made.
typedef enum { POST_KEPT = 1, POST_LOST = 2 } PostFate;

// For each move, a union of those, or 0 if it is not known. Release with free().
uint8_t *story_post_fates(const Model *model, const Story *story);

// Whether it bears the time of the step before it, and not that of the next.
static inline bool move_is_between_steps(StoryMove move) {
    return move.kind == MOVE_POST || move.kind == MOVE_INPUT;
}

// The time that one round of a part takes.
uint64_t story_round_ms(const Story *story, StoryPart part);

// How much of a text can be a name without quotes, such as `arm[2].move(1,-1)`.
size_t story_bare_name_length(const char *text);

#endif
