// expression_write knows no names but those of parameters, so each part of a tree that looks at the
// marking is handed to it as one more parameter.
#include "compiler/review/clauses.h"

#include <string.h>

#include "compiler/ir/expression_text.h"
#include "compiler/ir/names.h"

enum { LONGEST_EXPRESSION = 400, MOST_NODES = 400 };

typedef struct {
    const Model *model;
    uint32_t scope;
    Evaluator *evaluator;
    Arena arena;
    VEC(const char *) names;
    uint32_t nodes;
} Renamer;

static void renamer_free(Renamer *renamer) {
    arena_free(&renamer->arena);
    vec_free(&renamer->names);
}

const char *local_name(const Model *model, uint32_t scope, const char *name) {
    const char *prefix = model->scopes.items[scope].name;
    const size_t length = strlen(prefix);
    const bool qualified = length && strncmp(name, prefix, length) == 0 && name[length] == '.';
    return qualified ? name + length + 1 : name;
}

static void add_slice(StrBuf *out, const Model *model, PlaceSlice slice) {
    const Place *place = &model->places.items[slice.place];
    if (slice.count == place->count) {
        strbuf_add(out, place->name);
    } else {
        name_place(out, model, slice.first);
    }
}

void describe_members(StrBuf *out, const Model *model, const Group *group) {
    for (uint32_t i = 0; i < group->member_count; i++) {
        strbuf_add(out, i ? " | " : "");
        add_slice(out, model, group->members[i]);
    }
}

static bool has_cells(const Group *group, Arcs cells) {
    uint32_t size = 0;
    WideTokens found = 0;
    for (uint32_t i = 0; i < group->member_count; i++) {
        size += group->members[i].count;
        found += arcs_total(cells, group->members[i].first, group->members[i].count);
    }
    return size == cells.count && found == size;
}

// A place, a variable, an input or a group. Nothing if the cells are none of these.
static void name_cells(StrBuf *out, const Model *model, Arcs cells) {
    if (arcs_total(cells, 0, model->net.place_count) != cells.count) {
        return;
    }
    const Place *place = model_place_of(model, cells.items[0].place);
    if (cells.count == 1 || (cells.count == place->count &&
                             arcs_total(cells, place->first, place->count) == cells.count)) {
        add_slice(out, model,
                  (PlaceSlice){(uint32_t)(place - model->places.items), cells.items[0].place,
                               cells.count});
        return;
    }
    for (size_t g = 0; !out->length && g < model->groups.count; g++) {
        strbuf_add(out,
                   has_cells(&model->groups.items[g], cells) ? model->groups.items[g].name : "");
    }
}

// Nothing if it has to be written from its operands.
static void name_part(StrBuf *out, Renamer *renamer, const Expression *part) {
    const Model *model = renamer->model;
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Expression *output = model->outputs.items[i].expression; // a use copies its root
        if (part->operand_count && part->operands == output->operands &&
            part->kind == output->kind) {
            strbuf_add(out, model->outputs.items[i].name);
            return;
        }
    }
    if (part->operand_count && !part->counts_once) {
        return;
    }
    const Expression *bound =
        expression_varies(part) ? NULL
                                : expression_bind(renamer->evaluator, part, NULL, &renamer->arena);
    if (bound && bound->kind == EXPRESSION_CELLS) {
        name_cells(out, model, *bound->terms);
    }
    if (!out->length && !part->operand_count) {
        strbuf_add_bytes(out, part->span.source->text + part->span.begin,
                         part->span.end - part->span.begin);
    }
}

// The `!= 0` that the reader puts after a count has the span of that count.
static bool is_implied_test(const Expression *test) {
    return test->kind == EXPRESSION_UNEQUAL && test->operands[1]->kind == EXPRESSION_NUMBER &&
           test->operands[1]->span.begin == test->operands[0]->span.begin;
}

