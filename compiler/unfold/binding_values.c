#include "compiler/unfold/binding_values.h"

#include <inttypes.h>

#include "compiler/unfold/cases.h"

bool variable_check_value(Evaluator *evaluator, const Place *variable, int64_t value, Span span) {
    const int64_t lowest = place_lowest_value(variable);
    if (value >= lowest && value <= lowest + place_highest_number(variable)) {
        return true;
    }
    if (!variable->values) {
        return evaluator_error(evaluator, span, "'%s' is true or false, and cannot be %" PRId64,
                               variable->name, value);
    }
    return evaluator_error(evaluator, span, "%" PRId64 " is outside '%s', the range of '%s'", value,
                           colour_title(&evaluator->texts, variable->values), variable->name);
}

static bool find_condition(BindingValues *found, Lineariser work, const Expression *condition,
                           const uint32_t *values) {
    const Expression *bound =
        expression_bind_with_faults(work.evaluator, condition, values, work.scratch);
    const Predicate *predicate = bound ? linearise_condition(work, bound) : NULL;
    found->condition = predicate && !predicate_is_constant(predicate, true) ? predicate : NULL;
    return predicate != NULL;
}

static bool report_set_twice(Evaluator *evaluator, const ColouredAssignment *assignment) {
    evaluator_error(evaluator, assignment->span, "'%s' is set twice, in different ways",
                    evaluator->model->places.items[assignment->variable].name);
    diagnose_detail(evaluator->diagnostics, "help",
                    "all of a firing's `set`s act at once, on the old values");
    return false;
}

static bool find_assignments(BindingValues *found, Lineariser work, const Transition *transition,
                             const uint32_t *values) {
    Evaluator *evaluator = work.evaluator;
    const Premise enabled = {found->condition, true, NULL};
    const bool may_fire = !found->condition || !predicate_is_constant(found->condition, false);
    work.premise = found->condition ? &enabled : NULL;
    SCOPED(map) Map positions = {0};
    SCOPED(vec) ExpressionVec trees = {0};
    for (uint32_t i = 0; i < transition->assignment_count; i++) {
        const ColouredAssignment *next = &transition->assignments[i];
        const Place *variable = &evaluator->model->places.items[next->variable];
        bool applies = false;
        if (!evaluate_condition(evaluator, next->condition, values, &applies)) {
            return false;
        }
        if (!applies) {
            continue;
        }
        const Expression *bound =
            expression_bind_with_faults(evaluator, next->value, values, work.scratch);
        if (!bound ||
            (may_fire && bound->kind == EXPRESSION_NUMBER &&
             !variable_check_value(evaluator, variable, bound->number, next->value->span))) {
            return false;
        }
        const uint32_t position = map_number(&positions, &next->variable, sizeof next->variable);
        if (position < trees.count) {
            if (may_fire && !expressions_are_equal(trees.items[position], bound)) {
                return report_set_twice(evaluator, next);
            }
            continue;
        }
        vec_push(&trees, bound);
        vec_push(&found->assignments, (Assignment){0});
        if (!linearise_assignment(work, bound, variable, &vec_last(&found->assignments))) {
            return false;
        }
    }
    return true;
}

bool binding_values_find(BindingValues *found, Evaluator *evaluator, const Transition *transition,
                         const uint32_t *values, bool same_choice) {
    SCOPED(arena) Arena scratch = {0};
    const Lineariser work = {evaluator, found->arena, .scratch = &scratch};
    const bool is_known =
        same_choice || (transition->count && !expression_varies(transition->condition));
    found->condition = is_known ? found->condition : NULL;
    found->assignments.count = 0;
    return (is_known || !transition->condition ||
            find_condition(found, work, transition->condition, values)) &&
           find_assignments(found, work, transition, values);
}

void binding_values_free(BindingValues *found) {
    vec_free(&found->assignments);
}
