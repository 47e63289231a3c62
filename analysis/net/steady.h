// How long a step of a trace goes on doing the same while the marking drifts. It is for replay.c.
#ifndef PNC_ANALYSIS_NET_STEADY_H
#define PNC_ANALYSIS_NET_STEADY_H

#include "analysis/net/firing.h"

// No count reaches this many rounds, so a limit that does not bind by then never will.
#define ENDLESS_ROUNDS ((WideTokens)1 << 100)

// Round i starts from marking + i * shift, where the shift leaves the queues alone. The step fires
// in round 0. Returns a round up to which it is sure to fire, and to make the same change.
WideTokens step_is_steady_until(const Net *net, Graph graph, uint32_t step, const Tokens *marking,
                                const Tokens *shift);

#endif
