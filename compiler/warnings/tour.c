#include "compiler/warnings/tour.h"

#include "support/strbuf.h"

enum { MOST_FIRST_TRIES = 4 }; // of one binding, before the breadth-first search gets to it
// In moves, of a run that is kept only for its inputs or timers. A blinking lamp gives no end of
// them.
enum { LONGEST_LATER_RUN = 100 };

Tour tour_start(Driver *driver) {
    const uint32_t count = driver->machine.net->binding_count;
    Tour tour = {driver, .first_firing = memory_new(count, sizeof(uint32_t))};
    memset(tour.first_firing, 0xFF, count * sizeof(uint32_t));
    return tour;
}

void tour_free(Tour *tour) {
    for (size_t i = 0; i < tour->stops.count; i++) {
        run_free(&tour->stops.items[i].run);
    }
    for (size_t i = 0; i < tour->later.count; i++) {
        run_free(&tour->later.items[i]);
    }
    vec_free(&tour->stops);
    vec_free(&tour->later);
    free(tour->first_firing);
    map_free(&tour->markings);
    map_free(&tour->states);
}

typedef struct {
    bool marking, state;
} Novelty;

static Novelty note_state(Tour *tour, const MachineState *state) {
    const Net *net = tour->driver->machine.net;
    SCOPED(strbuf) StrBuf key = {0};
    budget_spend(&tour->driver->budget, tour->driver->step_work);
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        const bool is_input = cell >= net_first_input(net) && cell < net->place_count;
        strbuf_add_varint(&key, is_input ? 0 : (uint64_t)state->marking[cell]);
    }
    const bool is_new_marking = map_add(&tour->markings, strbuf_text(&key), key.length);
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        strbuf_add_varint(&key, (uint64_t)state->marking[place]);
    }
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (state->started[b] != NO_TIME) {
            const int64_t age = state->now - state->started[b];
            strbuf_add_varint(&key, (uint64_t)MIN(age, net->bindings[b].delay_ms));
        }
    }
    return (Novelty){is_new_marking, map_add(&tour->states, strbuf_text(&key), key.length)};
}

// `fired` may be NO_INDEX.
static void add(Tour *tour, Run run, uint32_t fired) {
    const Novelty is_new = note_state(tour, &run.state);
    const bool is_first = fired != NO_INDEX && tour->first_firing[fired] == NO_INDEX;
    if (is_first) {
        tour->first_firing[fired] = (uint32_t)tour->stops.count;
    }
    if (is_first || is_new.marking) {
        vec_push(&tour->stops, (Stop){run, is_new.marking});
    } else if (is_new.state && run.moves.count <= LONGEST_LATER_RUN) {
        vec_push(&tour->later, run);
    } else {
        run_free(&run);
    }
}

void tour_add_start(Tour *tour, Run run) {
    add(tour, run, NO_INDEX);
}

static bool goes_on(const Tour *tour) {
    return !tour->is_over && !tour->driver->budget.stop;
}

static bool is_offered(const Tour *tour, size_t stop, uint32_t binding) {
    budget_spend(&tour->driver->budget, 2);
    return (!tour->matters || tour->matters[binding] ||
            binding_is_unconditional(&tour->driver->machine.net->bindings[binding])) &&
           driver_may_offer(tour->driver, binding, tour->stops.items[stop].run.state.marking);
}

static void extend(Tour *tour, size_t stop, uint32_t binding, bool is_patient) {
    Run run = run_copy(&tour->stops.items[stop].run);
    const StopFate fate = !run_fire(&run, binding, is_patient) ? STOP_IS_DROPPED
                          : tour->judge                        ? tour->judge(tour->context, &run)
                                                               : STOP_IS_KEPT;
    tour->is_over = fate == STOP_ENDS_TOUR;
    if (fate == STOP_IS_KEPT) {
        add(tour, run, binding);
    } else {
        run_free(&run);
    }
}

static void fire_each_once(Tour *tour) {
    const uint32_t count = tour->driver->machine.net->binding_count;
    SCOPED(memory) uint8_t *tries = memory_new(count, sizeof *tries);
    for (size_t stop = 0; stop < tour->stops.count && goes_on(tour); stop++) {
        for (uint32_t b = 0; b < count && goes_on(tour); b++) {
            if (tour->first_firing[b] == NO_INDEX && tries[b] < MOST_FIRST_TRIES &&
                is_offered(tour, stop, b)) {
                extend(tour, stop, b, ++tries[b] == 1);
            }
        }
    }
}

void tour_explore(Tour *tour) {
    const uint32_t count = tour->driver->machine.net->binding_count;
    fire_each_once(tour);
    size_t next_later = 0;
    for (size_t stop = 0; stop < tour->stops.count && goes_on(tour); stop++) {
        for (uint32_t b = 0; b < count && goes_on(tour); b++) {
            if (is_offered(tour, stop, b)) {
                extend(tour, stop, b, false);
            }
        }
        if (stop + 1 == tour->stops.count && next_later < tour->later.count) {
            vec_push(&tour->stops, (Stop){.run = tour->later.items[next_later]});
            tour->later.items[next_later++] = (Run){0};
        }
    }
}
