#include "compiler/formats/pnml/terms.h"

#include <string.h>

#include "support/memory.h"

typedef VEC(const Term *) Terms;

struct TermArguments {
    const XmlElement *parameters;
    const Terms *values;
};

// How an operator's parts and result are typed.
typedef enum {
    TYPING_LOGIC,      // truths to a truth
    TYPING_EQUALITY,   // two of one sort to a truth
    TYPING_ORDER,      // two ordered values to a truth
    TYPING_ARITHMETIC, // numbers to a number
    TYPING_STEP,       // an ordered value to another
    TYPING_COUNT,      // a multiset, and perhaps one of its values, to a number
    TYPING_SUM,        // multisets to a multiset
    TYPING_SCALE,      // a number and multisets to a multiset
    TYPING_TUPLE,
} Typing;

typedef struct {
    const char *tag;
    TermKind kind;
    Typing typing;
    uint32_t fewest, most;
} Operator;

#define MANY UINT32_MAX

static const Operator operators[] = {
    {"numberof", TERM_SCALE, TYPING_SCALE, 1, MANY},
    {"tuple", TERM_TUPLE, TYPING_TUPLE, 0, MANY},
    {"add", TERM_ADD, TYPING_SUM, 1, MANY},
    {"subtract", TERM_SUBTRACT, TYPING_SUM, 2, MANY},
    {"scalarproduct", TERM_SCALE, TYPING_SCALE, 2, 2},
    {"successor", TERM_SUCCESSOR, TYPING_STEP, 1, 1},
    {"predecessor", TERM_PREDECESSOR, TYPING_STEP, 1, 1},
    {"not", TERM_NOT, TYPING_LOGIC, 1, 1},
    {"and", TERM_AND, TYPING_LOGIC, 1, MANY},
    {"or", TERM_OR, TYPING_LOGIC, 1, MANY},
    {"imply", TERM_IMPLY, TYPING_LOGIC, 2, 2},
    {"equality", TERM_EQUAL, TYPING_EQUALITY, 2, 2},
    {"inequality", TERM_UNEQUAL, TYPING_EQUALITY, 2, 2},
    {"contains", TERM_CONTAINS, TYPING_EQUALITY, 2, 2},
    {"lessthan", TERM_LESS, TYPING_ORDER, 2, 2},
    {"lessthanorequal", TERM_AT_MOST, TYPING_ORDER, 2, 2},
    {"greaterthan", TERM_GREATER, TYPING_ORDER, 2, 2},
    {"greaterthanorequal", TERM_AT_LEAST, TYPING_ORDER, 2, 2},
    {"lt", TERM_LESS, TYPING_ORDER, 2, 2},
    {"leq", TERM_AT_MOST, TYPING_ORDER, 2, 2},
    {"gt", TERM_GREATER, TYPING_ORDER, 2, 2},
    {"geq", TERM_AT_LEAST, TYPING_ORDER, 2, 2},
    {"ltp", TERM_LESS, TYPING_ORDER, 2, 2},
    {"gtp", TERM_GREATER, TYPING_ORDER, 2, 2},
    {"addition", TERM_PLUS, TYPING_ARITHMETIC, 2, 2},
    {"subtraction", TERM_MINUS, TYPING_ARITHMETIC, 2, 2},
    {"mult", TERM_TIMES, TYPING_ARITHMETIC, 2, 2},
    {"div", TERM_DIVIDE, TYPING_ARITHMETIC, 2, 2},
    {"mod", TERM_MODULO, TYPING_ARITHMETIC, 2, 2},
    {"cardinality", TERM_CARDINALITY, TYPING_COUNT, 1, 1},
    {"cardinalityof", TERM_CARDINALITY_OF, TYPING_COUNT, 2, 2},
};

static bool is_truth(const Term *term) {
    return term->sort == &SORT_BOOLEAN && !term->is_multiset;
}

static const Term *refuse(TermReader *reader, const XmlElement *element, const char *problem) {
    diagnose_error(reader->sorts->import->diagnostics, element->span, "<%s> %s", element->name,
                   problem);
    return NULL;
}

