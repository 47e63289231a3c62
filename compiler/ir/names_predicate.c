// A predicate as a source would have it. The flat net has only `<=` on numbers, so this finds `==`,
// `!=`, the names of values and the names of groups again.
#include "compiler/ir/names.h"

#include <inttypes.h>

#include "analysis/net/word.h"

typedef struct {
    StrBuf *out;
    const Model *model;
} Writer;

// Parts of a predicate, joined by `&&` or by `||`.
typedef struct {
    const Predicate *const *parts;
    uint32_t count;
    bool is_all;
} Junction;

// What stands around the text: `||` needs parentheses inside `&&`, and gets them the other way too.
typedef enum { AROUND_NOTHING, AROUND_ALL, AROUND_ANY } Around;

typedef struct {
    Tokens first, last;
} Interval;
typedef VEC(Interval) IntervalVec;

static void add_predicate(Writer writer, const Predicate *predicate, Around around);

// The variable or input that is all that a predicate names, or NO_INDEX.
static uint32_t only_value_named(const Net *net, const Predicate *predicate) {
    if (predicate->kind == PREDICATE_AT_MOST) {
        const Arcs terms = predicate->terms;
        const bool is_one = terms.count == 1 && terms.items[0].place >= net_first_variable(net);
        return is_one ? terms.items[0].place : NO_INDEX;
    }
    uint32_t place = NO_INDEX;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        const uint32_t named = only_value_named(net, predicate->parts[i]);
        if (named == NO_INDEX || (i && named != place)) {
            return NO_INDEX;
        }
        place = named;
    }
    return place;
}

static bool junction_holds_from(Junction junction, Tokens number, Tokens *last);

// Whether it holds for this number of its one place. Lowers `*last` so that this is so up to there.
static bool holds_from(const Predicate *predicate, Tokens number, Tokens *last) {
    if (predicate->kind != PREDICATE_AT_MOST) {
        const Junction parts = {predicate->parts, predicate->part_count,
                                predicate->kind == PREDICATE_ALL};
        return junction_holds_from(parts, number, last) != (predicate->kind == PREDICATE_NOT);
    }
    const Tokens weight = predicate->terms.items[0].weight;
    const bool holds = (WideTokens)weight * number <= predicate->constant;
    if (holds == (weight > 0)) {
        *last = MIN(*last, (predicate->constant + !holds) / weight);
    }
    return holds;
}

static bool junction_holds_from(Junction junction, Tokens number, Tokens *last) {
    uint32_t held = 0;
    for (uint32_t i = 0; i < junction.count; i++) {
        held += holds_from(junction.parts[i], number, last);
    }
    return junction.is_all ? held == junction.count : held > 0;
}

static IntervalVec numbers_where(Junction junction, bool truth, Tokens highest) {
    IntervalVec found = {0};
    for (Tokens first = 0; first <= highest;) {
        Tokens last = highest;
        if (junction_holds_from(junction, first, &last) == truth) {
            if (found.count && vec_last(&found).last + 1 == first) {
                vec_last(&found).last = last;
            } else {
                vec_push(&found, (Interval){first, last});
            }
        }
        first = last + 1;
    }
    return found;
}

static void add_test(Writer writer, uint32_t place, const char *relation, Tokens number) {
    name_place(writer.out, writer.model, place);
    strbuf_printf(writer.out, " %s ", relation);
    name_value(writer.out, writer.model, place, number);
}

static void add_interval(Writer writer, uint32_t place, Interval interval, Around around) {
    if (interval.first == interval.last) {
        add_test(writer, place, "==", interval.first);
    } else if (!interval.first) {
        add_test(writer, place, "<", interval.last + 1);
    } else if (interval.last == net_highest_value(&writer.model->net, place)) {
        add_test(writer, place, ">", interval.first - 1);
    } else {
        strbuf_add(writer.out, around == AROUND_ANY ? "(" : "");
        add_test(writer, place, ">=", interval.first);
        strbuf_add(writer.out, " && ");
        add_test(writer, place, "<=", interval.last);
        strbuf_add(writer.out, around == AROUND_ANY ? ")" : "");
    }
}

static Tokens numbers_in(const IntervalVec *intervals) {
    Tokens count = 0;
    for (size_t i = 0; i < intervals->count; i++) {
        count += intervals->items[i].last - intervals->items[i].first + 1;
    }
    return count;
}

// `x == a || x == b`, or else `x != a && x != b`.
static void add_each(Writer writer, uint32_t place, const IntervalVec *numbers, bool are_allowed,
                     Around around) {
    const bool wraps = numbers_in(numbers) > 1 && around == (are_allowed ? AROUND_ALL : AROUND_ANY);
    const char *separator = wraps ? "(" : "";
    for (size_t i = 0; i < numbers->count; i++) {
        for (Tokens n = numbers->items[i].first; n <= numbers->items[i].last; n++) {
            strbuf_add(writer.out, separator);
            add_test(writer, place, are_allowed ? "==" : "!=", n);
            separator = are_allowed ? " || " : " && ";
        }
    }
    strbuf_add(writer.out, wraps ? ")" : "");
}

