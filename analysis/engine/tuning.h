// Every constant that steers the analysis, with what it trades off. None can make an answer wrong.
// A change can alter what is decided within the limits, by which engine and with which trace, so
// hold it against `make bench` and `make corpus`. The structure's and the timeouts' constants also
// bear on generated code.
//
// A name that ends in _WORK is an amount of counted work (see budget.h). One that ends in _PART is
// a divisor: one part in that many. What a single operation costs stands beside the operation.
#ifndef PNC_ANALYSIS_ENGINE_TUNING_H
#define PNC_ANALYSIS_ENGINE_TUNING_H

#include "analysis/engine/budget.h"

// The portfolio

#define POLL_WORK 200000 // between looks at the clock: a prompt stop, against the cost of looking
#define BRIEF_INQUIRY_WORK (500 * WORK_MILLISECOND) // its answers only add detail to an outcome
// The first tries settle a small net with no thread started. A hard net waits for all of them.
#define FIRST_TRY_WORK (10 * WORK_MILLISECOND)
#define FIRST_WALK_WORK (5 * WORK_MILLISECOND)
// Added to a first try for each binding, which makes a "linear try": enough for a long ring.
#define LINEAR_TRY_BINDING_WORK 3000
// Each round starts the engines afresh. Long rounds repeat less; short ones pool answers sooner.
#define PORTFOLIO_FIRST_ROUND_WORK (2000 * WORK_MILLISECOND)
#define PORTFOLIO_ROUND_GROWTH 8
// How many times over an engine's work counts beside that of the diagrams. A higher factor leaves
// them more of the cores and the memory, and delays what only this engine can settle.
#define SEARCH_WORK_FACTOR 3
#define GROEBNER_WORK_FACTOR 4
#define COVERABILITY_WORK_FACTOR 8
#define WALK_WORK_FACTOR 16
#define MEMORY_PARTS 48 // dealt out to a work factor of 1, so each factor must divide it
// How far a worker may run ahead of its pace: fewer wake-ups, against time taken from the others.
#define ALLOWED_LEAD_WORK (4 * WORK_MILLISECOND)
// For each worker. Only touched pages cost memory, and the diagrams recurse once for each level.
#define WORKER_STACK_BYTES ((size_t)32 << 20)
// Independent parts are usually easier than the whole, but one may be harder.
#define PARTS_FIRST_TRIES 4 // the linear tries that they start with
#define PARTS_BUDGET_PART 2 // the most of the budget that they use in a round
#define WHOLE_FIRST_TRIES 3 // linear tries for the whole after each: enough for its first tries
#define WHOLE_ROUND_PART 4  // and this much of what the parts had
// Linear tries to find a pump, before a named engine that would never end on an unbounded net.
#define PUMP_SEARCH_TRIES 2
// An unbounded net has failed already, and no search of it ends: more answers, against the wait.
#define UNBOUNDED_TRY_WORK (100 * WORK_MILLISECOND)
#define UNBOUNDED_COVERABILITY_WORK (200 * WORK_MILLISECOND)
#define UNBOUNDED_SEARCH_WORK (50 * WORK_MILLISECOND)
#define UNBOUNDED_WALK_WORK (25 * WORK_MILLISECOND)
// The search for shorter evidence: a trace that is easier to read, against the wait for it.
#define SHORTER_PUMP_WORK (10 * WORK_MILLISECOND)
#define SHORTER_TRACE_WORK (30 * WORK_MILLISECOND)

// The structure

// Every analysis pays each elimination first, and one left unfinished loses invariants and bounds.
#define ELIMINATION_WORK (20 * WORK_MILLISECOND)
#define ELIMINATION_ARC_WORK UINT64_C(1500) // added for each place that a binding changes
#define FLOW_WORK_FACTOR 4      // rows of flows do not multiply, so more work can finish them
#define MOST_ROW_PAIRS 2000     // in a column; with more it is crowded, and the rows would blow up
#define PARTNERS_WHEN_CROWDED 2 // each row is then paired with only a few, which loses semiflows
#define LONGEST_TESTED_ROW 400  // for minimality: the cost of the test, against redundant rows
#define HUB_EFFECTS 256 // from here on, one pass over all columns beats copying a row for each
#define MOST_SEMIFLOWS_TRIED 64 // in a test of exclusion: cheaper, against a proof lost
#define SMALL_UNION 32 // inputs of two bindings that are joined on the stack, saving an allocation

