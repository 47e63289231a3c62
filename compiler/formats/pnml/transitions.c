#include "compiler/formats/pnml/terms.h"

#include <inttypes.h>

typedef VEC(Constraint) ConstraintVec;

static void add_parameters(const TermReader *terms, Model *model) {
    SCOPED(unique_names) UniqueNames names = {0};
    for (uint32_t v = 0; v < terms->variable_count; v++) {
        const Variable *variable = &terms->variables[v];
        const char *name = label_name(&model->arena, variable->declaration);
        for (uint32_t i = 0; i < colour_part_count(variable->sort); i++) {
            const char *unique = unique_name(&names, *name ? name : "x");
            vec_push(&vec_last(&model->transitions).parameters,
                     (Parameter){arena_string(&model->arena, unique),
                                 colour_part(variable->sort, i), false});
        }
    }
}

// For now, `parameter` holds each one's position, which keeps the sort stable.
static void list_conjuncts(Evaluator *evaluator, const Expression *condition, ConstraintVec *list) {
    if (condition->kind != EXPRESSION_AND) {
        vec_push(list, (Constraint){condition, (uint32_t)list->count});
        return;
    }
    for (uint32_t i = 0; i < condition->operand_count &&
                         evaluator_spend(evaluator, condition->span, STEPS_PER_NAME);
         i++) {
        list_conjuncts(evaluator, condition->operands[i], list);
    }
}

static int compare_conjuncts(const void *left, const void *right) {
    const Constraint *one = left;
    const Constraint *other = right;
    const int order =
        ORDER_OF(one->expression->dependence.parameters, other->expression->dependence.parameters);
    return order ? order : ORDER_OF(one->parameter, other->parameter);
}

// Those that need the fewest variables go first, where they prune the most.
static void add_constraints(Import *import, const Expression *condition) {
    SCOPED(vec) ConstraintVec list = {0};
    list_conjuncts(&import->evaluator, condition, &list);
    vec_sort(&list, compare_conjuncts);
    for (size_t i = 0; i < list.count; i++) {
        list.items[i].parameter = NO_INDEX;
    }
    Transition *transition = &vec_last(&import->model->transitions);
    transition->constraints = arena_copy_vec(&import->model->arena, &list);
    transition->constraint_count = (uint32_t)list.count;
}

static void add_xor_variants(const TransitionLabels *labels, const TermReader *terms) {
    Import *import = terms->sorts->import;
    Transition *transition = &vec_last(&import->model->transitions);
    ColouredArcVec sides[2] = {{0}, {0}};
    for (size_t i = 0; i < labels->arcs.count; i++) {
        const ColouredArc arc = labels->arcs.items[i];
        if (arc.kind != ARC_INPUT && arc.kind != ARC_OUTPUT) {
            diagnose_error(import->diagnostics, arc.span,
                           "an XOR transition can have only plain arcs");
        }
        vec_push(&sides[arc.kind == ARC_OUTPUT], arc);
    }
    const uint64_t count = (uint64_t)sides[0].count * sides[1].count;
    if (!count || terms->variable_count || labels->condition) {
        diagnose_error(import->diagnostics, transition->span,
                       "an XOR transition needs an input and an output, and can have no colours");
    } else if (import_has_room(import, import->variant_count += count, MODEL_MAX_BINDINGS,
                               "transitions once unfolded", transition->span)) {
        ColouredArcVec arcs = {0};
        IndexVec starts = {0};
        for (uint32_t i = 0; i < count; i++) {
            vec_push(&starts, 2 * i);
            vec_push(&arcs, sides[0].items[i / sides[1].count]);
            vec_push(&arcs, sides[1].items[i % sides[1].count]);
        }
        import_set_variants(import, transition, &arcs, &starts);
    }
    vec_free(&sides[0]);
    vec_free(&sides[1]);
}

static void describe_arcs(StrBuf *out, const Model *model, const TransitionLabels *labels,
                          ArcKind kind, const char *keyword) {
    bool first = true;
    for (size_t i = 0; i < labels->arcs.count; i++) {
        const ColouredArc *arc = &labels->arcs.items[i];
        const char *text = labels->arc_texts.items[i];
        if (arc->kind != kind) {
            continue;
        }
        const char *joint = labels->is_xor                               ? " or "
                            : kind == ARC_INHIBITOR || kind == ARC_CLEAR ? ", "
                                                                         : " + ";
        strbuf_add(out, first ? keyword : joint);
        if (arc->weight) {
            strbuf_printf(out, "%" PRId64 "*", arc->weight->number);
        }
        strbuf_add(out, model->places.items[arc->place.place].name);
        if (arc->tokens) {
            strbuf_printf(out, "[%s]", text && *text ? text : "...");
        }
        first = false;
    }
    if (first && (kind == ARC_INPUT || kind == ARC_OUTPUT)) {
        strbuf_printf(out, "%s0", keyword);
    }
}

// In the file's own words, which its author knows.
static const char *describe(const TransitionLabels *labels, Model *model) {
    StrBuf text = {0};
    describe_arcs(&text, model, labels, ARC_INPUT, "");
    describe_arcs(&text, model, labels, ARC_OUTPUT, " -> ");
    describe_arcs(&text, model, labels, ARC_TEST, " reads ");
    describe_arcs(&text, model, labels, ARC_INHIBITOR, " unless ");
    describe_arcs(&text, model, labels, ARC_CLEAR, " clears ");
    if (labels->condition) {
        strbuf_printf(&text, " where %s", *labels->condition_text ? labels->condition_text : "...");
    }
    return strbuf_finish(&text, &model->arena);
}

void pnml_finish_transition(const TransitionLabels *labels, const TermReader *terms) {
    Import *import = terms->sorts->import;
    Transition *transition = &vec_last(&import->model->transitions);
    if (labels->is_xor) {
        add_xor_variants(labels, terms);
    } else {
        add_parameters(terms, import->model);
        transition->arcs = arena_copy_vec(&import->model->arena, &labels->arcs);
        transition->arc_count = (uint32_t)labels->arcs.count;
    }
    if (labels->condition) {
        add_constraints(import, labels->condition);
    }
    if (transition->parameters.count || labels->condition) {
        transition->signature = describe(labels, import->model);
    }
}
