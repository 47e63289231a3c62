// Reads `hot = true`: the change of an input in a trace, a story or a command.
#ifndef PNC_COMPILER_REVIEW_SIM_SETTINGS_H
#define PNC_COMPILER_REVIEW_SIM_SETTINGS_H

#include "compiler/review/sim/trace_reader.h"

// These two return the step of a trace, or NO_INDEX if the net has no such input or value.
uint32_t setting_find(const NameTable *names, const char *input, const char *value);
uint32_t setting_read(const NameTable *names, const char *text, size_t length);

// These two report why there is no such step. The message starts with `opening`.
void setting_refuse(const NameTable *names, const char *input, const char *value,
                    const char *opening, Span span, Diagnostics *diagnostics);
void setting_refuse_text(const NameTable *names, const char *text, const char *opening, Span span,
                         Diagnostics *diagnostics);

// No setting of this input is longer.
size_t setting_longest(const Place *input);

#endif
