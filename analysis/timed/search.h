// The search of an automaton's zones, for the run with the highest value.
#ifndef PNC_ANALYSIS_TIMED_SEARCH_H
#define PNC_ANALYSIS_TIMED_SEARCH_H

#include "analysis/engine/question.h"
#include "analysis/timed/path.h"
#include "support/heap.h"

// What to do when a fast loop goes round and round while a slow timer runs.
typedef enum {
    LOOPS_FOLLOW, // every time round
    LOOPS_SKIP,   // to the last few rounds, which may lose runs
    LOOPS_WIDEN,  // to a zone that holds all rounds, which may add runs
    LOOPS_JOIN,   // likewise, and that holds all of the location's other zones too
} LoopHandling;

typedef struct {
    LoopHandling loops;
    uint32_t patience;  // the zones that a location may have before one is widened
    uint64_t enough;    // a value at which to stop
    bool needs_story;   // which the automaton must then be exact enough for
    const Route *guide; // to try first, or NULL for the shortest runs
    bool dives;         // off the guide, it lets time run on before it tries a guard or a post
    bool varies_phase;  // in a dive, it tries other starts of a long wait before other ways through
    // These two take the place of the query's goal. For the first `target_count` locations, the
    // zones to reach:
    const ZoneSet *targets;
    size_t target_count;
    Truth *fires; // for each transition; it stops once none is left unknown
} SearchSpec;

typedef struct {
    Stage stage;
    uint32_t location, parent;
    uint32_t cost;     // its moves that are not idle or, with a guide, not the guide's
    uint32_t position; // in the guide
    uint32_t steps;    // since the trigger or, if the delay is in ms, the last idle step after it
    const uint32_t *unsorted; // each clock's number before like processes were sorted, or NULL
    uint32_t skips;           // on its path
    bool is_covered, is_widened;
} ZoneNode;

// The nodes of one kind of location that no other covers.
typedef struct {
    IndexVec nodes;
    uint32_t visits; // the nodes that its family has had, if it is the first of that
    Zone hull;       // of all that it has had, once those are many
} Bucket;

typedef struct {
    Automaton *automaton;
    SearchSpec spec;
    VEC(ZoneNode) nodes;
    VEC(Bucket) buckets; // by location
    Heap waiting;
    Arena arena;
    BoundVec rooms[3];
    IndexVec unsorted; // room for a node's
    size_t held;
    size_t abandoned; // the nodes that have been looked at for that
    uint32_t unfired; // the transitions that `fires` leaves unknown

    bool is_complete; // it has seen every run, or enough
    bool has_skipped; // so a run may have a higher value
    uint64_t value;   // of the best run
    uint32_t best;    // its last node, or NO_INDEX
    uint32_t loop;    // the node to which that comes back, or NO_INDEX
    bool is_endless;  // a delay has no bound, whatever `value` is
    uint32_t endless_tries;
    Story endless_story;
} ZoneSearch;

void search_run(ZoneSearch *search, Automaton *automaton, const SearchSpec *spec);
void search_free(ZoneSearch *search);

// Of the best run.
Story search_story(ZoneSearch *search);
Route search_route(ZoneSearch *search);
bool search_has_widened(const ZoneSearch *search, uint32_t since); // that node, or NO_INDEX
bool search_has_guessed(const ZoneSearch *search);

// The rest is between search.c, which keeps the nodes, and loops.c.

// From the node `first` to `last`, which is below it. The caller frees the path.
Path search_path(const ZoneSearch *search, uint32_t first, uint32_t last);

typedef enum {
    LOOP_NONE,
    LOOP_ENDLESS, // it can repeat for ever with no answer to the trigger
    LOOP_WIDENED, // the node's zone has grown
    LOOP_SKIPPED, // `skipped` is to follow the node, in place of its successors
} LoopKind;

typedef struct {
    LoopKind kind;
    uint32_t start;
    Stage skipped;
} Loop;

// Looks among a new node's ancestors for the start of a loop.
Loop search_find_loop(ZoneSearch *search, uint32_t node);

#endif