static const Expression *with_names(Renamer *renamer, const Expression *expression) {
    if (!expression->dependence.uses_marking) {
        return expression;
    }
    StrBuf name = {0};
    if (++renamer->nodes > MOST_NODES) {
        strbuf_add(&name, "…");
    } else {
        name_part(&name, renamer, expression);
    }
    if (name.length) {
        vec_push(&renamer->names,
                 local_name(renamer->model, renamer->scope, strbuf_finish(&name, &renamer->arena)));
        Expression *named =
            expression_new(&renamer->arena, EXPRESSION_PARAMETER, expression->span, 0);
        named->dependence.parameters = (uint32_t)renamer->names.count;
        return named;
    }
    if (is_implied_test(expression)) {
        return with_names(renamer, expression->operands[0]);
    }
    Expression *copy = expression_new(&renamer->arena, expression->kind, expression->span,
                                      expression->operand_count);
    for (uint32_t i = 0; i < expression->operand_count; i++) {
        expression_add_operand(copy, with_names(renamer, expression->operands[i]));
    }
    return copy;
}

static void write_value(void *out, const Colour *colour, uint32_t value) {
    name_colour_value(out, colour, value);
}

static void add_expression(StrBuf *out, const Model *model, const Transition *transition,
                           const Expression *expression) {
    SCOPED(diagnostics) Diagnostics unread = {0};
    SCOPED(evaluator) Evaluator evaluator = {.model = model, .diagnostics = &unread};
    SCOPED(renamer) Renamer renamer = {model, transition->scope, .evaluator = &evaluator};
    for (size_t i = 0; i < transition->parameters.count; i++) {
        vec_push(&renamer.names, transition->parameters.items[i].name);
    }
    const Expression *named = with_names(&renamer, expression);
    const ExpressionWriter writer = {
        out, out->length + LONGEST_EXPRESSION, &evaluator, renamer.names.items, " ", write_value,
        out};
    strbuf_add(out, expression_write(&writer, named, ALONE) ? "" : "…");
}

void describe_condition(StrBuf *out, const Model *model, const Transition *transition) {
    if (transition->condition) {
        add_expression(out, model, transition, transition->condition);
    }
}

static void add_choice(StrBuf *out, const Model *model, const Transition *transition,
                       const Expression *condition) {
    if (condition) {
        strbuf_add(out, " (where ");
        add_expression(out, model, transition, condition);
        strbuf_add(out, ")");
    }
}

void describe_assignments(StrBuf *out, const Model *model, const Transition *transition) {
    for (uint32_t i = 0; i < transition->assignment_count; i++) {
        const ColouredAssignment *assignment = &transition->assignments[i];
        const Place *variable = &model->places.items[assignment->variable];
        const Expression *value = assignment->value;
        strbuf_printf(out, "%s%s = ", i ? ", " : "",
                      local_name(model, transition->scope, variable->name));
        if (!variable->values && value->kind == EXPRESSION_NUMBER && (uint64_t)value->number <= 1) {
            name_value(out, model, variable->first, value->number);
        } else {
            add_expression(out, model, transition, value);
        }
        add_choice(out, model, transition, assignment->condition);
    }
}

void describe_restarts(StrBuf *out, const Model *model, const Transition *transition) {
    for (uint32_t i = 0; i < transition->restart_count; i++) {
        const Restart *restart = &transition->restarts[i];
        const Transition *timed = &model->transitions.items[restart->transition];
        strbuf_printf(out, "%s%s", i ? ", " : "",
                      local_name(model, transition->scope, timed->name));
        for (size_t k = 0; restart->arguments && k < timed->parameters.count; k++) {
            strbuf_add(out, k ? ", " : "(");
            if (restart->arguments[k]) {
                add_expression(out, model, transition, restart->arguments[k]);
            } else {
                strbuf_add(out, "any");
            }
            strbuf_add(out, k + 1 == timed->parameters.count ? ")" : "");
        }
        add_choice(out, model, transition, restart->condition);
    }
}
