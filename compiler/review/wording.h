// The text that pictures, reports and comparisons share. A function that has `out` appends to it.
#ifndef PNC_COMPILER_REVIEW_WORDING_H
#define PNC_COMPILER_REVIEW_WORDING_H

#include "compiler/ir/names.h"

typedef enum { UNIT_MS, UNIT_SECONDS, UNIT_MINUTES, UNIT_HOURS } TimeUnit;

// "on stop after 50ms", "on a | b after (...) in 1s..2s", or nothing. A guard is not mentioned.
// A delay has the largest unit in which it is whole, up to `largest`.
void describe_waiting(StrBuf *out, const Model *model, const Transition *transition,
                      TimeUnit largest);

// "fifo", "stack" or "stream", and "" for a place with no order.
const char *queue_word(const Place *place);

// The tokens of one place: "3", or "pass + 2*fail", oldest first in a queue. Nothing if it is
// empty. Of a variable or an input, its value.
void describe_tokens(StrBuf *out, const Model *model, const Place *place, const Tokens *marking);

// The values that a variable or an input can have: "0..3", "flat, low, full" or "false, true".
void describe_values(StrBuf *out, const Model *model, const Place *place);

// "fet = true, led = false", or nothing.
void describe_outputs(StrBuf *out, const Model *model, const Tokens *marking);

// "; led goes off; fet comes on", in the order in which their C runs, or nothing.
void describe_output_changes(StrBuf *out, const Model *model, const Tokens *before,
                             const Tokens *after);

// The ending of a noun: "" or "s".
static inline const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

// The rest puts users' text inside other languages, where it must stay text. Bytes that are not
// UTF-8, and characters that are invisible or reorder their neighbours, become U+FFFD.

// For an element's content or a quoted attribute.
void markup_html(StrBuf *out, const char *text);

// For the inside of a quoted DOT label. A long text is broken into lines, and a very long one cut.
void markup_dot(StrBuf *out, const char *text);

// For one line of a terminal.
void markup_line(StrBuf *out, const char *text);

#endif
