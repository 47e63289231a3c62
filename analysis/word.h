// The content of a queue as one number, in bijective base `colours` with the oldest token as the
// lowest digit. The empty queue is 0, and short words are small whatever the capacity.
#ifndef PNC_ANALYSIS_WORD_H
#define PNC_ANALYSIS_WORD_H

#include "analysis/net.h"

enum {
    WORD_NO_MATCH = -1,
    WORD_TOO_LONG = -2, // the number would pass TOKENS_MAX
};

// Colours are oldest first. May return WORD_TOO_LONG.
Tokens word_encode(const Queue *queue, const uint32_t *colours, uint32_t length);

// `colours` needs room for the queue's capacity. Returns the length.
uint32_t word_decode(const Queue *queue, Tokens word, uint32_t *colours);

// The word after the arc takes and puts, WORD_NO_MATCH or WORD_TOO_LONG. Ignores the capacity,
// which the transition's limits enforce.
Tokens word_apply(const Queue *queue, const QueueArc *arc, Tokens word);

#endif