// The parts name nothing but this variable or input.
static void add_values(Writer writer, uint32_t place, Junction junction, Around around) {
    const Colour *values = model_place_of(writer.model, place)->values;
    const Tokens highest = net_highest_value(&writer.model->net, place);
    SCOPED(vec) IntervalVec allowed = numbers_where(junction, true, highest);
    SCOPED(vec) IntervalVec refused = numbers_where(junction, false, highest);
    if (!allowed.count || !refused.count) {
        strbuf_add(writer.out, allowed.count ? "true" : "false");
    } else if (!values) {
        strbuf_add(writer.out, allowed.items[0].first ? "" : "!");
        name_place(writer.out, writer.model, place);
    } else if (values->kind == COLOUR_NAMED || (allowed.count == 2 && numbers_in(&refused) == 1)) {
        const bool lists_allowed = numbers_in(&allowed) <= numbers_in(&refused);
        add_each(writer, place, lists_allowed ? &allowed : &refused, lists_allowed, around);
    } else {
        const bool wraps = allowed.count > 1 && around == AROUND_ALL;
        for (size_t i = 0; i < allowed.count; i++) {
            strbuf_add(writer.out, i ? " || " : wraps ? "(" : "");
            add_interval(writer, place, allowed.items[i], allowed.count > 1 ? AROUND_ANY : around);
        }
        strbuf_add(writer.out, wraps ? ")" : "");
    }
}

// The name of a group or a coloured place whose tokens these terms count, or NULL.
static const char *name_of_total(const Model *model, Arcs terms, Tokens sign) {
    for (uint32_t i = 0; i < terms.count; i++) {
        if (terms.items[i].weight != sign) {
            return NULL;
        }
    }
    const Place *place = model_place_of(model, terms.items[0].place);
    if (terms.count == place->count &&
        terms.items[terms.count - 1].place < place->first + place->count) {
        return place->name;
    }
    for (size_t g = 0; terms.count > 1 && g < model->groups.count; g++) {
        const Group *group = &model->groups.items[g];
        WideTokens found = 0;
        uint32_t size = 0;
        for (uint32_t i = 0; i < group->member_count; i++) {
            const PlaceSlice member = group->members[i];
            found += sign * arcs_total(terms, member.first, member.count);
            size += member.count;
        }
        if (size == terms.count && found == size) {
            return group->name;
        }
    }
    return NULL;
}

// The terms whose weights have this sign. False if there are none.
static bool add_side(Writer writer, Arcs terms, Tokens sign) {
    const char *total = name_of_total(writer.model, terms, sign);
    bool any = total != NULL;
    strbuf_add(writer.out, total ? total : "");
    for (uint32_t i = 0; !total && i < terms.count; i++) {
        const Tokens weight = sign * terms.items[i].weight;
        if (weight > 0) {
            strbuf_add(writer.out, any ? " + " : "");
            if (weight > 1) {
                strbuf_printf(writer.out, "%" PRId64 "*", weight);
            }
            name_place_as_in_source(writer.out, writer.model, terms.items[i].place);
            any = true;
        }
    }
    return any;
}

typedef enum { RELATION_AT_MOST, RELATION_EQUAL, RELATION_UNEQUAL } Relation;

static void add_comparison(Writer writer, Arcs terms, Relation relation, Tokens constant) {
    static const char *const SIGNS[][2] = {{">=", "<="}, {"==", "=="}, {"!=", "!="}};
    const Model *model = writer.model;
    bool has_positive = false;
    bool has_negative = false;
    WideTokens bound = constant;
    for (uint32_t i = 0; i < terms.count; i++) {
        const Arc term = terms.items[i];
        *(term.weight > 0 ? &has_positive : &has_negative) = true;
        bound += (WideTokens)term.weight * place_lowest_value(model_place_of(model, term.place));
    }
    const Tokens sign = has_positive ? 1 : -1;
    const Tokens right = sign * (Tokens)MAX(MIN(bound, TOKENS_MAX), -TOKENS_MAX);
    const bool is_one_name =
        terms.items[terms.count - 1].place < net_first_variable(&model->net) &&
        (name_of_total(model, terms, sign) || (terms.count == 1 && terms.items[0].weight == sign));
    const bool is_at_least = relation == RELATION_AT_MOST && !has_positive;
    if (is_one_name && right == is_at_least) {
        strbuf_add(writer.out, is_at_least || relation == RELATION_UNEQUAL ? "" : "!");
        add_side(writer, terms, sign);
        return;
    }
    const bool has_two_sides = has_positive && has_negative;
    const bool is_less = has_two_sides && relation == RELATION_AT_MOST && right == -1;
    add_side(writer, terms, sign);
    strbuf_printf(writer.out, " %s ", is_less ? "<" : SIGNS[relation][has_positive]);
    if (!has_two_sides) {
        strbuf_printf(writer.out, "%" PRId64, right);
    } else if (add_side(writer, terms, -1) && right && !is_less) {
        strbuf_printf(writer.out, " %c %" PRId64, right < 0 ? '-' : '+',
                      right < 0 ? -right : right);
    }
}

