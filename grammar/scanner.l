/* Words, numbers and signs. The grammar lists the keywords, and takes them as names where a name is
   wanted. C text is measured by c_text.c and then skipped here. */
%option reentrant prefix="pn_scanner_" extra-type="Parser *"
%option full 8bit noyywrap nounput nodefault never-interactive warn
%option noyyalloc noyyrealloc noyyfree

%top{
#include "grammar/parser.h"
}

%{
#include "grammar/characters.h"

#define YY_DECL int scan_token(yyscan_t yyscanner)
#define YY_USER_ACTION                                                                             \
    yyextra->token.begin = yyextra->token.end;                                                     \
    yyextra->token.end += (uint32_t)yyleng;
%}

TAIL    [\x80-\xBF]
/* Letters beyond ASCII, less the blocks of punctuation, arrows and other signs. */
LATIN   \xC2\xB5|\xC3[\x80-\x96\x98-\xB6\xB8-\xBF]
FOREIGN {LATIN}|[\xC4-\xDF]{TAIL}|([\xE0\xE1\xE4-\xED]{TAIL}|\xE3[\x81-\xBF]){TAIL}
LETTER  [A-Za-z_]|{FOREIGN}
SPLICE  \\[ \t]*\n
QUOTING \"([^"\\\n]|\\.)*

%%

[ \t\n\f\v]+|{SPLICE}
"//"([^\n]|{SPLICE})*               |
"/*"([^*]|"*"+[^*/])*"*"+"/"        scan_comment(yyextra);
"/*"([^*]|"*"+[^*/])*"*"*           return TOKEN_STRAY;

{LETTER}({LETTER}|[0-9])*           return token_of_word(yytext);
"."[0-9]({LETTER}|[0-9])*           return TOKEN_DOT_DIGITS;
[0-9]+|0[xX][0-9A-Fa-f]+|0[bB][01]+ return TOKEN_NUMBER;
[0-9]+"."[0-9]+                     return TOKEN_DECIMAL;
{QUOTING}\"                         return TOKEN_STRING;
{QUOTING}                           return TOKEN_STRAY;

"->"            return TOKEN_ARROW;
"=>"            return TOKEN_IMPLIES;
".."            return TOKEN_DOTS;
"&&"            return TOKEN_AND;
"||"            return TOKEN_OR;
"=="            return TOKEN_EQUAL;
"!="            return TOKEN_UNEQUAL;
"<="            return TOKEN_AT_MOST;
">="            return TOKEN_AT_LEAST;
"<<"            return TOKEN_SHIFT_LEFT;
">>"            return TOKEN_SHIFT_RIGHT;
"<"             return scan_less_than(yyextra);
"{"             return scan_open_brace(yyextra);
"}"             return yyextra->in_values ? '}' : TOKEN_CLOSE_BLOCK;
[-+*/%&|^~!?:;,.=>()\[\]]           return yytext[0];

[\xC0-\xFF]{TAIL}*|.                if (!character_blank_length(yytext)) return TOKEN_STRAY;

%%

void scan_skip(yyscan_t scanner, uint32_t count) {
    yyget_extra(scanner)->token.end += count;
    while (count--) {
        input(scanner);
    }
}

void *yyalloc(yy_size_t size, yyscan_t scanner) {
    return memory_resize(NULL, size, 1);
}

void *yyrealloc(void *block, yy_size_t size, yyscan_t scanner) {
    return memory_resize(block, size, 1);
}

void yyfree(void *block, yyscan_t scanner) {
    free(block);
}