// Copies a draft and its parts' list. NULL if it has no sort, which has been reported.
static const Term *make(TermReader *reader, Term term) {
    Import *import = reader->sorts->import;
    for (uint32_t i = 0; i < term.part_count; i++) {
        const Term *part = term.parts[i];
        term.depth = part->depth >= term.depth ? part->depth + 1 : term.depth;
        if (part->variables_needed > term.variables_needed) {
            term.variables_needed = part->variables_needed;
        }
    }
    if (!term.sort ||
        !import_has_room(import, term.depth, TERM_MAX_DEPTH, "levels in a term", term.span)) {
        return NULL;
    }
    Arena *arena = reader->sorts->scratch;
    if (term.part_count) {
        term.parts =
            arena_copy(arena, (const void *)term.parts, term.part_count, sizeof *term.parts);
    }
    return arena_copy(arena, &term, 1, sizeof term);
}

static const Term *constant(TermReader *reader, const Colour *sort, int64_t value, Span span) {
    return make(reader, (Term){TERM_CONSTANT, sort, .value = value, .span = span});
}

// Turns a value of a range into its integer. False if the term is not a number.
static bool make_number(TermReader *reader, const Term **term) {
    const Term *value = *term;
    if (value->is_multiset || value->sort->kind != COLOUR_RANGE) {
        return false;
    }
    if (value->sort != &SORT_INTEGER) {
        *term = make(reader, (Term){TERM_NUMBER_OF_VALUE, &SORT_INTEGER, .parts = &value,
                                    .part_count = 1, .span = value->span});
    }
    return *term != NULL;
}

static bool make_numbers(TermReader *reader, Terms *parts) {
    bool numbers = true;
    for (size_t i = 0; numbers && i < parts->count; i++) {
        numbers = make_number(reader, &parts->items[i]);
    }
    return numbers;
}

// Whether the parts from `first` on are of one finite sort.
static bool are_alike(const Terms *parts, size_t first) {
    for (size_t i = first; i < parts->count; i++) {
        if (parts->items[i]->sort == &SORT_INTEGER ||
            !sorts_match(parts->items[first]->sort, parts->items[i]->sort)) {
            return false;
        }
    }
    return true;
}

static bool is_ordered(const Term *term) {
    return !term->is_multiset && term->sort->kind != COLOUR_PRODUCT;
}

static bool type_tuple(TermReader *reader, const Terms *parts, Term *term) {
    VEC(const Colour *) sorts = {0};
    bool finite = true;
    for (size_t i = 0; i < parts->count; i++) {
        vec_push(&sorts, parts->items[i]->sort);
        finite = finite && parts->items[i]->sort != &SORT_INTEGER;
        term->is_multiset |= parts->items[i]->is_multiset;
    }
    term->sort = finite ? sorts_product(reader->sorts, sorts.items, sorts.count, term->span) : NULL;
    vec_free(&sorts);
    return finite;
}

// Sets the sort of a term. False if its parts do not suit it.
static bool type_term(TermReader *reader, Typing typing, Terms *parts, Term *term) {
    if (typing == TYPING_TUPLE) {
        return type_tuple(reader, parts, term);
    }
    const Term *first = parts->items[0];
    const Term *last = vec_last(parts);
    switch (typing) {
    case TYPING_LOGIC:
        term->sort = &SORT_BOOLEAN;
        for (size_t i = 0; i < parts->count; i++) {
            if (!is_truth(parts->items[i])) {
                return false;
            }
        }
        return true;
    case TYPING_EQUALITY:
        term->sort = &SORT_BOOLEAN;
        return are_alike(parts, 0) || (term->kind != TERM_CONTAINS && make_numbers(reader, parts));
    case TYPING_ORDER:
        term->sort = &SORT_BOOLEAN;
        return is_ordered(first) && is_ordered(last) &&
               (are_alike(parts, 0) || make_numbers(reader, parts));
    case TYPING_ARITHMETIC:
        term->sort = &SORT_INTEGER;
        return make_numbers(reader, parts);
    case TYPING_STEP:
        term->sort = first->sort;
        return is_ordered(first) && are_alike(parts, 0);
    case TYPING_COUNT:
        term->sort = &SORT_INTEGER;
        return are_alike(parts, 0) && (parts->count == 1 || !last->is_multiset);
    default:
        term->sort = last->sort;
        term->is_multiset = true;
        // Some tools leave the count out of <numberof> when it is 1.
        if (typing == TYPING_SUM || parts->count == 1) {
            term->kind = typing == TYPING_SUM ? term->kind : TERM_ADD;
            return are_alike(parts, 0);
        }
        return make_number(reader, &parts->items[0]) && are_alike(parts, 1);
    }
}