// Whether two comparisons are `==` when both hold, or else `!=` when either does.
static bool are_halves(const Predicate *one, const Predicate *other, bool is_all) {
    bool are = one->kind == PREDICATE_AT_MOST && other->kind == PREDICATE_AT_MOST &&
               one->terms.count == other->terms.count &&
               one->constant + other->constant == (is_all ? 0 : -2);
    for (uint32_t i = 0; are && i < one->terms.count; i++) {
        are = one->terms.items[i].place == other->terms.items[i].place &&
              one->terms.items[i].weight == -other->terms.items[i].weight;
    }
    return are;
}

// How many parts at the start are written as one.
static uint32_t first_run(const Net *net, Junction junction) {
    const uint32_t place = only_value_named(net, junction.parts[0]);
    uint32_t length = 1;
    while (place != NO_INDEX && length < junction.count &&
           only_value_named(net, junction.parts[length]) == place) {
        length++;
    }
    return length + (length == 1 && junction.count > 1 &&
                     are_halves(junction.parts[0], junction.parts[1], junction.is_all));
}

static void add_junction(Writer writer, Junction junction, Around around) {
    const Net *net = &writer.model->net;
    const bool is_one_run = first_run(net, junction) == junction.count;
    const Around inside = is_one_run ? around : junction.is_all ? AROUND_ALL : AROUND_ANY;
    const bool wraps = around != AROUND_NOTHING && around != inside;
    strbuf_add(writer.out, wraps ? "(" : "");
    while (junction.count) {
        const Junction run = {junction.parts, first_run(net, junction), junction.is_all};
        const Predicate *first = run.parts[0];
        const uint32_t place = only_value_named(net, first);
        if (place != NO_INDEX) {
            add_values(writer, place, run, inside);
        } else if (run.count == 2) {
            add_comparison(writer, first->terms, run.is_all ? RELATION_EQUAL : RELATION_UNEQUAL,
                           first->constant + !run.is_all);
        } else {
            add_predicate(writer, first, inside);
        }
        junction.parts += run.count;
        junction.count -= run.count;
        strbuf_add(writer.out, !junction.count ? "" : junction.is_all ? " && " : " || ");
    }
    strbuf_add(writer.out, wraps ? ")" : "");
}

static void add_word(Writer writer, const Predicate *predicate) {
    const Net *net = &writer.model->net;
    const Queue *queue = &net->queues[predicate->cell - net->place_count];
    SCOPED(memory) uint32_t *colours = memory_new(queue->capacity, sizeof *colours);
    const uint32_t length = word_decode(queue, predicate->constant, colours);
    strbuf_printf(writer.out, "%s holds [", model_place_of(writer.model, queue->first)->name);
    for (uint32_t i = 0; i < length; i++) {
        strbuf_add(writer.out, i ? " + " : "");
        name_place_as_in_source(writer.out, writer.model, queue->first + colours[i]);
    }
    strbuf_add_char(writer.out, ']');
}

static void add_negation(Writer writer, const Predicate *part, Around around) {
    const bool is_all = part->kind == PREDICATE_ALL;
    if (part->part_count == 2 && are_halves(part->parts[0], part->parts[1], is_all)) {
        add_comparison(writer, part->parts[0]->terms, is_all ? RELATION_UNEQUAL : RELATION_EQUAL,
                       part->parts[0]->constant + !is_all);
    } else if (part->kind == PREDICATE_NOT) {
        add_predicate(writer, part->parts[0], around);
    } else {
        strbuf_add(writer.out, "!(");
        add_predicate(writer, part, AROUND_NOTHING);
        strbuf_add_char(writer.out, ')');
    }
}

static void add_predicate(Writer writer, const Predicate *predicate, Around around) {
    const uint32_t place = only_value_named(&writer.model->net, predicate);
    if (place != NO_INDEX) {
        add_values(writer, place, (Junction){&predicate, 1, true}, around);
        return;
    }
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        add_comparison(writer, predicate->terms, RELATION_AT_MOST, predicate->constant);
        break;
    case PREDICATE_WORD:
        add_word(writer, predicate);
        break;
    case PREDICATE_NOT:
        add_negation(writer, predicate->parts[0], around);
        break;
    case PREDICATE_ALL:
    case PREDICATE_ANY: {
        const bool is_all = predicate->kind == PREDICATE_ALL;
        if (predicate->part_count) {
            add_junction(writer, (Junction){predicate->parts, predicate->part_count, is_all},
                         around);
        } else {
            strbuf_add(writer.out, is_all ? "true" : "false");
        }
        break;
    }
    }
}

void name_predicate(StrBuf *out, const Model *model, const Predicate *predicate) {
    add_predicate((Writer){out, model}, predicate, AROUND_NOTHING);
}
