// Seeded random flat nets and questions, and a plain reference to hold any engine against.
#ifndef PNC_TESTS_HELPERS_RANDOM_NET_H
#define PNC_TESTS_HELPERS_RANDOM_NET_H

#include "analysis/portfolio/analysis.h"
#include "support/hash.h"

typedef enum {
    WITH_GROWTH = 1, // transitions need not conserve tokens, so the net may be unbounded
    WITH_INHIBITORS = 2,
    WITH_CAPACITIES = 4,
    WITH_PRIORITIES = 8,
    WITH_CONDITIONS = 16, // guards, events, timers, `out` choices and the ordered schedule
    WITH_QUEUES = 32,
    WITH_PARTS = 64, // several unconnected parts, some of them alike
    WITH_EVERYTHING = 127,
    // The rest make nets that need lowering.
    WITH_ALTERNATIVES = 128, // of places and of events
    WITH_CLEARINGS = 256,
    WITH_VARIABLES = 512, // and conditions on the marking, and ranged delays
    WITH_INPUTS = 1024,
    WITH_SIGNALS = 1920,
} NetFeature;

Net random_net(Random *random, uint32_t features, Arena *arena);
const Predicate *random_predicate(Random *random, const Net *net, Arena *arena);

typedef struct {
    uint32_t asked, decided; // on the nets that the reference could search in full
} Agreement;

// Puts every kind of question about both graphs of the nets with seeds first..first+count-1 to
// an engine (NULL for `auto`), and fails the running CMocka test on a wrong answer or wrong
// evidence. An engine may leave questions undecided: assert on the share that it decides.
Agreement expect_agreement(const Engine *engine, uint32_t features, uint64_t first, uint32_t count);

// How many seeds a test should try: `usual`, times PNC_SEEDS from the environment if it is set.
uint32_t seed_count(uint32_t usual);

#endif
