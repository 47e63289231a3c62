// Writes the transitions of an imported net. One keeps its parameters if the language can say its
// arcs, and otherwise becomes a transition for each binding.
#include <inttypes.h>

#include "compiler/formats/export/pn_writer.h"
#include "compiler/ir/expression_text.h"
#include "compiler/unfold/binding_arcs.h"

enum { LONGEST_TRANSITION = 4 << 20 }; // bytes

typedef struct {
    PnWriter *writer;
    const Transition *transition;
    ExpressionWriter expressions;
    BindingArcs arcs;
} TransitionWriter;

static void write_parameters(TransitionWriter *t) {
    PnWriter *writer = t->writer;
    const Transition *transition = t->transition;
    SCOPED(unique_names) UniqueNames taken = {0};
    const char **names = arena_new(writer->arena, const char *, transition->parameters.count);
    for (size_t i = 0; i < transition->parameters.count; i++) {
        const char *wanted = pn_word(writer->arena, transition->parameters.items[i].name, "x");
        do {
            names[i] = arena_string(writer->arena, unique_name(&taken, wanted));
        } while (map_find(&writer->in_use, names[i]) != NO_INDEX);
        strbuf_printf(writer->out, "%s%s: ", i ? ", " : "(", names[i]);
        pn_colour(writer, transition->parameters.items[i].colour, true);
    }
    strbuf_add(writer->out, ")");
    t->expressions.parameters = names;
}

static bool may_be_zero(Evaluator *evaluator, const Expression *weight) {
    int64_t value = 1;
    return expression_varies(weight) ||
           (weight && evaluate_number(evaluator, weight, NULL, &value) && !value);
}

// `unless 0*p` never passes, where an inhibitor arc with no tokens always does.
static bool write_term(const TransitionWriter *t, const ColouredArc *arc, PnTerm term) {
    PnWriter *writer = t->writer;
    const bool is_guarded =
        arc->kind == ARC_INHIBITOR && may_be_zero(t->expressions.evaluator, term.weight);
    strbuf_add(writer->out, is_guarded ? "(" : "");
    bool written = !is_guarded || expression_write(&t->expressions, term.weight, AS_CONJUNCT);
    strbuf_add(writer->out, is_guarded ? " ? " : "");
    written =
        written && (!term.weight || expression_write(&t->expressions, term.weight, AS_FACTOR));
    strbuf_printf(writer->out, "%s%s", term.weight ? "*" : "", writer->places[arc->place.place]);
    const uint32_t width = colour_part_count(arc->colour);
    for (uint32_t i = 0; written && i < width; i++) {
        const Colour *part = colour_part(arc->colour, i);
        strbuf_add(writer->out, i ? ", " : "(");
        if (term.values[i]->kind == EXPRESSION_NUMBER) {
            pn_value(writer, part, (uint32_t)(term.values[i]->number - part->low));
        } else {
            written = expression_write(&t->expressions, term.values[i], ALONE);
        }
    }
    strbuf_printf(writer->out, "%s%s", width ? ")" : "", is_guarded ? " : 0)" : "");
    return written;
}

static PnTerms terms_of(const TransitionWriter *t, const ColouredArc *arc) {
    Arena *arena = t->writer->arena;
    ASSERT(!arc->choice && !arc->condition); // only a source has them, and that is copied
    if (!arc->tokens) {
        const bool is_void = arc->weight && !arc->weight->number;
        return (PnTerms){arena_copy(arena, &(PnTerm){.weight = arc->weight}, 1, sizeof(PnTerm)),
                         !is_void, .distinct = true};
    }
    return pn_terms_of(t->expressions.evaluator, arena, arc->tokens);
}

// `reads` comes on top of the inputs and of other reads, where a test does not.
static bool stands_alone(const Transition *transition, const ColouredArc *test) {
    for (const ColouredArc *arc = transition->arcs; arc < transition->arcs + transition->arc_count;
         arc++) {
        if (arc != test && arc->place.place == test->place.place &&
            (arc->kind == ARC_INPUT || arc->kind == ARC_TEST)) {
            return false;
        }
    }
    return true;
}

