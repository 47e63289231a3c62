// A trial that is cut off loses only the nodes on its way down: the cache soon brings it back to
// where it was.
#include "analysis/symbolic/symbolic.h"

#include "analysis/symbolic/queries.h"

static bool read_answers(Diagram *diagram, Node reached, void *answers) {
    return verdicts_settle(diagram, reached, answers);
}

Reading reading_of_answers(Answer *answers) {
    return (Reading){read_answers, answers};
}

void trial_drop(Trial *trial) {
    if (trial->diagram) {
        diagram_free(trial->diagram);
        trial->diagram = NULL;
        trial->reached = NODE_EMPTY;
    }
}

static void end_share(Trial *trial, const Budget *share) {
    trial->diagram->forest.budget = share->parent;
    trial->out_of_memory = share->stop == STOP_MEMORY;
    budget_merge(share);
    if (share->stop == STOP_OVERFLOW) {
        budget_stop(share->parent, STOP_OVERFLOW);
    }
}

static void find_markings(Trial *trial, Task *task, uint64_t work) {
    Diagram *diagram = trial->diagram;
    Budget share = budget_share(task->budget, work);
    diagram->forest.budget = &share;
    const Node found = saturate_forwards(diagram);
    trial->reached = share.stop ? NODE_EMPTY : found;
    end_share(trial, &share);
    if (found && !trial->out_of_memory && task_goes_on(task)) {
        const bool complete = trial->reached && !diagram->cut_short;
        const double progress = measure_magnitude(diagram, found) + complete;
        trial->progress = MAX(progress, trial->progress);
    }
}

// True if it went through all the questions and some need a higher ceiling.
static bool find_answers(Trial *trial, Task *task, uint64_t work) {
    Budget share = budget_share(task->budget, work);
    trial->diagram->forest.budget = &share;
    task->settled = task->reading.read(trial->diagram, trial->reached, task->reading.result);
    end_share(trial, &share);
    return !share.stop && task_goes_on(task);
}

static bool set_up(Trial *trial, Task *task) {
    Budget share = budget_share(task->budget, WORK_UNLIMITED);
    trial->diagram = diagram_new(task->problem, task->encoding, trial->order, &share);
    end_share(trial, &share);
    return !share.stop;
}

static void advance(Trial *trial, Task *task, uint64_t work) {
    Budget *budget = task->budget;
    const uint64_t end = budget->work + work;
    while (task_goes_on(task) && budget->work < end) {
        if (!trial->reached) {
            find_markings(trial, task, end - budget->work);
        }
        if (!trial->reached || !task_goes_on(task) ||
            !find_answers(trial, task,
                          trial->diagram->cut_short ? work : ANSWER_WORK_FACTOR * work)) {
            return;
        }
        trial->reached = NODE_EMPTY;
        if (!diagram_raise_ceiling(trial->diagram)) {
            budget_stop(budget, STOP_OVERFLOW);
        }
    }
}

void trial_run(Trial *trial, Task *task, uint64_t work) {
    if (!task_goes_on(task) || trial->out_of_memory) {
        return;
    }
    trial->longest_run = MAX(trial->longest_run, work);
    if (trial->diagram || set_up(trial, task)) {
        advance(trial, task, work);
    }
    if (trial->out_of_memory) {
        trial->progress = 0;
        trial_drop(trial);
    }
}
