// Stories as text, as name_story writes them or as a person does. Users store these, so whatever
// is read here must always be (see docs/review.md).
#ifndef PNC_COMPILER_REVIEW_SIM_STORY_READER_H
#define PNC_COMPILER_REVIEW_SIM_STORY_READER_H

#include "analysis/machine/story.h"
#include "compiler/review/sim/trace_reader.h"

// Start from (NamedStory){.names = names}.
typedef struct {
    const NameTable *names;
    Story story;
    VEC(Span) spans; // for each move
    // The first name that the net lacks, or NULL. Its move has the subject NO_INDEX. That is not
    // bad input: it is where the story leaves the machine.
    char *unknown;
    char *unknown_value;    // if that move changes an input
    VEC(StoryMove) pending; // of the part that is being read
} NamedStory;

// Whether a line, without its indentation, begins as those of a story do.
bool story_line_ahead(const char *text);

// Reads from that line to the end, or to the next message of a refusal. False after an error.
bool named_story_read(NamedStory *story, const Source *source, uint32_t line,
                      Diagnostics *diagnostics);

void named_story_free(NamedStory *story);

// For the readers of each format. `name` gives the move its subject, and is NULL for an idle step.
bool named_story_add(NamedStory *story, StoryMove move, const char *name, Span span,
                     Diagnostics *diagnostics);
void named_story_add_input(NamedStory *story, const char *name, const char *value, Span span);
void named_story_end_part(NamedStory *story, uint64_t repeats); // not 0

#endif