static bool can_say(const Transition *transition, const ColouredArc *arc, PnTerms terms) {
    switch (arc->kind) {
    case ARC_INPUT:
    case ARC_READ:
    case ARC_OUTPUT:
        return !terms.failed;
    case ARC_TEST:
        return !terms.failed && stands_alone(transition, arc);
    case ARC_INHIBITOR: // each term is a test of its own, so they must not add up
        return !terms.failed && terms.distinct;
    case ARC_CLEAR:       // write_clearings says these
    case ARC_ALTERNATIVE: // only a source has them, and that is copied
        break;
    }
    UNREACHABLE();
}

// `opening` comes before the first term, and `nothing` stands for none.
static bool write_arcs(const TransitionWriter *t, ArcKind kind, const char *opening,
                       const char *nothing) {
    const Transition *transition = t->transition;
    bool written = true;
    for (uint32_t a = 0; written && a < transition->arc_count; a++) {
        const ColouredArc *arc = &transition->arcs[a];
        const PnTerms terms = arc->kind == kind ? terms_of(t, arc) : (PnTerms){0};
        written = arc->kind != kind || can_say(transition, arc, terms);
        for (uint32_t i = 0; written && i < terms.count; i++) {
            strbuf_add(t->writer->out, opening);
            opening = kind == ARC_INHIBITOR ? "," GAP : " +" GAP;
            nothing = "";
            written = write_term(t, arc, terms.items[i]);
        }
    }
    strbuf_add(t->writer->out, nothing);
    return written;
}

// Always right, where the language cannot say the condition itself.
static void list_bindings(const TransitionWriter *t) {
    const Transition *transition = t->transition;
    StrBuf *out = t->writer->out;
    for (uint32_t b = 0; b < transition->count; b++) {
        const uint32_t *values = t->writer->model->binding_values.items[transition->first + b];
        for (size_t i = 0; i < transition->parameters.count; i++) {
            strbuf_printf(out, "%s%s == ",
                          i   ? " && "
                          : b ? " ||" GAP
                              : BREAK "where ",
                          t->expressions.parameters[i]);
            pn_value(t->writer, transition->parameters.items[i].colour, values[i]);
        }
    }
}

// A bound on a parameter names the last value that it lets through, as a range does.
static const Expression *with_inclusive_bound(Arena *arena, const Expression *test) {
    const bool is_less = test->kind == EXPRESSION_LESS;
    if ((!is_less && test->kind != EXPRESSION_GREATER) ||
        test->operands[0]->kind != EXPRESSION_PARAMETER ||
        test->operands[1]->kind != EXPRESSION_NUMBER) {
        return test;
    }
    const Expression *bound = test->operands[1];
    return expression_combine(
        arena, is_less ? EXPRESSION_AT_MOST : EXPRESSION_AT_LEAST, test->operands[0],
        expression_number(arena, bound->span, bound->number + (is_less ? -1 : 1), bound->colour));
}

static void write_condition(const TransitionWriter *t) {
    const size_t start = t->writer->out->length;
    const uint32_t count = t->transition->constraint_count;
    bool written = true;
    for (uint32_t i = 0; written && i < count; i++) {
        strbuf_add(t->writer->out, i ? " &&" GAP : BREAK "where ");
        written = expression_write(
            &t->expressions,
            with_inclusive_bound(t->writer->arena, t->transition->constraints[i].expression),
            count > 1 ? AS_CONJUNCT : ALONE);
    }
    if (!written) {
        strbuf_truncate(t->writer->out, start);
        list_bindings(t);
    }
}

// An imported one is about its whole place, in every binding.
static void write_clearings(const TransitionWriter *t) {
    const char *opening = BREAK "clears ";
    for (uint32_t a = 0; a < t->transition->arc_count; a++) {
        const ColouredArc *arc = &t->transition->arcs[a];
        if (arc->kind == ARC_CLEAR) {
            strbuf_printf(t->writer->out, "%s%s", opening, t->writer->places[arc->place.place]);
            opening = "," GAP;
        }
    }
}

static void end_transition(const TransitionWriter *t) {
    write_clearings(t);
    if (t->transition->priority) {
        strbuf_printf(t->writer->out, BREAK "priority %" PRId32, t->transition->priority);
    }
    pn_end_line(t->writer, ";");
}

