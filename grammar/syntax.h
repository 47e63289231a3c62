// The syntax tree of a .pn file. Every node has the same shape, and its kind says what its
// children are. Markings, colours, claims and constants are all parsed as expressions: which one
// is meant depends on names, so lowering decides.
#ifndef PNC_GRAMMAR_SYNTAX_H
#define PNC_GRAMMAR_SYNTAX_H

#include "grammar/diagnostics.h"
#include "support/map.h"

enum {
    SYNTAX_MAX_TOKENS = 5000000, // in all the files of one Syntax
    SYNTAX_MAX_DEPTH = 256,
    SYNTAX_MAX_NAME_BYTES = 1024,
};

// Beside each kind are its children. `?` marks one that may be absent, and `...` any number.
typedef enum {
    NODE_NAME,    // `text`
    NODE_NUMBER,  // `number`
    NODE_DECIMAL, // `text`
    NODE_C,       // `text`

    NODE_MEMBER,  // reference, name
    NODE_INDEX,   // reference, expression
    NODE_CALL,    // reference, expression...
    NODE_AS,      // expression, name
    NODE_TUPLE,   // expression...; with one child it is just parentheses
    NODE_EXACTLY, // expression, ASSIGNMENT...
    NODE_RANGE,
    NODE_IMPLIES,
    NODE_CONDITIONAL,
    NODE_OR,         // two operands or more
    NODE_AND,        // two operands or more
    NODE_SUM,        // two operands or more
    NODE_SUBTRACTED, // an operand of a sum that follows a minus sign
    NODE_NEGATE,
    NODE_NOT,
    NODE_COMPLEMENT,
    NODE_MULTIPLY,
    NODE_DIVIDE,
    NODE_REMAINDER,
    NODE_SHIFT_LEFT,
    NODE_SHIFT_RIGHT,
    NODE_BIT_AND,
    NODE_BIT_OR, // two operands or more
    NODE_BIT_XOR,
    NODE_EQUAL, // the comparisons run from here to NODE_AT_LEAST
    NODE_UNEQUAL,
    NODE_LESS,
    NODE_AT_MOST,
    NODE_GREATER,
    NODE_AT_LEAST,

    NODE_BLOCK,    // declaration...
    NODE_NET,      // name
    NODE_SCHEDULE, // name
    NODE_IMPORT,   // `text` is the path
    NODE_INCLUDE,  // C
    NODE_CONTEXT,  // C
    NODE_CODE,     // C

    // Those up to NODE_EVENT also stand for a module's parameters. From NODE_PLACE to NODE_SYNC,
    // `text` is the user's comment, or NULL.
    NODE_CONST,       // name, DEFINITION?
    NODE_COLOUR,      // name, DEFINITION or VALUES?
    NODE_PLACE,       // name, TYPE?, DEFINITION?, CAPACITY?, ORDER?, CARRIES?
    NODE_VAR,         // name, TYPE?, DEFINITION?
    NODE_INPUT,       // name, TYPE?, C
    NODE_GROUP,       // name, DEFINITION
    NODE_OUTPUT,      // name, CONDITION, C?
    NODE_EVENT,       // name, TRANSIENT?, ABNORMAL?, CARRIES?, INBOX?
    NODE_TRANSITION,  // name, PARAMETERS, SIGNATURE, C?
    NODE_SYNC,        // name, ARRAY?, PARAMETERS, SIGNATURE, C?
    NODE_ACTION,      // reference, C
    NODE_MODULE,      // name, PARAMETERS, BLOCK
    NODE_ENVIRONMENT, // name, BLOCK
    NODE_INSTANCE,    // name, ARRAY?, CALL

    // The `text` of these is their source on one line, without a label or `assume`.
    NODE_NEVER, // expression, LABEL?; as for the next four
    NODE_ALWAYS,
    NODE_REACHABLE,
    NODE_HOME,
    NODE_SETTLED,
    NODE_WITHIN, // CONDITION or POST, CONDITION, DURATION, LABEL?; as for the next
    NODE_FOR,
    NODE_FINAL,      // expression
    NODE_ALLOW_DEAD, // reference...
    NODE_ALLOW_UNTIMED,
    NODE_ALLOW_IRREVERSIBLE,
    NODE_SILENCE, // name, reference...
    NODE_EVERY,   // reference, DURATION; as for the next two
    NODE_AT_MOST_EVERY,
    NODE_AT_LEAST_EVERY,
    NODE_CONDITION, // expression
    NODE_POST,      // reference
    NODE_DURATION,  // expression, name?
    NODE_SIGNATURE, // INPUTS and OUTPUTS, or MEMBERS; then clauses

    NODE_DEFINITION, // expression
    NODE_VALUES,     // name...
    NODE_TYPE,       // expression
    NODE_CAPACITY,   // expression
    NODE_ORDER,      // name
    NODE_CARRIES,    // C
    NODE_LABEL,      // `text`
    NODE_TRANSIENT,
    NODE_ABNORMAL,
    NODE_INBOX,      // expression, which the events of one inbox share
    NODE_ARRAY,      // expression, name?
    NODE_PARAMETERS, // parameter...
    NODE_PARAMETER,  // name, TYPE?
    NODE_OUT,        // name, TYPE?
    NODE_INPUTS,     // expression
    NODE_OUTPUTS,    // expression
    NODE_MEMBERS,    // reference or CALL...
    NODE_WHERE,      // expression
    NODE_READS,      // expression...
    NODE_UNLESS,     // expression...
    NODE_WHEN,       // C
    NODE_ON,         // each a reference, an AS, or a BIT_OR or TUPLE of these
    NODE_AFTER,      // DURATION; or DURATION, DURATION, C
    NODE_PRIORITY,   // expression
    NODE_IF,         // expression
    NODE_SET,        // ASSIGNMENT...
    NODE_ASSIGNMENT, // reference, expression
    NODE_CLEARS,     // expression...
    NODE_RESTARTS,   // reference or CALL...
} NodeKind;

typedef struct Node {
    NodeKind kind;
    uint32_t depth;
    Span span;
    union {
        const char *text;
        int64_t number;
        struct Node *last; // child, while a sum is being parsed
    };
    struct Node *first; // child
    struct Node *next;  // sibling
} Node;

// What the parses of a file and its imports share. Fill in the first two, and zero the rest.
typedef struct {
    Arena *texts; // receives every `text`, so that they can outlive the nodes
    Diagnostics *diagnostics;
    Arena nodes;
    uint32_t token_count;
    Map skipped_words; // of the declarations that were dropped for a syntax error
} Syntax;

typedef enum { SYNTAX_FILE, SYNTAX_CLAIM, SYNTAX_MARKING } SyntaxGoal;

// A file gives a block, which lacks the declarations that had errors, and a marking gives
// NODE_EXACTLY. NULL if nothing was saved.
const Node *syntax_parse(Syntax *syntax, const Source *source, SyntaxGoal goal);
void syntax_free(Syntax *syntax);

// The first child of this kind, or NULL.
const Node *node_child(const Node *node, NodeKind kind);

// The first child of that child, or NULL.
const Node *node_inside(const Node *node, NodeKind kind);

uint32_t node_child_count(const Node *node);
const Node *node_without_parentheses(const Node *node);

static inline bool node_is_comparison(NodeKind kind) {
    return kind >= NODE_EQUAL && kind <= NODE_AT_LEAST;
}

static inline bool node_is_reference(const Node *node) {
    return node->kind == NODE_NAME || node->kind == NODE_MEMBER || node->kind == NODE_INDEX;
}

#endif