// The outline of a net that needs lowering. Past these, what a binding sets, then what it clears
// and then its alternatives are drawn only roughly, which loses invariants and bounds.
#define OUTLINE_WORK (60 * WORK_MILLISECOND)
#define OUTLINE_MORE_WORK UINT64_C(20000) // added for each binding
#define OUTLINE_BINDING_WORK (15 * WORK_MILLISECOND)
#define MOST_OUTLINE_CASES 2048 // of one binding
#define MOST_OUTLINE_ROUNDS 16  // each finds the invariants again

// Lowering

// Cases that are added to the net. With more than a few, the search first tries the net as it is.
#define FEW_CASES 2000
#define MOST_LOWERED_CASES 200000          // docs/engines.md states it
#define LOWERING_CASE_WORK UINT64_C(25000) // allowed for each of them, and for each binding
// The two then take turns, each starting afresh.
#define UNLOWERED_SEARCH_WORK (400 * WORK_MILLISECOND)
#define UNLOWERED_ROUND_GROWTH 4
#define LARGE_LOWERING_PART 4 // of the search's work; so many bindings slow most engines down
#define FREE_INPUTS_WORK (100 * WORK_MILLISECOND) // to take the inputs out of one condition
#define LONGEST_LIFTED_TRACE (1 << 22) // in steps that do not repeat: memory, against an answer
#define PUMP_RETRY_STEPS                                                                           \
    1024 // likewise, of a pump that is run on until some inputs suit it for ever

// Timeouts that pre-empt others

// For each timeout; all would be quadratic. A pre-emption that is missed leaves the timeout able to
// fire. docs/engines.md states these three.
#define MOST_NEIGHBOURS 256      // timed ones that are looked at on each of its places
#define MOST_DOUBTFUL_WINNERS 32 // those with inputs of their own that are asked about
#define MOST_STARTERS 64         // ways to enable a winner
// Of a firing with alternatives and assignments, as far as one comparison tells them apart.
#define MOST_OUTCOMES 1024

// The explicit engine

// Packed markings need a mask of bindings for each value of each chunk.
#define CHUNK_BITS 9               // wider chunks mean fewer look-ups and larger tables
#define MOST_MASK_WORDS 32         // a net that needs more takes the slower sparse search
#define MOST_TABLE_WORDS (1 << 21) // likewise
// A field that overflows restarts the search: fewer restarts, against wider keys.
#define FIELD_GROWTH 2
#define PATIENT_WIDENINGS 3 // after this many, all guessed fields gain a bit too
// Markings found between two looks at the questions: stopping soon, against the cost of looking.
#define SHORTEST_ADVANCE 64
#define LONGEST_ADVANCE (1 << 18)
#define SUCCESSOR_BATCH 256 // slots fetched ahead: hiding latency, against overfilling the cache
#define REFILL_LOOKAHEAD 32 // likewise, when the table is refilled
// Spare room in the table of markings, keys and frontier costs memory, and saves probes and copies.
#define FIRST_SLOT_BITS 8
#define SLOTS_PER_KEY 2
#define SPARE_KEYS_PART 4
#define SPARE_FRONTIER_PART 2
#define FRONTIER_GROWTH 2
#define SPARSE_FIRST_STATES 64 // the sparse search starts afresh, each time with more states
#define SPARSE_GROWTH 8        // work repeated, against going past an answer
// A deadlock shows that there is no way back, but only the whole graph shows where the way was
// lost. A search with fewer markings goes on for the sake of that shorter trace.
#define SMALL_SPACE 20000
#define LONGEST_PUMP 1024     // how far back to look for one from an end, as that is quadratic
#define MOST_PUMP_ENDS 1024   // of a trace, to look back from; from the last it is all the way
#define MOST_PUMP_TRIES 64    // candidates, each of which costs a replay
#define MOST_WITNESS_TRIES 32 // traces from the coverability tree for a question; each is replayed
#define FIRST_WALK_LENGTH 32  // short walks come first, for their short traces
#define WALK_GROWTH 2
#define LONGEST_WALK (1 << 18) // long ones go deep
#define LONGEST_PUMP_WALK 512  // only the short ones are searched for a pump
#define UNIFORM_STEP_PART 32   // of a biased walk's steps: leaving a rut, against keeping the bias

// The Groebner engine

