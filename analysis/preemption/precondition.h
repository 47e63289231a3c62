// What must hold before a firing for a binding to be enabled after it.
#ifndef PNC_ANALYSIS_PREEMPTION_PRECONDITION_H
#define PNC_ANALYSIS_PREEMPTION_PRECONDITION_H

#include "analysis/net/predicate.h"

// Of the markings that enable `fired`, those in which `tested` passes its tests once that has
// fired, the order in queues aside. Where that would be too large to say, it is true in all.
const Predicate *may_be_enabled_after(Arena *arena, const Net *net, const Binding *tested,
                                      const Binding *fired);

#endif
