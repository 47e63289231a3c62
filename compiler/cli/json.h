// The parts of JSON output that commands share.
#ifndef PNC_COMPILER_CLI_JSON_H
#define PNC_COMPILER_CLI_JSON_H

#include <jansson.h>

#include "compiler/cli/command.h"

enum { JSON_MOST_FIRINGS = 1000000 };

// A string, or null for NULL. If it is not UTF-8, as a path may not be, its high bytes become '?'.
json_t *json_from_text(const char *text);
json_t *json_from_buffer(StrBuf *text); // frees the buffer
json_t *json_from_truth(Truth truth);
json_t *json_from_count(Tokens count); // in decimal, as a string

// Sets `key` to an array of binding names. Past JSON_MOST_FIRINGS it sets KEY_folded in its place,
// so that no reader takes part of a trace for the whole.
void json_set_trace(json_t *object, const char *key, const Model *model, const Trace *trace);

// Sets "trace", "pump" and "places" from the proof that a net is unbounded.
void json_set_growth(json_t *object, const Model *model, const Answer *answer);

#endif