// Each round builds the ideals afresh: work repeated, against one ideal keeping the other waiting.
#define GROEBNER_FIRST_ROUND_WORK (400 * WORK_MILLISECOND)
#define GROEBNER_ROUND_GROWTH 8
// A round that would take this part of the work left gets all of it, as no larger one could follow.
#define GROEBNER_LAST_ROUND_PART 3
#define MUTUAL_IDEAL_QUARTERS 3   // of a round: most of it, as that ideal can decide everything
#define PARTIAL_CLASSES_PART 16   // classes that are not all known can only give witnesses
#define BINDING_IDEAL_PART 8      // the bindings' ideal can only refute
#define LONE_BINDING_IDEAL_PART 2 // it gets more once it is alone
#define CONDITION_METHOD_PART 2 // of a question's work, for cases and for listing: either may stall
// Past these, conflicts are dropped and the system is no longer exact.
#define MOST_VARIANTS 24 // of a binding, as each is one more move
#define MOST_VARIANT_TESTS 12
#define ALL_CONFLICTS_WORK (200 * WORK_MILLISECOND) // every pair of bindings may be in conflict
#define FEW_MEMBERSHIPS 4 // extra semiflows kept for a place: more pruning, against slower tests
#define MOST_CLASSES 8192 // explored before the other engines are left to it
#define MOST_CLASSES_UNBOUNDED 512 // fewer once the net is unbounded
#define FIRST_PAIRS_WORK 100000 // for a move's critical pairs: low, as any new cycle discards them
#define PAIRS_WORK_GROWTH 4
#define MOST_PAIRS_WORK (2000 * WORK_MILLISECOND)
#define BRIEF_SEARCH_WORK 30000 // for a cycle: many searches are made, and a failure proves nothing
#define BRIEF_SEARCH_MOVE_WORK 400 // added for each move
#define MOST_SEARCH_EFFORT 64      // brief searches' worth, for a marking that is reachable
#define SEARCH_EFFORT_DECAY 2      // at each failure, as many moves may have no way back
#define HELPFUL_SEARCH_PART 4      // of that effort, given first to helpful moves alone
#define DISTANCE_LEFT_WEIGHT 2 // beside the moves made in that search: speed, against short cycles
#define DEFICIT_WEIGHT 4 // how much dearer it is to trace a deficit back than a surplus forwards
// Moves are written out in full: memory and time, against an answer or a shorter trace.
#define LONGEST_CYCLE (1 << 20)          // that is learnt
#define LONGEST_SHORTENED_PATH (1 << 14) // that is searched for loops
#define LONGEST_STORED_PATH (1 << 22)
// Shared tokens that a path may use, tried in turn: few make it short, and more may be needed.
#define BORROWED_TOKENS 0, 2, 32
// Rewriting steps searched for a repeating run. It doubles: longer runs, against a dearer search.
#define FIRST_WINDOW 32
#define LONGEST_WINDOW 512
#define FEWEST_RUN_REPEATS 3 // for a run to be taken
#define LONG_CHAIN 16   // of rewrites: reducing its tails costs now, and saves walking it again
#define MOST_CASES 1024 // each is solved by itself; with more, only a list of the markings is tried
// Covering goes a token at a time, while maximising needs a new basis. So covering comes first:
#define FEW_TOKENS 4       // for a case that wants only so many tokens a place
#define WIDEST_CLIMB 3     // and for a bound that is only so far off
#define MOST_MAXIMISED 4   // with more demands, only their total is, as each costs a basis
#define POINTS_WORK 500000 // to test the markings that invariants allow, which pays if they are few
#define MOST_NARROWING_ROUNDS 6 // a box can shrink by one token a round, so it is then split
#define MOST_COUNTERS 64 // each is one more variable in a basis; a sum with none may lose a witness
#define MANY_MEMBERS_BYTES (16 << 20) // past it, a search or a diagram stores markings in less
#define SHORT_SORT 24     // a monomial's last variables are sorted by insertion, which is quadratic
#define DEGREE_BUCKETS 32 // for sorting overlaps by counting, which goes through all each time
#define FIRST_MONOMIAL_SLOTS 32 // a power of two: many sets stay small, against regrowing
// For the smallest markings, a catalogue searches a few past its limit, then tries the algebra,
// then searches many: the smallest, against the wait.
#define CATALOGUE_FEW_MORE 2000
#define CATALOGUE_MANY_MORE 1000000
#define CATALOGUE_ALGEBRA_WORK (500 * WORK_MILLISECOND)
#define CATALOGUE_MARKING_WORK 20000
#define CATALOGUE_SEARCH_WORK (1000 * WORK_MILLISECOND)
#define CATALOGUE_BUDGET_PART 3 // the most for each of the last two

