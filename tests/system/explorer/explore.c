// `explore LIBRARY` drives the library's controller through every post, input, tick, guard, delay
// and draw, and prints a line of JSON for each set of assumptions: what it found, or null if there
// was too much. It shares nothing with pnc's analysis.
#include <dlfcn.h>
#include <inttypes.h>
#include <stdio.h>

#include "support/assert.h"
#include "tests/system/explorer/measures.h"

static void print_amount(const char *name, uint32_t amount) {
    if (amount == ENDLESS) {
        printf(", \"%s\": Infinity", name);
    } else {
        printf(", \"%s\": %" PRIu32, name, amount);
    }
}

static void print_findings(const Subject *subject, const Runs *runs, ClockKind clock) {
    const Survey survey = measure_all(runs);
    const uint64_t dead = ((UINT64_C(1) << subject->driver->transition_count) - 1) & ~survey.fired;
    printf("{\"nodes\": %zu, \"faults\": %u, \"idles\": %d, \"dead\": %d, \"unexcused\": %d",
           runs->conditions.count, *subject->driver->faults, survey.idles, dead != 0,
           (dead & ~subject->may_be_dead) != 0);
    printf(", \"somewhere\": %" PRIu64 ", \"everywhere\": %" PRIu64 ", \"home\": %" PRIu64
           ", \"settled\": %" PRIu64 ", \"responses\": [",
           survey.somewhere, survey.everywhere, survey.home, survey.settled);
    for (size_t i = 0; i < subject->response_count; i++) {
        const Reaction reaction = measure_response(runs, &subject->responses[i], clock);
        printf("%s{\"occurs\": %d", i ? ", " : "", reaction.occurs);
        print_amount("steps", reaction.steps);
        print_amount("ms", reaction.ms);
        print_amount("lasts", reaction.lasts);
        print_amount("lasts_steps", reaction.lasts_steps);
        printf("}");
    }
    printf("]}\n");
}

int main(int count, char **arguments) {
    void *library = count == 2 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    const Subject *subject = library ? dlsym(library, "subject") : NULL;
    if (!subject) {
        fprintf(stderr, "explore: %s\n", count == 2 ? dlerror() : "name one library");
        return 2;
    }
    ASSERT(subject->driver->transition_count < 64);
    SCOPED(states) States states;
    states_start(&states, subject);
    for (size_t i = 0; i < subject->run_count; i++) {
        SCOPED(runs) Runs runs = {0};
        if (runs_explore(&runs, &states, &subject->runs[i])) {
            print_findings(subject, &runs, subject->runs[i].clock);
        } else {
            printf("null\n");
        }
    }
    return 0;
}
