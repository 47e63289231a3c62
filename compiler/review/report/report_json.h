// What report_game.c and report_story.c share, as they write the data of the page's scripts.
#ifndef PNC_COMPILER_REVIEW_REPORT_REPORT_JSON_H
#define PNC_COMPILER_REVIEW_REPORT_REPORT_JSON_H

#include <jansson.h>

#include "compiler/review/report/report.h"

json_t *tokens_json(Tokens count);
json_t *text_json(Page *page); // the page's text, which it clears

// The colours in a queue, oldest first. Empty for a queue of one colour, which keeps no order.
json_t *order_json(const Net *net, uint32_t queue, const Tokens *marking);

json_t *stories_json(Page *page); // by the number of the check

#endif