// The symbolic engine

#define MOST_LEVELS 16384 // operations recurse once for each, so more need a larger stack
// For each order. Small rounds waste little on a bad one, and large ones interrupt a good one less.
#define SYMBOLIC_FIRST_ROUND_WORK (WORK_MILLISECOND / 2)
#define SYMBOLIC_MEMBER_WORK 400 // more for each member of the hypergraph, for a large but easy net
#define SYMBOLIC_ROUND_GROWTH 3
#define MOST_TRIALS 8  // orders in a round: a better chance of a good one, against less work for it
#define EARLY_ROUNDS 2 // too early to say which order is ahead, or to bring in new ones
// In rounds, where the two configurations share a thread: the first is usually the better.
#define SECOND_CONFIGURATION_LAG 2
#define ANSWER_WORK_FACTOR 6 // the answers are near once the reachable set is found
// A state machine gets one variable if more than a part of its places are in no other yet: fewer
// levels, against tying together places that have little to do with each other.
#define MACHINE_FREE_PART 2
#define LOWEST_CEILING 2 // a low one gives partial answers sooner
#define CEILING_GROWTH 4 // each rise repeats the saturation
// Making an order: shorter edges, against time that no diagram gets.
#define ORDER_MEMBER_WORK 2000 // for each member of the hypergraph
#define FORCE_STARTS 6
#define FORCE_ROUNDS 60
#define FORCE_PATIENCE 4 // rounds without gain
#define SIFTING_ROUNDS 8
#define SIFTING_REACH 200 // in positions
// What a semiflow holds, or a binding changes, belongs together more than what it only tests.
#define TESTED_WEIGHT 1
#define CHANGED_WEIGHT 3
#define SEMIFLOW_WEIGHT 4
#define SLOAN_DISTANCE_WEIGHT 1 // in Sloan's algorithm: heading for the far end
#define SLOAN_FRONT_WEIGHT 16   // against keeping the front small
// Order tuning scales the tokens down: cheap runs, against likeness to the real net.
#define TUNING_FIRST_SCALE 4
#define TUNING_FEWEST_TOKENS 2      // left in a place
#define TUNING_LEAST_FULL_SCALE 12  // with fewer tokens, too little would be saved
#define TUNING_SCALE_STEP_PART 2    // for likeness, the scale rises by this part of itself
#define TUNING_FEWEST_RUNS 100      // while the budget pays for this many runs
#define TUNING_LARGEST_SCALE_PART 3 // and the scale is within this part of the full one
// Of tuning's budget. Both come out of what is left for small changes to the best order.
#define TUNING_FIRST_RUN_PART 4 // the most for a run with no cost to compare with
#define TUNING_RESTART_PART 3   // for random restarts
// Changes for each variable that a restart judges by the size estimate, before it pays for a run.
#define TUNING_ESTIMATED_STEPS 30
// Runs that are saved, at the risk of missing a better order:
#define TUNING_SPAN_SLACK_PART 6 // of a change that lengthens the edges by more than this
#define TUNING_HOPELESS_PART 2   // of an order that would have to cost less than this of the best
// An order with a better size estimate may cost this many times more: trust in the estimate.
#define TUNING_MOST_SETBACK 4
#define TUNING_NOTABLE_GAIN_PART 8 // less is no reason to throw the real net's diagram away
#define TUNED_WORK_FACTOR 2        // rounds of work for the tuned order; the scaled net may mislead
#define UNTUNED_ORDERS_PART 8      // of their work, for the others while it leads
#define TRAILING_TUNING_PART 4     // for tuning and that order while it does not
#define MOST_ESTIMATE_STEPS 500000 // about variables * flows^2; with more, sizes are not estimated
#define MOST_ESTIMATE_DIMENSIONS 12 // more are ignored, to keep an estimate within a double
#define LEAST_CHAINED_WORDS 4096 // of a queue, as a chain has more levels and bindings than a word
#define MOST_CHAINED_BINDINGS 200000    // in all of the chained net
#define MOST_CHAINED_PREEMPTERS 2000000 // likewise
// First sizes, the last two powers of two: cheap short-lived diagrams, against regrowing.
#define FIRST_CELLS 1024
#define FIRST_UNIQUE_SLOTS 256
#define FIRST_CACHE_ENTRIES 512
#define DOUBLING_CELLS (1U << 22) // the cells double up to this many
#define SPARE_CELLS_PART 8        // and then grow by this: fewer moves, against idle memory
#define FREE_UNIQUE_PART 3        // kept free in the table of nodes: short probes, against memory
#define CACHE_MEMORY_PART 6       // the most for the cache: hits, against room for nodes
#define CACHE_FREE_MEMORY_PART 2  // likewise, of the memory that is free
// Collecting garbage empties the cache.
#define COLLECTION_MEMORY_PART 3 // so it waits until new nodes fill this much of the free memory
#define COLLECTION_GROWTH_PART 4 // and add this much to the nodes
#define LAST_COLLECTION_PART 4   // of that wait, which is enough after a saturation
#define SMALL_VALUES 2048      // are their own codes: a look-up saved, against wider tables by code
#define INLINE_GUARD_RESULTS 4 // kept with a move: fewer cache look-ups, against its size
#define DENSE_ENOUGH 16 // with more slots to a code, a node's codes are sorted, not scanned for
// Leaving steps out of a trace takes the square of their number, and only makes it easier to read.
#define TRACE_PRUNING_WORK (4 * WORK_MILLISECOND)

