// What holds of a graph of runs.
#ifndef PNC_TESTS_SYSTEM_EXPLORER_MEASURES_H
#define PNC_TESTS_SYSTEM_EXPLORER_MEASURES_H

#include "tests/system/explorer/runs.h"

#define ENDLESS UINT32_MAX

typedef struct {
    Conditions somewhere, everywhere;
    Conditions home;    // can be reached from every node
    Conditions settled; // after every idle step
    uint64_t fired;     // a bit for each transition
    bool idles;
} Survey;

Survey measure_all(const Runs *runs);

typedef struct {
    bool occurs;
    uint32_t steps, ms;   // `within`: the most until the goal holds
    uint32_t lasts;       // `for`: the fewest ms until it does not
    uint32_t lasts_steps; // and the fewest steps
} Reaction;

Reaction measure_response(const Runs *runs, const Response *response, ClockKind clock);

#endif
