// Like processes under `schedule random` can swap roles, so a search needs only one order of them
// (Hendriks and others, "Adding symmetry reduction to Uppaal", 2003). They are found in the flat
// net, by colour refinement, and each swap is checked arc by arc.
#ifndef PNC_ANALYSIS_TIMED_SYMMETRY_H
#define PNC_ANALYSIS_TIMED_SYMMETRY_H

#include "analysis/engine/budget.h"
#include "analysis/timed/query.h"

// Any order of the processes leaves the machine and the query as they are. A zeroed one has none.
typedef struct {
    uint32_t process_count;
    uint32_t place_count, timer_count; // of each process
    const uint32_t *places, *timers;   // process by process; a timer is named by its binding
    const uint32_t *timer_positions;   // for each binding, where it is in `timers`, or NO_INDEX
    const uint32_t *const
        *swaps; // for each process but 0, what swapping it with 0 does to bindings
} Symmetry;

Symmetry symmetry_find(const Machine *machine, const Query *query, Arena *arena, Budget *budget);

// Below, an order gives for each position the process that comes to stand there.

// Sorts the processes by their tokens. `tied[p]` says that p then has the same as the one before.
void symmetry_sort_marking(const Symmetry *symmetry, Tokens *marking, uint32_t *order, bool *tied);

// What a binding, or a timer, of the sorted state was before.
uint32_t symmetry_binding_before(const Symmetry *symmetry, const uint32_t *order, uint32_t binding);
uint32_t symmetry_timer_before(const Symmetry *symmetry, const uint32_t *order, uint32_t timer);

#endif