// The timed analysis

// For each search of a round. A small net ends in the first; later rounds repeat the earlier ones.
#define TIMED_FIRST_ROUND_WORK (2 * WORK_MILLISECOND)
#define TIMED_ROUND_GROWTH 4
#define DIAGRAM_WORK_FACTOR 32 // they cost more to start, and cannot take up where they stopped
// Once the verdict is known: an exact worst case, against the wait for it.
#define WORST_CASE_WORK (1500 * WORK_MILLISECOND)
#define GUIDED_STEP_WORK 20000 // to try an abstraction's run on the machine, before it is refined
#define PHASES_WORK_FACTOR 4   // for a dive that goes through a long wait once for each phase
#define GUIDE_LOOKAHEAD 100    // steps of a route that are searched for a timer that it waits for
#define LONGEST_ROUTE 100000   // of a trace that is unfolded to guide a search
#define FIRINGS_SEARCH_WORK (20 * WORK_MILLISECOND) // for all transitions, before abstractions
#define WAY_BACK_FIRST_WORK (60 * WORK_MILLISECOND) // for each way to come by a graph of locations
#define LONG_BACKLOG 8    // of posts; a shorter one is searched in its turn, for short stories
#define CROWDED_BUCKET 16 // from so many zones on, a hull is worth keeping
// The zones of a location before one is widened: less work, against more false runs.
#define FIRST_PATIENCE 4
#define PATIENCE_GROWTH 16   // after each false run that widening is to blame for
#define FIRST_MOST_POSTS 3   // counted of one event: fewer locations, against more false runs
#define MOST_POSTS_GROWTH 16 // after each false run that this is to blame for
// Looking among a node's ancestors for a loop: finding it soon, against the cost to every node.
#define LOOK_NODES 64            // for the shortest look
#define LOOK_INTERVAL 8          // a power of two
#define FEWEST_SKIPPED_ROUNDS 12 // fewer are cheap to follow, and following keeps a search exact
#define SPARE_ROUNDS 3
#define LONG_ROUND 20           // moves, of which one spare round is enough
#define MOST_SKIP_TRIES 8       // loops for each node; two fast timers close only a long one
#define LONGEST_ROUND 20000     // in moves, of a loop with the loops in it written out
#define MOST_LOOP_ROUNDS 64     // that are unrolled to find waits that repeat for ever
#define MOST_ENDLESS_TRIES 8    // loops, before a story that merely misses the bound will do
#define PIECES_BEFORE_WAITING 4 // for each location; most backward searches end with fewer
#define FIRST_CLAIM_WORK (400 * WORK_MILLISECOND) // a hard claim then starts afresh
// For `controller` on a machine that may be left unproved: a proof, against the wait in each build.
#define OPTIONAL_MACHINE_WORK (200 * WORK_MILLISECOND)
// To prove a claim again with fewer assumptions. What stays undecided is listed as needed.
#define ASSUMPTION_TRIAL_WORK (10 * WORK_MILLISECOND)
#define ASSUMPTION_TRIALS_WORK (40 * WORK_MILLISECOND)
#define OLDEST_ZONE_PART 4 // of the zones that it takes; the others are the thickest
#define SYMMETRY_ROUNDS 8  // of colour refinement: how far apart two processes may differ

#endif
