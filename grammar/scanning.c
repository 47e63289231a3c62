// Drives the scanner for the parser, and makes the few choices that depend on earlier tokens.
#include <string.h>

#include "grammar/c_text.h"
#include "grammar/scanner.h"

// Reads C from the opening bracket in `token` to its partner.
static int scan_c(Parser *parser, int token) {
    Span text = {0};
    if (!c_text_find(parser->token, &text, parser->syntax->diagnostics)) {
        parser->stopped = true;
        return TOKEN_YYEOF;
    }
    scan_skip(parser->scanner, text.end + 1 - text.begin);
    parser->c_text = make_node(parser, NODE_C, text, list_of(NULL));
    parser->c_text->text = c_text_copy(parser->syntax->texts, text);
    return token;
}

int scan_open_brace(Parser *parser) {
    const int opening = parser->tokens_in_declaration ? parser->opening_token : 0;
    if (opening == TOKEN_MODULE || opening == TOKEN_ENVIRONMENT) {
        return TOKEN_OPEN_BLOCK;
    }
    parser->in_values = opening == TOKEN_COLOUR && parser->tokens_in_declaration <= 3;
    return parser->in_values ? '{' : scan_c(parser, TOKEN_C_BLOCK);
}

int scan_less_than(Parser *parser) {
    if (parser->opening_token != TOKEN_INCLUDE || parser->tokens_in_declaration != 1) {
        return '<';
    }
    const char *rest = parser->token.source->text + parser->token.end;
    const size_t length = strcspn(rest, ">;\n");
    if (rest[length] != '>') {
        return '<';
    }
    scan_skip(parser->scanner, (uint32_t)length + 1);
    return TOKEN_HEADER;
}

void scan_comment(Parser *parser) {
    const Span span = parser->token;
    const char *text = span.source->text;
    const char *splice = text[span.begin + 1] == '/'
                             ? memrchr(text + span.begin, '\n', span.end - span.begin)
                             : NULL;
    const char *swallowed = splice ? splice + 1 + strspn(splice + 1, " \t") : "";
    if (!strchr("/\n", *swallowed)) {
        diagnose_warning(parser->syntax->diagnostics,
                         (Span){span.source, (uint32_t)(swallowed - text), span.end},
                         "this line is part of a comment, as the one above ends in a backslash");
    }
    if (++parser->syntax->token_count <= SYNTAX_MAX_TOKENS) {
        vec_push(&parser->comments, span);
    }
}

static int scan_delay(Parser *parser) {
    uint32_t length = 0;
    if (parser->token.begin < parser->delay_end) {
        return '(';
    }
    if (parentheses_precede_in(parser->token.source->text + parser->token.begin, &length)) {
        return scan_c(parser, TOKEN_C_DELAY);
    }
    parser->delay_end = parser->token.begin + length;
    return '(';
}

static int next_token(Parser *parser) {
    static const int starts[] = {[SYNTAX_FILE] = TOKEN_START_FILE,
                                 [SYNTAX_CLAIM] = TOKEN_START_CLAIM,
                                 [SYNTAX_MARKING] = TOKEN_START_MARKING};
    if (!parser->started) {
        parser->started = true;
        return starts[parser->goal];
    }
    if (++parser->syntax->token_count > SYNTAX_MAX_TOKENS) {
        parser_error(parser, parser->token,
                     "the source is longer than the limit of %d words and signs",
                     SYNTAX_MAX_TOKENS);
        parser->stopped = true;
    }
    if (parser->stopped || parser->syntax->diagnostics->error_count > DIAGNOSTICS_MOST_SHOWN) {
        parser->stopped = true;
        return TOKEN_YYEOF;
    }
    parser->previous_token = parser->token;
    if (parser->c_follows) {
        parser->c_follows = false;
        return scan_c(parser, TOKEN_C_REST);
    }
    const int token = scan_token(parser->scanner);
    const bool is_post = parser->trigger_follows && token == TOKEN_ON &&
                         on_precedes_event(parser->token.source->text + parser->token.end);
    const bool opens_delay = parser->follows_after && token == '(';
    parser->trigger_follows = false;
    parser->follows_after = token == TOKEN_AFTER;
    return is_post ? TOKEN_ON_EVENT : opens_delay ? scan_delay(parser) : token;
}

int pn_lex(PN_STYPE *value, Span *span, Parser *parser) {
    const int token = next_token(parser);
    if (token == ';' || token == '}' || token == TOKEN_C_BLOCK || token == TOKEN_OPEN_BLOCK ||
        token == TOKEN_CLOSE_BLOCK || token == TOKEN_START_FILE) {
        parser->tokens_in_declaration = 0;
        parser->in_values = false;
    } else if (!parser->tokens_in_declaration++) {
        parser->opening_token = token;
    }
    value->node = parser->c_text;
    *span = parser->token;
    return token;
}

const Node *syntax_parse(Syntax *syntax, const Source *source, SyntaxGoal goal) {
    Parser parser = {.syntax = syntax, .goal = goal, .token = {.source = source}};
    pn_scanner_lex_init_extra(&parser, &parser.scanner);
    pn_scanner__scan_bytes(source->text, (int)source->length, parser.scanner);
    const bool parsed = pn_parse(&parser) == 0 && !parser.stopped;
    pn_scanner_lex_destroy(parser.scanner);
    if (parsed && goal == SYNTAX_FILE) {
        attach_comments(&parser, parser.result);
    }
    vec_free(&parser.comments);
    return parsed ? parser.result : NULL;
}

void syntax_free(Syntax *syntax) {
    arena_free(&syntax->nodes);
    map_free(&syntax->skipped_words);
}
