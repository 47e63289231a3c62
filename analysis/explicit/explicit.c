#include "analysis/explicit/space.h"

void explicit_run(const Problem *problem, Answer *answers, Budget *budget) {
    if (!budget_affords_limits(budget, problem->net)) {
        return;
    }
    Space *packed = packed_space(problem, budget);
    space_answer(packed ? packed : sparse_space(problem, budget), answers);
}
