// One page for the review of a net. assets/report.html is its frame, and each {{slot}} in that has
// a function that fills it. All but the token game is plain HTML.
#ifndef PNC_COMPILER_REVIEW_REPORT_REPORT_H
#define PNC_COMPILER_REVIEW_REPORT_REPORT_H

#include "compiler/emit/emit.h"
#include "compiler/review/statistics.h"

typedef struct {
    const Model *model;
    const Gate *gate;
    const Controller *controller; // NULL where no code was generated
    const char *explanation;      // of the failures, as the terminal shows it
    const Engine *engine;         // NULL for `auto`
    const ResourceLimits *limits;
    uint32_t most_markings;   // in the catalogue
    Diagnostics *diagnostics; // gets a warning if there is no picture
} Report;

void report_write(StrBuf *out, const Report *report);

// The rest is what the slots share.

typedef struct {
    const Report *report;
    const Model *model;
    const Gate *gate;
    Statistics statistics;
    StrBuf game; // from game_data
    StrBuf *out;
    StrBuf text; // not yet escaped
    Arena arena;
} Page;

enum { MOST_ROWS = 300, LONGEST_ROW = 2000 };

typedef void Slot(Page *page);

Slot put_bounds, put_invariants, put_basis, put_catalogue, put_transitions; // report_lists.c
Slot put_signals;                                                           // report_signals.c

// Writes `before`, then the page's text, escaped, then `after`. Clears the text.
void put_text(Page *page, const char *before, const char *after);

// Cuts the page's text to about `most` bytes, and says so in it.
void cut_text(Page *page, size_t most);

// Adds a check's name to the page's text, after its label if it has one.
void name_check(Page *page, size_t index);

// The limits for one more step. Each has the user's time afresh, up to a few seconds.
ResourceLimits page_limits(const Page *page);

// The net as JSON, for the token game. Empty if the page cannot hold a game for it.
StrBuf game_data(Page *page);

#endif
