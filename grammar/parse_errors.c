// Words a syntax error from the tokens that Bison expected, which are known by their aliases in
// parser.y. A keyword's alias is the bare word.
#include <ctype.h>
#include <string.h>

#include "grammar/characters.h"
#include "grammar/parser.h"

typedef struct {
    const char *const *names;
    size_t count;
} Expected;

void parser_error(Parser *parser, Span span, const char *format, ...) {
    parser->syntax->diagnostics->muted = true;
    if (!parser->stopped) {
        va_list arguments;
        va_start(arguments, format);
        diagnose_verror(parser->syntax->diagnostics, span, format, arguments);
        va_end(arguments);
    }
}

void parser_stop_too_deep(Parser *parser, Span span) {
    parser_error(parser, span, "this nests deeper than the limit of %d levels", SYNTAX_MAX_DEPTH);
    parser->stopped = true;
}

static bool expects(Expected expected, const char *name) {
    for (size_t i = 0; i < expected.count; i++) {
        if (strcmp(expected.names[i], name) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_keyword(const char *alias) {
    return isalpha((unsigned char)*alias) && !strchr(alias, ' ');
}

// Nearly any name or expression could go on with one of these, so listing them would not help.
static bool only_continues(const char *alias, Expected expected) {
    static const char operators[] = "'+' '-' '*' '/' '%' '&' '|' '^' '?' '<' '>' '<=' '>=' '==' "
                                    "'!=' '<<' '>>' '&&' '||' '..' '=>'";
    static const char suffixes[] = "'.' '[' '(' as a numbered part";
    return (expects(expected, "'%'") && strstr(operators, alias)) ||
           (expects(expected, "'.'") && strstr(suffixes, alias)) ||
           (expects(expected, "unless") && (is_keyword(alias) || strcmp(alias, "a name") == 0));
}

static const char *describe_expected(Arena *arena, Expected expected) {
    if (expects(expected, "a number")) {
        return "a name or a number";
    }
    if (expects(expected, "transition")) {
        return expects(expected, "a name") ? "a name" : "a declaration";
    }
    if (expects(expected, "never")) {
        return "'never', 'always', 'reachable', 'home', 'settled' or 'whenever'";
    }
    StrBuf out = {0};
    const char *pending = expects(expected, "unless") ? "a clause" : NULL;
    for (size_t i = 0; i <= expected.count; i++) {
        const bool last = i == expected.count;
        if (!last && only_continues(expected.names[i], expected)) {
            continue;
        }
        if (pending) {
            const char *quote = is_keyword(pending) ? "'" : "";
            const char *separator = last ? " or " : ", ";
            strbuf_printf(&out, "%s%s%s%s", out.length ? separator : "", quote,
                          strcmp(pending, "end of file") ? pending : "the end", quote);
        }
        pending = last ? NULL : expected.names[i];
    }
    return strbuf_finish(&out, arena);
}

static void report_stray(Parser *parser) {
    const Span span = parser->token;
    const char *text = span.source->text + span.begin;
    if (*text == '"') {
        character_report_unclosed(parser->syntax->diagnostics, span);
    } else if (*text == '/') {
        parser_error(parser, (Span){span.source, span.begin, span.begin + 2},
                     "this comment is never closed");
    } else if (*text == '#') {
        parser_error(parser, span, "'#' means nothing outside C text");
        diagnose_detail(parser->syntax->diagnostics, "help",
                        "write `include \"file.h\";`, `const NAME = 1;` or `// a comment`");
    } else {
        character_report(parser->syntax->diagnostics, span);
    }
}

static bool token_is(Span token, const char *text) {
    return token.end - token.begin == strlen(text) &&
           strncmp(token.source->text + token.begin, text, strlen(text)) == 0;
}

// For claims about time, their labels, and assumptions. Where a name may come, so may any keyword.
static const char *hint_for_guarantee(const Parser *parser, Expected expected) {
    const char *rest = parser->token.source->text + parser->token.end;
    if (token_is(parser->token, "=>")) {
        return "an arc is written ->, and => joins the conditions of a claim";
    }
    if (parser->opening_token == TOKEN_ASSUME && !expects(expected, "';'")) {
        return "write `assume step every 1ms;`, `assume idle every 10ms;` or "
               "`assume EVENT at most every 2ms;` (or `at least`)";
    }
    if (expects(expected, "a name")) {
        return NULL;
    }
    if (expects(expected, "within")) {
        return "say how soon or how long, as in `within 20ms`, `within 2 steps` or `for 50ms`";
    }
    if (expects(expected, "then")) {
        return "write `whenever CONDITION then ...` or `whenever on EVENT then ...`";
    }
    if (expects(expected, "never") && token_is(parser->previous_token, ":")) {
        return "only a claim takes a label";
    }
    if (expects(expected, "never") && rest[strcspn(rest, ":; \t\n")] == ':') {
        return "a label stands in double quotes, as in `\"SR-12\": never a && b;`";
    }
    return NULL;
}

static const char *hint_for_signal(const Parser *parser, Expected expected) {
    const int opening = parser->opening_token;
    const bool in_transition = opening == TOKEN_TRANSITION || opening == TOKEN_SYNC;
    if (expects(expected, "transition") && !expects(expected, "a name")) {
        return NULL;
    }
    if (opening == TOKEN_INPUT && !expects(expected, "a name")) {
        return "write `input NAME = (C expression);` or `input NAME: COLOUR = (C expression);`";
    }
    if (opening == TOKEN_INBOX) {
        return "write `inbox 8: start, stop, speed carries (int16_t);`";
    }
    if (opening == TOKEN_GROUP && !token_is(parser->token, "||")) {
        return "write `group NAME = a | b | c;`";
    }
    if (opening == TOKEN_OUTPUT && expects(expected, "'='")) {
        return "an output is true or false: write `output NAME = CONDITION { C }`";
    }
    if (in_transition && (parser->token.begin < parser->delay_end ||
                          token_is(parser->token, "in") || token_is(parser->previous_token, "in") ||
                          (token_is(parser->token, "..") && expects(expected, "unless") &&
                           !expects(expected, "'%'")))) {
        return "for a delay that C works out, write `after (C expression) in 10ms..2s`";
    }
    if (in_transition && expects(expected, "'='") && expects(expected, "'.'")) {
        return "write `set NAME = EXPRESSION`, as in `set n = n + 1, m = 0`";
    }
    if (in_transition && token_is(parser->token, "||") && !expects(expected, "'%'")) {
        return "for either of two events, write `on a | b`";
    }
    if (in_transition && token_is(parser->token, ",") && expects(expected, "'&'") &&
        !expects(expected, "'%'")) {
        return "write `on a | b` for either of two events, and `on a & b` for both";
    }
    if (in_transition && token_is(parser->token, "(") && expects(expected, "as") &&
        !expects(expected, "'%'")) {
        return "to name the value of a post, write `on speed as v`";
    }
    if (in_transition && token_is(parser->token, "->") &&
        (expects(expected, "unless") || token_is(parser->previous_token, "ctx"))) {
        return "C stands in a guard, as in `when (ctx->ready)`, or in an `input`";
    }
    if (in_transition && token_is(parser->token, ")") && token_is(parser->previous_token, "(") &&
        expects(expected, "a number")) {
        return "a call to C stands in a guard, as in `when (ready())`, or in an `input`";
    }
    return NULL;
}

static const char *hint_for(const Parser *parser, Expected expected) {
    const char *found = parser->token.source->text + parser->token.begin;
    if (token_is(parser->previous_token, "->") ||
        (token_is(parser->token, "->") && expects(expected, "a number"))) {
        return "write 0 for no tokens";
    }
    if (token_is(parser->previous_token, "when")) {
        return "a guard stands in parentheses: `when (ctx->ready)`; an input is tested with `if`";
    }
    if (strchr("<>=!", *found) && expects(expected, "'%'") && !token_is(parser->token, "=") &&
        !token_is(parser->token, "!")) {
        return "comparisons do not chain; join them with &&";
    }
    if (token_is(parser->token, "[") && expects(expected, "capacity")) {
        return "for several places of one name, give it a colour: `place fork: 0..4;`";
    }
    if (token_is(parser->token, "..") && expects(expected, "'%'")) {
        return "a range in a product needs parentheses: `(0..1) * (0..3)`";
    }
    if (token_is(parser->token, "and") || token_is(parser->token, "or") ||
        token_is(parser->previous_token, "not")) {
        return "conditions are joined with &&, || and !";
    }
    if (isalpha((unsigned char)*found) && expects(expected, "'%'") &&
        parser->token.begin == parser->previous_token.end) {
        return "a number takes no suffix, and a weight is written `2*place`";
    }
    if (token_is(parser->token, ",") && expects(expected, "'->'")) {
        return "join places with +";
    }
    if (parser->goal == SYNTAX_MARKING && *found == '=') {
        return "values follow the tokens, as in `a + b, n = 2`";
    }
    if (token_is(parser->token, "=") && expects(expected, "'=='")) {
        return "to compare, write ==";
    }
    return parser->goal == SYNTAX_FILE || expects(expected, "never")
               ? NULL
               : "a name that is not one word stands in double quotes";
}

static void add_help(Parser *parser, Expected expected, const char *word) {
    Suggestion suggestion = {.wanted = word};
    for (size_t i = 0; i < expected.count; i++) {
        if (is_keyword(expected.names[i])) {
            suggestion_consider(&suggestion, expected.names[i]);
        }
    }
    diagnose_suggestion(parser->syntax->diagnostics, &suggestion);
    const char *hint = hint_for_guarantee(parser, expected);
    hint = hint ? hint : hint_for_signal(parser, expected);
    hint = hint ? hint : hint_for(parser, expected);
    if (hint && !suggestion.best) {
        diagnose_detail(parser->syntax->diagnostics, "help", "%s", hint);
    }
}

static bool lacks_semicolon(const Parser *parser, const char *found, Expected expected) {
    const char *text = parser->token.source->text;
    const uint32_t gap = parser->previous_token.end;
    if (parser->goal != SYNTAX_FILE || !expects(expected, "';'") ||
        expects(expected, "transition")) {
        return false;
    }
    return strcmp(found, "end of file") == 0 || strcmp(found, "a '}'") == 0 ||
           ((is_keyword(found) || text[parser->token.begin] == '"') &&
            memchr(text + gap, '\n', parser->token.begin - gap));
}

void parser_unexpected(Parser *parser, const char *found, const char *const *names, size_t count) {
    const Expected expected = {names, count};
    const Span after_previous = {parser->token.source, parser->previous_token.end,
                                 parser->previous_token.end};
    if (parser->stopped) {
        return;
    }
    if (strcmp(found, "a stray character") == 0) {
        report_stray(parser);
        return;
    }
    if (lacks_semicolon(parser, found, expected)) {
        parser_error(parser, after_previous, "expected ';' here");
        return;
    }
    const char *wanted = describe_expected(&parser->syntax->nodes, expected);
    if (strcmp(found, "end of file") == 0) {
        const bool in_block = expects(expected, "a '}'") && expects(expected, "transition");
        parser_error(parser, after_previous, "expected %s, but the text ends here",
                     in_block ? "'}'" : wanted);
    } else {
        Span span = parser->token;
        const char *text = span.source->text + span.begin;
        span.end = *text == '{' ? span.begin + 1 : span.end;
        const char *word = arena_text(&parser->syntax->nodes, text, span.end - span.begin);
        parser_error(parser, span, "expected %s, not '%s'", wanted, word);
        add_help(parser, expected, word);
    }
}

void parser_skipped(Parser *parser, Span span) {
    enum { MOST_WORDS = 100000 };
    Map *words = &parser->syntax->skipped_words;
    const char *text = span.source->text;
    map_intern(words, "", 0); // so that the map tells of a skip even if that held no word
    for (uint32_t at = span.begin; at < span.end && words->entries.count < MOST_WORDS; at++) {
        const uint32_t begin = at;
        while (at < span.end && (isalnum((unsigned char)text[at]) || text[at] == '_')) {
            at++;
        }
        if (at > begin) {
            map_intern_bytes(words, text + begin, at - begin, 0);
        }
    }
}
