// What a file to replay holds: a trace or a story, told by its content.
#ifndef PNC_COMPILER_REVIEW_SIM_RECORDING_H
#define PNC_COMPILER_REVIEW_SIM_RECORDING_H

#include "compiler/review/sim/story_reader.h"

typedef struct {
    bool is_story;
    NamedTrace trace;
    NamedStory story;
} Recording;

static inline Recording recording_start(const NameTable *names) {
    return (Recording){.trace = {.names = names}, .story = {.names = names}};
}

// False after reporting that it holds neither. The source must outlast the recording.
bool recording_read(Recording *recording, const Source *source, Diagnostics *diagnostics);
void recording_free(Recording *recording);

// The part of recording_read that is for JSON.
bool recording_read_json(Recording *recording, const Source *source, Diagnostics *diagnostics);

#endif
