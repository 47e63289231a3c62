// A sample of the machine's states, each with a run that leads to it. It first fires each binding
// once, which reaches deep into a large net at little cost. It then finds more markings, breadth
// first, and last other inputs and ages of timers, for as long as the driver's budget lasts.
#ifndef PNC_COMPILER_WARNINGS_TOUR_H
#define PNC_COMPILER_WARNINGS_TOUR_H

#include "compiler/warnings/run.h"

typedef struct {
    Run run;
    bool is_new_marking; // no earlier stop has it, whatever the inputs
} Stop;

typedef enum { STOP_IS_KEPT, STOP_IS_DROPPED, STOP_ENDS_TOUR } StopFate;

// Sees each run that the tour has extended by a firing.
typedef StopFate StopJudge(void *context, const Run *run);

typedef struct {
    Driver *driver;
    VEC(Stop) stops;
    uint32_t *first_firing; // for each binding, the stop that ends with it, or NO_INDEX
    const bool *matters;    // NULL, or for each binding: it is worth a post, a guard or a wait
    StopJudge *judge;       // may be NULL
    void *context;

    bool is_over;
    VEC(Run) later; // states that have a known marking
    Map markings, states;
} Tour;

Tour tour_start(Driver *driver);
void tour_add_start(Tour *tour, Run run); // takes the run over
void tour_explore(Tour *tour);
void tour_free(Tour *tour);

#endif
