// Walks the syntax tree of each source. A slip in a module is one slip, however many instances it
// has. Claims, assumptions, waivers and environments say what is wanted, so they are left alone.
#include "compiler/review/mutate/slips.h"

#include <inttypes.h>

#include "grammar/c_text.h"
#include "grammar/syntax.h"

typedef struct {
    const Model *model;
    SlipVec *slips;
    Arena *arena;
    VEC(const Node *) files; // the block of each source
    const char *owner;
    Span unit; // the clause or the definition that is being walked
} Lister;

static const char *text_of(const Lister *lister, Span span) {
    return c_text_on_one_line(lister->arena, span);
}

static void add_edited(StrBuf *out, Span whole, Span edited, const char *replacement) {
    const char *text = whole.source->text;
    strbuf_add_bytes(out, text + whole.begin, edited.begin - whole.begin);
    strbuf_add(out, replacement);
    strbuf_add_bytes(out, text + edited.end, whole.end - edited.end);
}

static const char *text_after(const Lister *lister, Span whole, const Slip *slip) {
    SCOPED(strbuf) StrBuf text = {0};
    add_edited(&text, whole, slip->edited, slip->replacement);
    const Source source = {.text = strbuf_text(&text), .length = (uint32_t)text.length};
    return text_of(lister, (Span){&source, 0, source.length});
}

static void add_slip(const Lister *lister, Slip slip) {
    slip.owner = lister->owner;
    slip.before = text_of(lister, lister->unit);
    slip.after = text_after(lister, lister->unit, &slip);
    vec_push(lister->slips, slip);
}

// The blank keeps the words on either side apart.
static void add_drop(const Lister *lister, SlipKind kind, Span subject, Span edited) {
    const char *text = edited.source->text;
    const bool joins =
        edited.begin && letter_length(text + edited.begin - 1) && letter_length(text + edited.end);
    add_slip(lister, (Slip){kind, subject, edited, joins ? " " : "",
                            .summary = arena_printf(lister->arena, "without `%s`",
                                                    text_of(lister, subject))});
}

static void add_change(const Lister *lister, SlipKind kind, Span subject, Span edited,
                       const char *replacement) {
    Slip slip = {kind, subject, edited, .replacement = replacement};
    slip.summary = arena_printf(lister->arena, "with `%s` for `%s`",
                                text_after(lister, subject, &slip), text_of(lister, subject));
    add_slip(lister, slip);
}

// Each goes with the separator before it, and the first with the one after it.
static void drop_each_child(const Lister *lister, SlipKind kind, const Node *node) {
    const Node *previous = NULL;
    for (const Node *item = node->first; item && node->first->next; item = item->next) {
        Span edited = item->span;
        if (previous) {
            edited.begin = previous->span.end;
        } else {
            edited.end = item->next->span.begin;
        }
        add_drop(lister, kind, item->span, edited);
        previous = item;
    }
}

// Equality lies between two orderings, so it has two neighbours. The opposite comes last.
static void change_comparison(const Lister *lister, const Node *node) {
    static const char *const OTHERS[NODE_AT_LEAST + 1][4] = {
        [NODE_EQUAL] = {" <= ", " >= ", " != "}, [NODE_UNEQUAL] = {" < ", " > ", " == "},
        [NODE_LESS] = {" <= ", " >= "},          [NODE_AT_MOST] = {" < ", " > "},
        [NODE_GREATER] = {" >= ", " <= "},       [NODE_AT_LEAST] = {" > ", " < "},
    };
    const Span between = {node->span.source, node->first->span.end, node->first->next->span.begin};
    for (const char *const *other = OTHERS[node->kind]; *other; other++) {
        add_change(lister, SLIP_COMPARISON, node->span, between, *other);
    }
}

// What the terms of a sum are, which decides whether leaving one out is a slip.
typedef enum {
    SUMS_NUMBERS, // or the arcs of the transition
    SUMS_PLACES,  // where the sum stands by itself, and not in a comparison
    SUMS_MEMBERS, // wherever it stands
} Sums;

static void walk_expression(const Lister *lister, const Node *node, Sums sums) {
    const bool is_logical = node->kind == NODE_AND || node->kind == NODE_OR;
    if (is_logical) {
        drop_each_child(lister, SLIP_OPERAND, node);
    } else if (node->kind == NODE_BIT_OR || (node->kind == NODE_SUM && sums != SUMS_NUMBERS)) {
        drop_each_child(lister, SLIP_MEMBER, node);
    } else if (node_is_comparison(node->kind)) {
        change_comparison(lister, node);
    }
    const bool passes_on = is_logical || node->kind == NODE_NOT || node->kind == NODE_TUPLE ||
                           node->kind == NODE_IMPLIES ||
                           (sums == SUMS_MEMBERS && node_is_comparison(node->kind));
    for (const Node *child = node->first; child; child = child->next) {
        walk_expression(lister, child, passes_on ? sums : SUMS_NUMBERS);
    }
}