static const Term *read_operator(TermReader *reader, const XmlElement *element, Terms *parts) {
    const Operator *found = operators;
    while (found < operators + COUNT_OF(operators) && !xml_is(element, found->tag)) {
        found++;
    }
    if (found == operators + COUNT_OF(operators)) {
        return refuse(reader, element, "is not an operator of symmetric nets");
    }
    if (parts->count < found->fewest || parts->count > found->most) {
        return refuse(reader, element, "has the wrong number of subterms");
    }
    Term term = {found->kind, .span = element->span};
    if (!type_term(reader, found->typing, parts, &term)) {
        return refuse(reader, element, "does not apply to subterms of these sorts");
    }
    term.parts = parts->items;
    term.part_count = (uint32_t)parts->count;
    return make(reader, term);
}

static const Term *read_variable(TermReader *reader, const XmlElement *element) {
    const Declaration *declared =
        sorts_look_up(reader->sorts, element, "refvariable", ID_OF_VARIABLE);
    if (!declared) {
        return NULL;
    }
    if (xml_is(declared->parent, "parameter")) {
        const TermArguments *arguments = reader->arguments;
        return arguments && arguments->parameters == declared->parent
                   ? arguments->values->items[declared->position]
                   : refuse(reader, element, "refers to a parameter of another operator");
    }
    uint32_t position = 0;
    while (position < reader->variable_count &&
           reader->variables[position].declaration != declared->element) {
        position++;
    }
    const Colour *sort = sorts_inside(reader->sorts, declared->element);
    if (!sort || !import_has_room(reader->sorts->import, position + 1, TERM_MAX_VARIABLES,
                                  "variables in a transition", element->span)) {
        return NULL;
    }
    reader->variables[position] = (Variable){declared->element, sort};
    reader->variable_count += position == reader->variable_count;
    return make(reader, (Term){TERM_VARIABLE, sort, .value = position,
                               .variables_needed = position + 1, .span = element->span});
}

// Appends the values in one element of a partition, which are all of the sort `base`.
static bool read_members(TermReader *reader, const XmlElement *part, const Colour *base,
                         Multiset *members) {
    XML_EACH_CHILD(child, part) {
        const Declaration *member =
            sorts_look_up(reader->sorts, child, "declaration", ID_OF_OPERATOR);
        const Colour *sort = member ? sorts_of_constant(reader->sorts, member) : NULL;
        if (!sort || !import_has_room(reader->sorts->import, ++reader->term_count, TERM_MAX_COUNT,
                                      "terms", child->span)) {
            return false;
        }
        if (!sorts_match(sort, base)) {
            return refuse(reader, child, "is not of the sort that the partition divides");
        }
        vec_push(members, (Arc){member->position, 1});
    }
    return true;
}

static bool has_part(const Colour *sort, const Colour *part) {
    bool found = sort == part;
    for (uint32_t i = 0; i < sort->part_count; i++) {
        found = found || sort->parts[i] == part;
    }
    return found;
}

// On a place that holds the divided sort, an element of a partition stands for all its members.
static const Term *read_constant(TermReader *reader, const Declaration *declared, Span span) {
    const Colour *sort = sorts_of_constant(reader->sorts, declared);
    if (!sort || xml_is(declared->element, "feconstant") || !reader->place_sort ||
        has_part(reader->place_sort, sort)) {
        return constant(reader, sort, declared->position, span);
    }
    const Colour *base = sorts_inside(reader->sorts, declared->parent);
    Multiset members = {0};
    const Term *term = NULL;
    if (base && read_members(reader, declared->element, base, &members)) {
        const Arcs tokens = {arena_copy_vec(reader->sorts->scratch, &members),
                             (uint32_t)members.count};
        term = make(reader, (Term){TERM_LITERAL, base, true, .tokens = tokens, .span = span});
    }
    vec_free(&members);
    return term;
}

