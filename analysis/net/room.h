// The tests that capacities put on a choice. It is for builder.c.
#ifndef PNC_ANALYSIS_NET_ROOM_H
#define PNC_ANALYSIS_NET_ROOM_H

#include "analysis/net/net.h"

typedef VEC(Test) TestVec;

// The body picks among a choice only after it has started, so there must be room for any of its
// `count` bindings. The tests are in the order of their kinds, and the caller frees them.
TestVec room_tests(const Net *net, const Binding *choice, uint32_t count, Arena *arena);

#endif