static const struct {
    const char *name;
    int64_t ms;
} UNITS[] = {{"h", 3600000}, {"min", 60000}, {"s", 1000}, {"ms", 1}};

// In the largest unit that makes it whole, from UNITS[unit] down.
static const char *spell_duration(Arena *arena, int64_t ms, size_t unit) {
    while (ms % UNITS[unit].ms) {
        unit++;
    }
    return arena_printf(arena, "%" PRId64 "%s", ms / UNITS[unit].ms, UNITS[unit].name);
}

// The reader has accepted it, unless it is in a transition that is never compiled.
static void change_duration(const Lister *lister, const Node *duration) {
    const Node *amount = duration->first;
    size_t unit = 0;
    while (unit < COUNT_OF(UNITS) &&
           !(amount->next && strcmp(amount->next->text, UNITS[unit].name) == 0)) {
        unit++;
    }
    if (unit == COUNT_OF(UNITS)) {
        return;
    }
    Arena *arena = lister->arena;
    const char *half = NULL;
    const char *twice = NULL;
    if (amount->kind == NODE_NUMBER || amount->kind == NODE_DECIMAL) {
        const double count =
            amount->kind == NODE_NUMBER ? (double)amount->number : strtod(amount->text, NULL);
        const int64_t ms = (int64_t)MIN(count * (double)UNITS[unit].ms + 0.5, UINT32_MAX);
        if (!ms) {
            return;
        }
        half = spell_duration(arena, ms / 2, unit);
        twice = spell_duration(arena, 2 * ms, unit);
    } else {
        const bool is_bare = node_is_reference(amount) || amount->kind == NODE_TUPLE;
        const char *count = text_of(lister, amount->span);
        count = is_bare ? count : arena_printf(arena, "(%s)", count);
        half = UNITS[unit].ms == 1 ? arena_printf(arena, "%s/2 ms", count)
                                   : arena_printf(arena, "%" PRId64 "*%s %s",
                                                  UNITS[unit].ms / UNITS[unit + 1].ms / 2, count,
                                                  UNITS[unit + 1].name);
        twice = arena_printf(arena, "2*%s %s", count, UNITS[unit].name);
    }
    add_change(lister, SLIP_DELAY, duration->span, duration->span, half);
    add_change(lister, SLIP_DELAY, duration->span, duration->span, twice);
}

// The nearest priority that the net has in this direction, or else the next number.
static int64_t next_priority(const Model *model, int64_t priority, int direction) {
    int64_t gap = INT64_MAX;
    for (size_t i = 0; i < model->transitions.count; i++) {
        const int64_t distance = direction * (model->transitions.items[i].priority - priority);
        gap = distance > 0 ? MIN(distance, gap) : gap;
    }
    return priority + direction * (gap == INT64_MAX ? 1 : gap);
}

static void change_priority(const Lister *lister, const Node *clause) {
    const Node *value = clause->first;
    const Node *number = value->kind == NODE_NEGATE ? value->first : value;
    const bool is_plain = number->kind == NODE_NUMBER && number->number <= INT32_MAX;
    const bool is_bare = node_is_reference(value) || value->kind == NODE_SUM;
    for (int direction = -1; direction <= 1; direction += 2) {
        const char *text =
            arena_printf(lister->arena, "priority %s%s%s %c 1", is_bare ? "" : "(",
                         text_of(lister, value->span), is_bare ? "" : ")", "- +"[direction + 1]);
        if (is_plain) {
            const int64_t other = next_priority(
                lister->model, number == value ? number->number : -number->number, direction);
            text = other ? arena_printf(lister->arena, "priority %" PRId64, other) : NULL;
        }
        if (text) { // to make it 0 is to drop the clause
            add_change(lister, SLIP_PRIORITY, clause->span, clause->span, text);
        }
    }
}

static void walk_clause(Lister *lister, const Node *clause) {
    const NodeKind kind = clause->kind;
    lister->unit = clause->span;
    if (kind == NODE_ABNORMAL) {
        return; // it speaks to the gate, and not to the controller
    }
    if (kind == NODE_MEMBERS) {
        drop_each_child(lister, SLIP_MEMBER, clause);
    } else if (kind != NODE_INPUTS && kind != NODE_OUTPUTS) {
        add_drop(lister, SLIP_CLAUSE, clause->span, clause->span);
    }
    const bool names_places =
        kind == NODE_READS || kind == NODE_UNLESS || kind == NODE_CLEARS || kind == NODE_IF;
    if (names_places || kind == NODE_ON || kind == NODE_SET || kind == NODE_RESTARTS) {
        drop_each_child(lister, SLIP_ITEM, clause);
    } else if (kind == NODE_PRIORITY) {
        change_priority(lister, clause);
    }
    for (const Node *child = clause->first; child; child = child->next) {
        if (child->kind == NODE_DURATION) {
            change_duration(lister, child);
        } else {
            walk_expression(lister, child, names_places ? SUMS_PLACES : SUMS_NUMBERS);
        }
    }
}