static bool write_with_parameters(TransitionWriter *t, const char *name) {
    StrBuf *out = t->writer->out;
    const size_t start = out->length;
    t->expressions.most_bytes = start + LONGEST_TRANSITION;
    strbuf_printf(out, "transition %s", name);
    write_parameters(t);
    if (!write_arcs(t, ARC_INPUT, ":" BREAK, ":" BREAK "0") ||
        !write_arcs(t, ARC_OUTPUT, BREAK "-> ", BREAK "-> 0") ||
        !write_arcs(t, ARC_TEST, BREAK "reads ", "") ||
        !write_arcs(t, ARC_INHIBITOR, BREAK "unless ", "")) {
        strbuf_truncate(out, start);
        return false;
    }
    write_condition(t);
    end_transition(t);
    return true;
}

static bool clears_any(const Transition *transition) {
    bool clears = false;
    for (uint32_t a = 0; a < transition->arc_count; a++) {
        clears |= transition->arcs[a].kind == ARC_CLEAR;
    }
    return clears;
}

static void write_sum(const TransitionWriter *t, const char *opening, const ArcVec *moved,
                      Arcs read) {
    const Arcs arcs = arcs_add(arcs_of(moved), read, 1, t->writer->arena);
    strbuf_add(t->writer->out, opening);
    strbuf_add(t->writer->out, pn_sum(t->writer, arcs, 1) ? "" : "0");
}

static void write_binding(TransitionWriter *t, uint32_t binding, const char *name) {
    PnWriter *writer = t->writer;
    const Model *model = writer->model;
    Evaluator evaluator = {.model = model, .diagnostics = writer->export->diagnostics};
    const bool found = binding_arcs_find(&t->arcs, &evaluator, t->transition,
                                         model->binding_values.items[binding]);
    ASSERT(found); // it has been unfolded once already
    evaluator_free(&evaluator);
    strbuf_printf(writer->out, "transition %s", name);
    // What is read is taken and put back, unless that would save it from being cleared.
    const bool says_reads = t->arcs.reads.count && clears_any(t->transition);
    const Arcs put_back = says_reads ? (Arcs){0} : arcs_of(&t->arcs.reads);
    write_sum(t, ":" BREAK, &t->arcs.inputs, put_back);
    write_sum(t, BREAK "-> ", &t->arcs.outputs, put_back);
    if (says_reads) {
        write_sum(t, BREAK "reads ", &t->arcs.reads, (Arcs){0});
    }
    for (size_t i = 0; i < t->arcs.inhibitors.count; i++) {
        const TokenLimit limit = t->arcs.inhibitors.items[i];
        strbuf_add(writer->out, i ? "," GAP : BREAK "unless ");
        pn_tokens(writer, (Arc){limit.first, limit.most + 1}, limit.count > 1);
    }
    end_transition(t);
}

static void write_transition(TransitionWriter *t, const char *name) {
    PnWriter *writer = t->writer;
    const Transition *transition = t->transition;
    pn_comment(writer, transition->name, name, transition->comment);
    if (!transition->count) {
        strbuf_printf(writer->out, "transition %s: 0 -> 0 where 0", name);
        pn_end_line(writer, "; // no binding meets its condition");
        return;
    }
    if (transition->parameters.count && !transition->variant_starts &&
        write_with_parameters(t, name)) {
        return;
    }
    if (transition->count > 1) {
        diagnose_warning(writer->export->diagnostics, transition->span,
                         "'%s' becomes %" PRIu32 " transitions, and one of those may be dead where "
                         "the whole is not",
                         transition->name, transition->count);
    }
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        const char *own = pn_word(writer->arena, export_binding_name(writer->export, b), "t");
        write_binding(t, b,
                      transition->count > 1 ? unique_name(&writer->export->names, own) : name);
    }
}

void pn_transitions(PnWriter *writer) {
    const Model *model = writer->model;
    SCOPED(diagnostics) Diagnostics unread = {0};
    SCOPED(evaluator) Evaluator evaluator = {.model = model, .diagnostics = &unread};
    TransitionWriter t = {writer,
                          .expressions = {writer->out, .evaluator = &evaluator, .gap = GAP,
                                          .write_value = pn_qualified_value, .context = writer}};
    const char **names = arena_new(writer->arena, const char *, model->transitions.count);
    for (size_t i = 0; i < model->transitions.count; i++) {
        names[i] = model->transitions.items[i].name;
    }
    pn_make_words(writer, names, model->transitions.count, "t");
    for (size_t i = 0; i < model->transitions.count; i++) {
        unique_name(&writer->export->names, names[i]);
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        t.transition = &model->transitions.items[i];
        write_transition(&t, names[i]);
    }
    binding_arcs_free(&t.arcs);
}
