// What the scanner, the grammar's actions and the tree builder share during one parse.
#ifndef PNC_GRAMMAR_PARSING_H
#define PNC_GRAMMAR_PARSING_H

#include "grammar/syntax.h"

typedef struct {
    Node *first, *last;
} NodeList;

typedef VEC(Span) SpanVec;

typedef struct {
    Syntax *syntax;
    SyntaxGoal goal;
    void *scanner;
    Span token, previous_token;
    bool started;
    bool stopped; // at a limit or an unclosed text: no more tokens, no more errors

    // A brace opens values, a module or C, depending on how its declaration began.
    int opening_token;
    uint32_t tokens_in_declaration;
    bool in_values;
    bool c_follows;       // set by the grammar after the parenthesis of `when (` and `carries (`
    bool trigger_follows; // and after the `whenever` that starts a claim
    bool follows_after;   // the last token was the word `after`
    uint32_t delay_end;   // of the last parentheses that followed it and held no C
    Node *c_text;         // the value of the last token, if that was C

    SpanVec comments;
    Node *result;
} Parser;

// For the scanner (scanning.c). Each looks at `token`, and may extend it.
int scan_token(void *scanner);
void scan_skip(void *scanner, uint32_t count); // bytes after `token`, which grows to cover them
int scan_open_brace(Parser *parser);
int scan_less_than(Parser *parser);
void scan_comment(Parser *parser);

// look_ahead.c. Whether the `on` that starts a trigger, just before `rest`, is the keyword.
bool on_precedes_event(const char *rest);

// Whether `in` follows the parenthesis that closes the one at `opener`. Gives the length up to
// there.
bool parentheses_precede_in(const char *opener, uint32_t *length);

// For errors (parse_errors.c).
__attribute__((format(printf, 3, 4))) void parser_error(Parser *parser, Span span,
                                                        const char *format, ...);
void parser_stop_too_deep(Parser *parser, Span span);
void parser_unexpected(Parser *parser, const char *found, const char *const *names, size_t count);
void parser_skipped(Parser *parser, Span span);

// For the grammar (syntax.c). A NULL node is left out wherever a node is added to a list.
NodeList list_of(Node *node);
NodeList list_add(NodeList list, Node *node);
NodeList list_join(NodeList list, NodeList more);
NodeList list_add_once(Parser *parser, NodeList list, Node *node);

// Gives each item that is only a name the options of the next item that has some.
NodeList list_share_options(Parser *parser, NodeList items);
NodeList list_put_in_inbox(Parser *parser, NodeList events, Span span, Node *capacity);

Node *make_node(Parser *parser, NodeKind kind, Span span, NodeList children);
Node *make_unary(Parser *parser, NodeKind kind, Span span, Node *child);
Node *make_binary(Parser *parser, NodeKind kind, Node *left, Node *right);
Node *make_chain(Parser *parser, NodeKind kind, Node *left, Node *right);
Node *make_worded(Parser *parser, NodeKind kind, Span span, NodeList children);
Node *make_text(Parser *parser, NodeKind kind, Span span);
Node *make_name(Parser *parser, Span span);
Node *make_number(Parser *parser, Span span);
Node *make_label(Parser *parser, Span span);
void node_put_label(Node *claim, Node *label);

// Gives the declarations from NODE_PLACE to NODE_SYNC their comments (comments.c).
void attach_comments(Parser *parser, Node *block);

#endif