static void walk_transition(Lister *lister, const Node *node) {
    const Node *signature = node_child(node, NODE_SIGNATURE);
    const Span heading = span_join(node->span, signature->span);
    lister->owner = arena_string(lister->arena, node->first->text);
    vec_push(lister->slips, (Slip){SLIP_TRANSITION, node->first->span, node->span, " ",
                                   lister->owner, "left out", text_of(lister, heading), ""});
    for (const Node *clause = signature->first; clause; clause = clause->next) {
        walk_clause(lister, clause);
    }
}

// Of a group or an output.
static void walk_definition(Lister *lister, const Node *node) {
    const Node *definition = node->first->next;
    lister->owner = arena_string(lister->arena, node->first->text);
    lister->unit = definition->first->span;
    walk_expression(lister, definition->first, SUMS_MEMBERS);
}

static const Node *find_module(const Lister *lister, const char *name) {
    for (size_t i = 0; i < lister->files.count; i++) {
        for (const Node *node = lister->files.items[i]->first; node; node = node->next) {
            if (node->kind == NODE_MODULE && strcmp(node->first->text, name) == 0) {
                return node;
            }
        }
    }
    return NULL;
}

// An argument may spell out a group or an output.
static void walk_instance(Lister *lister, const Node *node) {
    const Node *call = node_child(node, NODE_CALL);
    const Node *module = find_module(lister, call->first->text);
    const Node *parameter = module ? node_inside(module, NODE_PARAMETERS) : NULL;
    lister->owner = arena_string(lister->arena, node->first->text);
    lister->unit = call->span;
    for (const Node *argument = call->first->next; argument && parameter;
         argument = argument->next, parameter = parameter->next) {
        if (parameter->kind == NODE_GROUP || parameter->kind == NODE_OUTPUT) {
            walk_expression(lister, argument, SUMS_MEMBERS);
        }
    }
}

static bool has_instance(const Model *model, const Node *module) {
    for (size_t i = 1; i < model->modules.count; i++) {
        if (strcmp(model->modules.items[i].name, module->first->text) == 0) {
            return true;
        }
    }
    return false;
}

// `--module` leaves the top level out of the net.
static void walk_block(Lister *lister, const Node *block, bool is_in_net) {
    for (const Node *node = block->first; node; node = node->next) {
        if (node->kind == NODE_MODULE && has_instance(lister->model, node)) {
            walk_block(lister, node_child(node, NODE_BLOCK), true);
        } else if (is_in_net && (node->kind == NODE_TRANSITION || node->kind == NODE_SYNC)) {
            walk_transition(lister, node);
        } else if (is_in_net && (node->kind == NODE_GROUP || node->kind == NODE_OUTPUT)) {
            walk_definition(lister, node);
        } else if (is_in_net && node->kind == NODE_INSTANCE) {
            walk_instance(lister, node);
        }
    }
}

// An insertion sort, which is stable, and quick as only the slips of one clause are out of order.
static void sort_by_position(SlipVec *slips, size_t first) {
    for (size_t i = first; i < slips->count; i++) {
        const Slip slip = slips->items[i];
        size_t at = i;
        for (; at > first && slips->items[at - 1].subject.begin > slip.subject.begin; at--) {
            slips->items[at] = slips->items[at - 1];
        }
        slips->items[at] = slip;
    }
}

void slips_list(SlipVec *slips, const Model *model, const LoadOptions *options, Arena *arena) {
    Lister lister = {model, slips, .arena = arena};
    SCOPED(arena) Arena texts = {0};
    SCOPED(diagnostics) Diagnostics repeated = {0};
    SCOPED(syntax) Syntax syntax = {&texts, .diagnostics = &repeated};
    for (size_t i = 0; i < model->sources.count; i++) {
        vec_push(&lister.files, syntax_parse(&syntax, model->sources.items[i], SYNTAX_FILE));
        ASSERT(vec_last(&lister.files));
    }
    for (size_t i = 0; i < lister.files.count; i++) {
        const size_t first = slips->count;
        walk_block(&lister, lister.files.items[i], !options->module);
        sort_by_position(slips, first);
    }
    vec_free(&lister.files);
}

const Source *slip_apply(const Slip *slip, Arena *arena) {
    const Source *source = slip->edited.source;
    SCOPED(strbuf) StrBuf text = {0};
    add_edited(&text, (Span){source, 0, source->length}, slip->edited, slip->replacement);
    const char *problem = NULL;
    return source_decode(arena, source->path, strbuf_text(&text), text.length, &problem);
}

const char *slip_kind_word(SlipKind kind) {
    switch (kind) {
    case SLIP_TRANSITION:
        return "transition";
    case SLIP_CLAUSE:
        return "clause";
    case SLIP_ITEM:
        return "item";
    case SLIP_OPERAND:
        return "operand";
    case SLIP_MEMBER:
        return "member";
    case SLIP_DELAY:
        return "delay";
    case SLIP_PRIORITY:
        return "priority";
    case SLIP_COMPARISON:
        return "comparison";
    }
    UNREACHABLE();
}