// For each value of the divided sort, the element that it is in. NULL after an error.
static const uint32_t *read_partition(TermReader *reader, const XmlElement *partition,
                                      const Colour *base) {
    Multiset members = {0};
    IndexVec owners = {0};
    bool read = true;
    uint32_t position = 0;
    XML_EACH_CHILD(part, partition) {
        if (read && xml_is(part, "partitionelement")) {
            read = read_members(reader, part, base, &members);
            while (owners.count < members.count) {
                vec_push(&owners, position);
            }
            position++;
        }
    }
    uint32_t *table = NULL;
    uint32_t count = (uint32_t)members.count;
    if (read && count == base->size) {
        table = arena_new(reader->sorts->scratch, uint32_t, count);
        for (uint32_t i = 0; i < count; i++) {
            table[members.items[i].place] = owners.items[i];
        }
        arcs_normalise(members.items, &count);
    }
    if (read && (!table || count != base->size)) {
        refuse(reader, partition, "must hold each value of its sort exactly once");
        table = NULL;
    }
    vec_free(&members);
    vec_free(&owners);
    return table;
}

static const Term *read_part_of(TermReader *reader, const XmlElement *element, const Terms *parts) {
    const Declaration *declared = sorts_look_up(reader->sorts, element, "refpartition", ID_OF_SORT);
    if (!declared || !xml_is(declared->element, "partition") || parts->count != 1) {
        return declared ? refuse(reader, element, "needs a partition and one subterm") : NULL;
    }
    const Colour *base = sorts_inside(reader->sorts, declared->element);
    if (base && (parts->items[0]->is_multiset || !sorts_match(base, parts->items[0]->sort))) {
        return refuse(reader, element, "needs a value of the sort that the partition divides");
    }
    const uint32_t *table = base ? read_partition(reader, declared->element, base) : NULL;
    return table ? make(reader, (Term){TERM_PART_OF, sorts_of_partition(reader->sorts, declared),
                                       .table = table, .parts = parts->items, .part_count = 1,
                                       .span = element->span})
                 : NULL;
}

static const Term *read_inside(TermReader *reader, const XmlElement *holder);

static const Term *read_call(TermReader *reader, const XmlElement *element, const Terms *parts) {
    const Declaration *declared =
        sorts_look_up(reader->sorts, element, "declaration", ID_OF_OPERATOR);
    if (!declared || !xml_is(declared->element, "namedoperator")) {
        return declared ? read_constant(reader, declared, element->span) : NULL;
    }
    const TermArguments arguments = {xml_child(declared->element, "parameter"), parts};
    const XmlElement *parameter = arguments.parameters ? arguments.parameters->first_child : NULL;
    size_t count = 0;
    for (; parameter && count <= parts->count; parameter = parameter->next) {
        count++;
    }
    const XmlElement *definition = xml_child(declared->element, "def");
    if (count != parts->count || !definition) {
        return refuse(reader, element, "does not match the operator's parameters and <def>");
    }
    const TermArguments *outer = reader->arguments;
    reader->arguments = &arguments;
    const Term *term = read_inside(reader, definition);
    reader->arguments = outer;
    return term;
}

static const Term *read_number(TermReader *reader, const XmlElement *element) {
    int64_t value = 0;
    if (!label_integer(reader->sorts->import, label_find(element, "value"), "the value", &value)) {
        return NULL;
    }
    if (xml_is(element, "numberconstant")) {
        return constant(reader, &SORT_INTEGER, value, element->span);
    }
    const Colour *range = sorts_inside(reader->sorts, element);
    if (range &&
        (range->kind != COLOUR_RANGE || value < range->low || value - range->low >= range->size)) {
        return refuse(reader, element, "is outside its range");
    }
    return range ? constant(reader, range, value - range->low, element->span) : NULL;
}

static const Term *read_truth(TermReader *reader, const XmlElement *element) {
    const Label value = label_find(element, "value");
    const bool holds = label_truth(reader->sorts->import, value, "a boolean constant", false);
    return *value.text ? constant(reader, &SORT_BOOLEAN, holds, element->span)
                       : refuse(reader, element, "needs the value 'true' or 'false'");
}

static const Term *read_with_parts(TermReader *reader, const XmlElement *element) {
    Terms parts = {0};
    bool read = true;
    for (const XmlElement *child = element->first_child; read && child; child = child->next) {
        const Term *part = xml_is(child, "subterm")
                               ? read_inside(reader, child)
                               : refuse(reader, child, "should be a <subterm>");
        vec_push(&parts, part);
        read = part != NULL;
    }
    const Term *term = !read                             ? NULL
                       : xml_is(element, "useroperator") ? read_call(reader, element, &parts)
                       : xml_is(element, "partitionelementof")
                           ? read_part_of(reader, element, &parts)
                           : read_operator(reader, element, &parts);
    vec_free(&parts);
    return term;
}

// TAPAAL refers to the dot as if it had declared it.
static bool is_dot(const TermReader *reader, const XmlElement *element) {
    return xml_is(element, "dotconstant") ||
           (xml_is(element, "useroperator") &&
            label_is(label_find(element, "declaration"), "dot") &&
            map_find(&reader->sorts->ids[ID_OF_OPERATOR],
                     label_find(element, "declaration").text) == NO_INDEX);
}

static const Term *read_term(TermReader *reader, const XmlElement *element) {
    if (xml_is(element, "variable")) {
        return read_variable(reader, element);
    }
    if (xml_is(element, "numberconstant") || xml_is(element, "finiteintrangeconstant")) {
        return read_number(reader, element);
    }
    if (xml_is(element, "booleanconstant")) {
        return read_truth(reader, element);
    }
    if (is_dot(reader, element)) {
        return constant(reader, &SORT_DOT, 0, element->span);
    }
    if (xml_is(element, "all") || xml_is(element, "empty")) {
        return make(reader,
                    (Term){xml_is(element, "all") ? TERM_ALL : TERM_LITERAL,
                           sorts_inside(reader->sorts, element), true, .span = element->span});
    }
    return read_with_parts(reader, element);
}

static const Term *read_inside(TermReader *reader, const XmlElement *holder) {
    Import *import = reader->sorts->import;
    if (!holder->first_child || holder->first_child->next) {
        return refuse(reader, holder, "must hold exactly one term");
    }
    if (!import_has_room(import, reader->depth + 1, TERM_MAX_DEPTH, "levels in a term",
                         holder->span) ||
        !import_has_room(import, ++reader->term_count, TERM_MAX_COUNT, "terms", holder->span)) {
        return NULL;
    }
    reader->depth++;
    const Term *term = read_term(reader, holder->first_child);
    reader->depth--;
    return term;
}

static const Term *read_label(TermReader *reader, const XmlElement *label, const Colour *sort) {
    const XmlElement *structure = xml_child(label, "structure");
    XML_EACH_CHILD(child, label) {
        if (child != structure && xml_is(child, "structure")) {
            return refuse(reader, label, "has a second <structure>");
        }
    }
    reader->place_sort = sort;
    return structure
               ? read_inside(reader, structure)
               : refuse(reader, label, "has no <structure>, and its text has no fixed syntax");
}

const Term *term_read_tokens(TermReader *reader, const XmlElement *label, const Colour *sort) {
    const Term *term = read_label(reader, label, sort);
    return !term || sorts_match(term->sort, sort)
               ? term
               : refuse(reader, label, "is not of the sort that the place holds");
}

const Term *term_read_condition(TermReader *reader, const XmlElement *label) {
    const Term *term = read_label(reader, label, NULL);
    return !term || is_truth(term) ? term : refuse(reader, label, "is not true or false");
}
